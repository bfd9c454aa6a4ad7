import { expect, test } from 'vitest';

import { planFor } from '../support/plan.js';

const SLOPPY = 'with (Math) exports.a = PI;\n';

async function causesIn(files, options) {
  const plan = await planFor(files, options);
  const describe = ({ code, cause }) => (cause ? `${code} < ${cause.code} in ${cause.path}` : code);
  return Object.fromEntries(plan.files.flatMap(({ path, reasons }) => reasons.map((each) => [path, describe(each)])));
}

test('follows a chain of requires to the file that starts it', async () => {
  const files = {
    'main.js': "require('./a');\n",
    'a.js': `require('./b');\n${SLOPPY}`,
    'b.js': "exports.b = require('./c');\n",
    'c.js': 'exports.c = 1;\n',
  };
  expect(await causesIn(files, { targetNode: '18' })).toEqual({
    'a.js': 'sloppy-syntax',
    'b.js': 'required-by-commonjs < sloppy-syntax in a.cjs',
    'c.js': 'required-by-commonjs < sloppy-syntax in a.cjs',
  });
});

test('blames a cycle on the member that has to stay', async () => {
  const files = { 'main.js': "require('./a');\n", 'a.js': `require('./b');\n${SLOPPY}`, 'b.js': "require('./a');\n" };
  expect(await causesIn(files)).toMatchObject({ 'b.js': 'load-cycle < sloppy-syntax in a.cjs' });
});

test('blames a fixed name on the file that makes its folder CommonJS', async () => {
  const files = {
    'main.js': "require('fs').readFileSync(__dirname + '/lib/text.js');\n",
    'lib/text.js': 'exports.a = 1;\n',
    'lib/handler.js': 'exports.handle = () => 1;\n',
  };
  expect(await causesIn(files)).toMatchObject({ 'lib/handler.js': 'fixed-name < read-as-text in lib/text.js' });
});

test('names files and specifiers as they will be', async () => {
  const main = "exports.load = () => require('./a');\nconsole.log('ready');\n";
  const { files } = await planFor({ 'main.js': main, 'a.js': `console.log('a');\n${SLOPPY}` });
  expect(files.find(({ path }) => path === 'main.js').reasons[0].message).toContain("`require('./a.cjs')`");
});
