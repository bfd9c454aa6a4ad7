import { Buffer } from 'node:buffer';

/** Contents are written one character a byte, so that a test can hold bytes that are not UTF-8. */
export const bytes = (text) => Buffer.from(text, 'latin1');

export const BEFORE = {
  'package.json': '{}\n',
  'lib/a.js': '\xEF\xBB\xBFexports.a = 1;\r\n// caf\xE9\r\n',
  'bin/run.js': '#!/usr/bin/env node\nrequire(process.argv[2]);',
  'old.js': 'gone\n',
  'README.md': 'Not part of any plan.\n',
};

export const MODES = { 'bin/run.js': 0o755, 'lib/a.js': 0o640, 'old.js': 0o700 };

export const edit = (path, before, after) => ({ kind: 'edit', path, before, after });

/** One change of each kind. */
export const CHANGES = [
  edit('package.json', BEFORE['package.json'], '{ "type": "module" }\n'),
  edit('lib/a.js', BEFORE['lib/a.js'], '\xEF\xBB\xBFexport const a = 1;\r\n// caf\xE9\r\n'),
  {
    kind: 'rename',
    path: 'bin/run.js',
    newPath: 'bin/run.cjs',
    before: BEFORE['bin/run.js'],
    after: BEFORE['bin/run.js'],
  },
  { kind: 'delete', path: 'old.js', before: BEFORE['old.js'] },
  { kind: 'create', path: 'new/deep/package.json', after: '{ "type": "commonjs" }\n' },
];

/** Turns a sketch, which can travel as JSON, into a plan. */
export function planOf(root, { changes = CHANGES, ...rest } = {}) {
  const withBytes = (change) => ({ ...change, before: bytes(change.before ?? ''), after: bytes(change.after ?? '') });
  return { root, files: [], notes: [], consumerNotices: [], ...rest, changes: changes.map(withBytes) };
}
