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

it('writes text that groups by code and ends with the summary', async () => {
  expect((await createProject().run(['migrate'], { sketch })).stdout).toMatchInlineSnapshot(`
    "Files renamed, created or deleted
      renamed bin/run.js -> bin/run.cjs
      deleted old.js
      created new/deep/package.json

    Bridged: 2 ES modules still using require

      lazy (2)
        lib/b.js:3:5  \`x\` loads late.
        lib/c.js:3:5  \`y\` loads late.
          Next: Use \`import()\`.

    Kept: 1 file not converted

      computed (1)
        bin/run.cjs:3:5  The path is computed.
          Next: List the files.

    To review: 1 note

      missing (1)
        lib/a.js:3:5  \`z\` is not installed.
          Next: Install it.

    Each code is explained in eslint-plugin-esmith/docs/reasons.md.

    What users of demo will notice
      - It needs Node 20.19.

    Changed 5 files (2 edited, 1 renamed, 1 created, 1 deleted). \`esmith undo\` takes it back.
    1 native, 2 bridged, 1 kept (native: ES module; bridged: ES module that still uses require; kept: not converted)
    Nothing was run. To have the build, lint and test scripts check it, undo and add --verify-scripts.
    "
  `);
});

it('writes the same report as Markdown', async () => {
  expect((await createProject().run(['migrate', '--format', 'markdown'], { sketch })).stdout).toMatchInlineSnapshot(`
    "## Migration to ES modules

    Changed 5 files (2 edited, 1 renamed, 1 created, 1 deleted).

    | Native | Bridged | Kept |
    | ---: | ---: | ---: |
    | 1 | 2 | 1 |

    ### What users of \`demo\` will notice

    - It needs Node 20.19.

    ### Bridged: 2 ES modules still using require

    #### \`lazy\` (2)

    - \`lib/b.js:3:5\` \`x\` loads late.
    - \`lib/c.js:3:5\` \`y\` loads late.

    **Next:** Use \`import()\`.

    ### Kept: 1 file not converted

    #### \`computed\` (1)

    - \`bin/run.cjs:3:5\` The path is computed.

    **Next:** List the files.

    ### To review: 1 note

    #### \`missing\` (1)

    - \`lib/a.js:3:5\` \`z\` is not installed.

    **Next:** Install it.

    Each code is explained in \`eslint-plugin-esmith/docs/reasons.md\`.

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
    summary: { native: 1, bridged: 2, kept: 1 },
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

it('takes one line for each of hundreds of leftovers', async () => {
  const files = Array.from({ length: 300 }, (_, index) =>
    file(`${index}.js`, 'kept', finding('same', `${index}.js`, 'Why.', 'How.')),
  );
  const { stdout } = await createProject().run(['migrate'], { sketch: { files, changes: [] } });
  expect(stdout.match(/\.js:3:5 {2}Why\./g)).toHaveLength(300);
  expect(stdout.match(/How\./g)).toHaveLength(1);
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
