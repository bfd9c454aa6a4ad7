import { expect, it } from 'vitest';

import { edit } from './support/plans.js';
import { createProject } from './support/project.js';

const finding = (code, path, message, nextStep) => ({ code, path, line: 3, column: 5, message, nextStep });
const file = (path, outcome, ...reasons) => ({ path, format: 'commonjs', outcome, reasons });

const sketch = {
  files: [
    {
      ...file('bin/run.js', 'kept', finding('computed', 'bin/run.cjs', 'The path is computed.', 'List the files.')),
      newPath: 'bin/run.cjs',
    },
    file('lib/a.js', 'native'),
    file('lib/b.js', 'bridged', finding('lazy', 'lib/b.js', '`x` loads late.', 'Use `import()`.')),
    file('lib/c.js', 'bridged', finding('lazy', 'lib/c.js', '`y` loads late.', 'Use `import()`.')),
  ],
  notes: [finding('missing', 'lib/a.js', '`z` is not installed.', 'Install it.')],
  consumerNotices: [{ packageName: 'demo', messages: ['It needs Node 20.19.'] }],
};

it('writes text that opens with the progress and groups by code', async () => {
  expect((await createProject().run(['migrate'], { sketch })).stdout).toMatchInlineSnapshot(`
    "Not finished: 1 of 4 files native.
      1 native   an ES module with only import and export
      2 bridged  an ES module that still calls require
      1 kept     left in its old format
    Changed 5 files (2 edited, 1 renamed, 1 created, 1 deleted). \`esmith undo\` takes it back.

    What holds back 3 files

      lazy (2 bridged)
        lib/b.js:3:5  \`x\` loads late.
        lib/c.js:3:5  \`y\` loads late.
        Next: Use \`import()\`.

      computed (1 kept)
        bin/run.cjs:3:5  The path is computed.
        Next: List the files.

    To review: 1 note

      missing (1)
        lib/a.js:3:5  \`z\` is not installed.
        Next: Install it.

    Each code is explained in eslint-plugin-esmith/docs/reasons.md.

    Files renamed, created or deleted
      renamed bin/run.js -> bin/run.cjs
      deleted old.js
      created new/deep/package.json

    What users of demo will notice
      - It needs Node 20.19.

    Nothing was run. To have the build, lint and test scripts check it, undo and add --verify-scripts.
    "
  `);
});

it('writes the same report as Markdown', async () => {
  expect((await createProject().run(['migrate', '--format', 'markdown'], { sketch })).stdout).toMatchInlineSnapshot(`
    "## Migration to ES modules

    **Not finished: 1 of 4 files native.** Changed 5 files (2 edited, 1 renamed, 1 created, 1 deleted).

    | Files | Outcome | Meaning |
    | ---: | --- | --- |
    | 1 | native | an ES module with only import and export |
    | 2 | bridged | an ES module that still calls require |
    | 1 | kept | left in its old format |

    ### What holds back 3 files

    #### \`lazy\` (2 bridged)

    - \`lib/b.js:3:5\` \`x\` loads late.
    - \`lib/c.js:3:5\` \`y\` loads late.

    **Next:** Use \`import()\`.

    #### \`computed\` (1 kept)

    - \`bin/run.cjs:3:5\` The path is computed.

    **Next:** List the files.

    ### To review: 1 note

    #### \`missing\` (1)

    - \`lib/a.js:3:5\` \`z\` is not installed.

    **Next:** Install it.

    Each code is explained in \`eslint-plugin-esmith/docs/reasons.md\`.

    ### What users of \`demo\` will notice

    - It needs Node 20.19.

    <details>
    <summary>Changed files</summary>

    - edited \`package.json\`
    - edited \`lib/a.js\`
    - renamed \`bin/run.js\` → \`bin/run.cjs\`
    - deleted \`old.js\`
    - created \`new/deep/package.json\`

    </details>
    "
  `);
});

it('writes the same report as JSON, alone on stdout and never coloured', async () => {
  const project = createProject();
  const { stdout } = await project.run(['migrate', '--format', 'json'], { sketch, isTTY: true });
  expect(JSON.parse(stdout)).toEqual({
    version: 1,
    status: 'written',
    root: project.root,
    finished: false,
    summary: { native: 1, bridged: 2, kept: 1 },
    ownSummary: { native: 1, bridged: 2, kept: 1 },
    nextCommands: [],
    causes: sketch.files.flatMap(({ reasons }) => reasons.map((each) => ({ ...each, files: [each.path] }))),
    changes: [
      { kind: 'edit', path: 'package.json' },
      { kind: 'edit', path: 'lib/a.js' },
      { kind: 'rename', path: 'bin/run.js', newPath: 'bin/run.cjs' },
      { kind: 'delete', path: 'old.js' },
      { kind: 'create', path: 'new/deep/package.json' },
    ],
    ...sketch,
  });
});

