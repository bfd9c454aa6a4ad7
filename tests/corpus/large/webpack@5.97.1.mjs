import { execSync } from 'node:child_process';
import fs from 'node:fs';
import { promisify } from 'node:util';

import webpack from 'webpack';

fs.mkdirSync('app', { recursive: true });
fs.writeFileSync(
  'app/main.js',
  'import { twice } from "./math.js"; import("./late.js").then((m) => console.log(twice(m.n), LABEL));',
);
fs.writeFileSync('app/math.js', 'export const twice = (n) => n * 2; export const unused = 1;');
fs.writeFileSync('app/late.js', 'exports.n = require("./n.json").n;');
fs.writeFileSync('app/n.json', '{"n":21}');
for (const mode of ['development', 'production']) {
  fs.rmSync('dist', { recursive: true, force: true });
  const plugins = [new webpack.DefinePlugin({ LABEL: JSON.stringify(mode) })];
  const stats = await promisify(webpack)({
    mode,
    target: 'node',
    devtool: 'source-map',
    entry: './app/main.js',
    plugins,
  });
  console.log(stats.hasErrors(), fs.readdirSync('dist'), execSync('node dist/main.js', { encoding: 'utf8' }));
}
