import { describe, expect, test } from 'vitest';

import { commandsInJson, runsIn } from '../../codemods/project/tool-uses.js';
import { parseLines } from '../../src/core/config/commands.js';
import { readConfig } from '../../src/core/config/config.js';

describe('scripts', () => {
  /** The text of each run of Jest, cut out of the file by its range. */
  function runsOf(script, isDeclared) {
    const text = JSON.stringify({ name: '"é"', scripts: { test: script } });
    return runsIn(commandsInJson('package.json', text, ['scripts']), ['jest'], isDeclared).map(({ program, args }) =>
      text.slice(program.range[0], (args.at(-1) ?? program).range[1]),
    );
  }

  test.for([
    ['jest --ci', ['jest --ci']],
    ['echo "a b" && CI=1 jest >log; jest -u', ['jest', 'jest -u']],
    ['cross-env A=1 npx jest', ['jest']],
    ['node --inspect node_modules/.bin/jest -i', ['node_modules/.bin/jest -i']],
    ['concurrently "jest --watch" \'tsc -w\'', ['jest --watch']],
    ['if true; then jest; fi', ['jest']],
    ['git commit -m jest', []],
    ['git commit -m "jest passes"', []],
    ['npm run jest', []],
    ['xvfb-run jest', []],
  ])('%s', ([script, runs]) => {
    expect(runsOf(script, false)).toEqual(runs);
  });

  test('an unknown program may start a tool that the package depends on', () => {
    expect([runsOf('xvfb-run jest', true), runsOf('rm -r jest', true)]).toEqual([['jest'], []]);
  });

  test('a workflow and a Dockerfile hold commands too', () => {
    const text = 'steps:\n  - run: node a.js\nCMD ["node", "b.js"]\nRUN node \\\n  c.js\n';
    expect(runsIn(parseLines('file', text), ['node']).map(({ args }) => args[0].value)).toEqual([
      'a.js',
      'b.js',
      'c.js',
    ]);
  });
});

describe('configs', () => {
  test.for([
    ['.toolrc', '{ // comment\n "require": ["a", "b"], }'],
    ['.toolrc', '# require: no\nrequire:\n  - a\n  - b\n'],
    [
      'tool.config.js',
      "// require: ['no']\nconst b = 'b';\nmodule.exports = (env) => merge(base, { require: ['a', b] });",
    ],
    ['tool.config.ts', "export default { require: ['a', 'b' as const] } satisfies Config;"],
  ])('%s: %s', ([file, text]) => {
    const [setting, other] = readConfig(`/project/${file}`, text, '/project').find('require');
    expect([setting.kind, setting.strings(), other]).toEqual(['list', ['a', 'b'], undefined]);
    expect(text.slice(...setting.children[0].range)).toMatch(/^["']?a["']?$/);
  });

  test('a path is worked out, and a computed value is told from a plain one', () => {
    const text = "module.exports = { root: path.join(__dirname, 'src'), map: makeMap() };";
    const config = readConfig('/project/tool.config.js', text, '/project');
    expect([config.find('root')[0].path(), config.find('map')[0].kind]).toEqual(['/project/src', 'computed']);
  });

  test.for(['{ "a": ', 'a: [', ''])('%j does not throw', (text) => {
    expect(readConfig('/project/.toolrc', text, '/project').strings()).toEqual([]);
  });
});