it('gives places in text from the current folder', async () => {
  const project = createProject();
  const { stdout } = await project.run(['migrate'], { sketch, cwd: project.path('lib') });
  expect(stdout).toContain('    b.js:3:5');
  expect(stdout).toContain('    ../bin/run.cjs:3:5');
});

it('shows a few of hundreds of places in text, and all in Markdown', async () => {
  const files = Array.from({ length: 300 }, (_, index) =>
    file(`${index}.js`, 'kept', finding('same', `${index}.js`, 'Why.', 'How.')),
  );
  const print = async (format) =>
    (await createProject().run(['migrate', '--format', format], { sketch: { files, changes: [] } })).stdout;
  const text = await print('text');
  expect(text.match(/Why\./g)).toHaveLength(5);
  expect(text).toContain('and 295 more');
  expect(text.match(/How\./g)).toHaveLength(1);
  expect((await print('markdown')).match(/Why\./g)).toHaveLength(300);
});

it('lists a file under its root cause, and ranks causes by the files that they hold back', async () => {
  const cause = finding('root', 'z.js', 'It starts here.', 'Fix it.');
  const followers = ['a.js', 'b.js'].map((path) => file(path, 'kept', { ...finding('follows', path, '', ''), cause }));
  const files = [...sketch.files, ...followers, file('z.js', 'kept', cause)];
  const { stdout } = await createProject().run(['migrate'], { sketch: { files } });
  expect(stdout.match(/^ {2}\w+ \(.*/gm)).toEqual(['  root (3 kept)', '  lazy (2 bridged)', '  computed (1 kept)']);
  expect(stdout).toContain('z.js:3:5  It starts here.\n      Holds back 2 other files: a.js, b.js\n');
});

it('is finished when only fixtures and the like are kept', async () => {
  const files = [file('a.js', 'native'), file('b.js', 'kept', finding('fixture', 'b.js', 'Why.', 'Nothing.'))];
  const { stdout } = await createProject().run(['migrate'], { sketch: { files } });
  expect(stdout).toMatch(
    /^Finished: 1 of 2 files native, and the rest can stay\. Without fixtures and generated files: 1 of 1\./,
  );
  expect(stdout).not.toContain('holds back');
});

it('says what to run, with the package manager of the project', async () => {
  const scripts = { build: 'tsc', test: 'mocha' };
  const [before, after] = [{ nyc: '1' }, { c8: '1' }].map((each) => JSON.stringify({ scripts, devDependencies: each }));
  const project = createProject({ 'package.json': before, 'pnpm-lock.yaml': '' });
  const { stdout } = await project.run(['migrate', '--format', 'json'], {
    sketch: { changes: [edit('package.json', before, after)], notes: [finding('stale-build', 'dist', '', '')] },
  });
  const commands = JSON.parse(stdout).nextCommands.map(({ command }) => command);
  expect(commands).toEqual(['pnpm install', 'pnpm run build', 'pnpm run test']);
});

it('lets no name or message act on a terminal', async () => {
  const notes = [finding('odd', 'a\nb.js', 'Has \x1B[2J in it.', 'None.')];
  const { stdout } = await createProject().run(['migrate'], { sketch: { notes } });
  expect(stdout).toContain('a b.js:3:5  Has \\x1b[2J in it.');
});

it('escapes Markdown outside code spans, and fences a diff that holds fences', async () => {
  const project = createProject({ 'a.md': '```\n' });
  const { stdout } = await project.run(['migrate', '--dry-run', '--format', 'markdown'], {
    sketch: {
      changes: [edit('a.md', '```\n', '```js\n')],
      notes: [finding('odd', '`a`_.js', '__dirname, <b> and `a[*]`, ``x`y`` or a lone `', 'See\n# this')],
      consumerNotices: [{ packageName: 'demo', messages: ['1. first', '- second'] }],
    },
  });
  expect(stdout).toContain('- `` `a`_.js:3:5 `` \\_\\_dirname, \\<b\\> and `a[*]`, ``x`y`` or a lone \\`\n');
  expect(stdout).toContain('**Next:** See \\# this');
  expect(stdout).toContain('- 1\\. first\n- \\- second\n');
  expect(stdout).toMatch(/\n````diff\n[^]*\n\+```js\n````\n/);
});
