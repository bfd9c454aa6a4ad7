// The real tools that the application cases run, installed once into a cache outside the repository.

import { install } from './installed.js';

const BABEL = {
  '@babel/core': '7.29.21',
  '@babel/preset-env': '7.29.20',
  '@babel/preset-flow': '7.29.17',
  '@babel/preset-react': '7.29.17',
};
const PREACT = { preact: '10.29.8', 'preact-render-to-string': '6.8.4' };

const TOOLKITS = {
  jest27: { jest: '27.5.1' },
  jest29: { jest: '29.7.0', ...BABEL, ...PREACT },
  jest30: { jest: '30.5.2', ...BABEL },
  // Both runners, since a case starts on one and ends on the other.
  jestToVitest: {
    jest: '29.7.0',
    'jest-environment-jsdom': '29.7.0',
    'ts-jest': '29.4.15',
    '@types/jest': '29.5.14',
    typescript: '5.9.3',
    vitest: '4.1.12',
    '@vitest/coverage-istanbul': '4.1.12',
    jsdom: '26.1.0',
    'pretty-format': '29.7.0',
    ...BABEL,
    ...PREACT,
  },
  runners: {
    mocha: '11.8.0',
    vitest: '3.2.7',
    sinon: '21.1.2',
    proxyquire: '2.1.3',
    rewire: '9.0.1',
    'flow-remove-types': '2.336.0',
    '@babel/cli': '7.29.20',
    '@babel/register': '7.29.17',
    ...BABEL,
  },
  'more-runners': {
    ava: '6.4.1',
    tape: '5.11.0',
    jasmine: '5.13.0',
    sinon: '21.1.2',
    proxyquire: '2.1.3',
    rewire: '7.0.0',
  },
  tap16: { tap: '16.3.10' },
  tap21: { tap: '21.8.0' },
  coverage: { nyc: '17.1.0', c8: '12.0.0', mocha: '11.8.0' },
  bundlers: {
    webpack: '5.114.1',
    'webpack-cli': '6.0.1',
    'babel-loader': '10.1.1',
    'css-loader': '7.1.5',
    'mini-css-extract-plugin': '2.10.2',
    vite: '7.3.8',
    jest: '29.7.0',
    react: '19.3.1',
    'react-dom': '19.3.1',
    ...BABEL,
    ...PREACT,
  },
  builds: {
    webpack: '5.114.1',
    'webpack-cli': '6.0.1',
    rollup: '4.71.1',
    '@rollup/plugin-commonjs': '29.1.2',
    esbuild: '0.25.5',
    browserify: '17.0.1',
    babelify: '10.0.0',
    mocha: '11.8.0',
    '@babel/cli': '7.29.20',
    '@babel/node': '7.29.7',
    '@babel/register': '7.29.17',
    ...BABEL,
  },
  eslint8: {
    eslint: '8.57.1',
    'eslint-config-airbnb-base': '15.0.0',
    'eslint-plugin-import': '2.31.0',
    standard: '17.1.2',
    prettier: '2.8.8',
  },
  eslint9: {
    eslint: '9.31.0',
    '@eslint/js': '9.31.0',
    'eslint-plugin-n': '17.21.3',
    globals: '16.3.0',
    prettier: '3.6.2',
    typescript: '5.9.3',
  },
  typescript: { typescript: '5.9.3' },
  'ts-builds': {
    typescript: '5.9.3',
    '@types/node': '20.19.43',
    '@types/jest': '29.5.14',
    jest: '29.7.0',
    'ts-jest': '29.4.15',
    mocha: '11.8.0',
    rewire: '9.0.1',
    'ts-node': '10.9.2',
    tsx: '4.23.16',
    tsup: '8.5.0',
    tsdown: '0.15.9',
    '@vercel/ncc': '0.38.3',
    esbuild: '0.25.5',
    webpack: '5.114.1',
    'webpack-cli': '6.0.1',
    'ts-loader': '9.6.2',
    rollup: '4.71.1',
    '@rollup/plugin-typescript': '12.4.0',
    tslib: '2.9.1',
    '@swc/cli': '0.7.9',
    '@swc/core': '1.16.31',
    '@babel/cli': '7.29.20',
    '@babel/preset-typescript': '7.29.17',
    ...BABEL,
  },
  sites: {
    todomvc: '0.1.1',
    jquery: '3.7.1',
    requirejs: '2.3.8',
    bootstrap: '3.4.1',
    codemirror: '5.65.18',
    'jquery-ui': '1.12.1',
    'lodash-amd': '4.17.15',
    flot: '0.8.3',
    leaflet: '0.7.7',
    'reveal.js': '3.9.2',
    select2: '4.0.13',
    sigma: '1.2.1',
    slickgrid: '2.4.45',
  },
};

function dependenciesOf(toolkit) {
  if (!Object.hasOwn(TOOLKITS, toolkit)) throw new Error(`There is no toolkit named ${toolkit}`);
  return TOOLKITS[toolkit];
}

/** Returns the toolkit's `node_modules` folder. */
export function installToolkit(name) {
  return install(name, dependenciesOf(name));
}

/** Adds an empty package for each tool of the case's toolkit, since a plan needs only their versions. */
export function withStubPackages(testCase) {
  const stubs = Object.entries(dependenciesOf(testCase.toolkit)).flatMap(([name, version]) => [
    [`node_modules/${name}/package.json`, JSON.stringify({ name, version })],
    [`node_modules/${name}/index.js`, ''],
    ...(name === 'jest' ? [['node_modules/jest/bin/jest.js', '']] : []),
  ]);
  return { ...testCase, files: new Map([...testCase.files, ...stubs]) };
}
