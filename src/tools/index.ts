// `npm run docs` writes this file from the others in the folder.

import { astro } from './astro.js';
import { ava } from './ava.js';
import { azure } from './azure.js';
import { babel, babelRunners } from './babel.js';
import { browserify } from './browserify.js';
import { bun } from './bun.js';
import { createReactApp } from './create-react-app.js';
import { cypress } from './cypress.js';
import { dotenv } from './dotenv.js';
import { esbuild } from './esbuild.js';
import { eslint, eslintrc } from './eslint.js';
import { firebase } from './firebase.js';
import { flowRemoveTypes } from './flow.js';
import { grunt } from './grunt.js';
import { gulp } from './gulp.js';
import { jasmine } from './jasmine.js';
import { jest } from './jest.js';
import { karma } from './karma.js';
import { knex } from './knex.js';
import { cdk, sam, serverless } from './lambda.js';
import { migrateMongo } from './migrate-mongo.js';
import { mocha } from './mocha.js';
import { moduleAlias } from './module-alias.js';
import { ncc } from './ncc.js';
import { nest } from './nest.js';
import { netlify } from './netlify.js';
import { next } from './next.js';
import { node } from './node.js';
import { nodemon } from './nodemon.js';
import { npm } from './npm.js';
import { nuxt } from './nuxt.js';
import { nyc } from './nyc.js';
import { oclif } from './oclif.js';
import { others } from './others.js';
import { playwright } from './playwright.js';
import { pm2 } from './pm2.js';
import { prettier } from './prettier.js';
import { proxyquire } from './proxyquire.js';
import { expo, reactNative } from './react-native.js';
import { reactRouter } from './react-router.js';
import { rewire } from './rewire.js';
import { rollup } from './rollup.js';
import { scriptTools } from './script-tools.js';
import { sequelize } from './sequelize.js';
import { semistandard, standard, xo } from './standard.js';
import { storybook } from './storybook.js';
import { swc } from './swc.js';
import { tap } from './tap.js';
import type { Tool } from './tool.js';
import { tracers } from './tracers.js';
import { tsNode } from './ts-node.js';
import { tsc } from './tsc.js';
import { tsd } from './tsd.js';
import { tsdown } from './tsdown.js';
import { tsup } from './tsup.js';
import { tsx } from './tsx.js';
import { typeorm } from './typeorm.js';
import { vercel } from './vercel.js';
import { vite } from './vite.js';
import { vitest } from './vitest.js';
import { vueCli } from './vue-cli.js';
import { webpack, webpackVariants } from './webpack.js';
import { yargs } from './yargs.js';
import { yarnPlugAndPlay } from './yarn.js';

export const TOOLS: readonly Tool[] = [
  astro,
  ava,
  azure,
  babel,
  babelRunners,
  browserify,
  bun,
  createReactApp,
  cypress,
  dotenv,
  esbuild,
  eslint,
  eslintrc,
  firebase,
  flowRemoveTypes,
  grunt,
  gulp,
  jasmine,
  jest,
  karma,
  knex,
  serverless,
  sam,
  cdk,
  migrateMongo,
  mocha,
  moduleAlias,
  ncc,
  nest,
  netlify,
  next,
  node,
  nodemon,
  npm,
  nuxt,
  nyc,
  oclif,
  ...others,
  playwright,
  pm2,
  prettier,
  proxyquire,
  reactNative,
  expo,
  reactRouter,
  rewire,
  rollup,
  ...scriptTools,
  sequelize,
  standard,
  semistandard,
  xo,
  storybook,
  swc,
  tap,
  ...tracers,
  tsNode,
  tsc,
  tsd,
  tsdown,
  tsup,
  tsx,
  typeorm,
  vercel,
  vite,
  vitest,
  vueCli,
  webpack,
  webpackVariants,
  yargs,
  yarnPlugAndPlay,
];
