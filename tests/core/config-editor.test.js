import { describe, expect, test } from 'vitest';

import { readConfig } from '../../src/core/config/config.js';
import { ConfigEditor } from '../../src/core/config/config-editor.js';
import { dataOf, exportedValue, isAllData, originOf } from '../../src/core/config/values.js';
import { TextEditor } from '../../src/core/text/text-editor.js';

const read = (file, text) => exportedValue(readConfig(file, text, '/'));

function edited(file, text, edit) {
  const editor = new TextEditor(text);
  const config = readConfig(file, text, '/');
  edit(new ConfigEditor(editor, config), exportedValue(config));
  return editor.toString();
}

describe('merging { a: { b: "new" }, c: ["x"] }', () => {
  test.each([
    ['a.json', '{}', '{\n  "a": {\n    "b": "new"\n  },\n  "c": ["x"]\n}'],
    ['a.json', '{ "a": { "b": 1 } }', '{ "a": { "b": "new" }, "c": ["x"] }'],
    ['a.json', '{\r\n\t"a": { "z": 1 } // why\r\n}', '{\r\n\t"a": { "z": 1, "b": "new" }, // why\r\n\t"c": ["x"]\r\n}'],
    ['a.yml', 'a:\n  z: 1 # why\n', 'a:\n  z: 1 # why\n  b: new\nc: [x]\n'],
    ['a.yml', 'c:\n  - old\n\n# end\n', 'c: [x]\na:\n  b: new\n\n# end\n'],
    ['a.yml', 'a:\nc: 1', 'a: { b: new }\nc: [x]'],
    ['a.js', "export default {\n  c: 'old',\n};", "export default {\n  c: ['x'],\n  a: {\n    b: 'new',\n  },\n};"],
    ['a.js', 'const a = { b: 1 }; export default { a };', "const a = { b: 'new' }; export default { a, c: ['x'] };"],
    ['a.js', 'module.exports = { a, c };', "module.exports = { a: { ...a, b: 'new' }, c: ['x'] };"],
  ])('%s %j', (file, before, after) => {
    expect(edited(file, before, (editor, root) => editor.merge(root, { a: { b: 'new' }, c: ['x'] }))).toBe(after);
  });
});

describe('appending { a: 1, b: 2 }', () => {
  test.each([
    ['a.yml', '- z: 1\n', '- z: 1\n- a: 1\n  b: 2\n'],
    ['a.js', 'export default [base];', 'export default [base, { a: 1, b: 2 }];'],
    ['a.js', 'export default join(\n  base\n);', 'export default join(\n  base,\n  {\n    a: 1,\n    b: 2\n  }\n);'],
  ])('%s %j', (file, before, after) => {
    expect(edited(file, before, (editor, root) => editor.append(root, [{ a: 1, b: 2 }]))).toBe(after);
  });
});

describe('removing a', () => {
  test.each([
    ['a.json', '{\n  "a": 1,\n  "b": 2\n}', '{\n  "b": 2\n}'],
    ['a.json', '{\n  "b": 2,\n  "a": 1\n}', '{\n  "b": 2\n}'],
    ['a.json', '{ "a": 1 }', '{}'],
    ['a.yml', 'b: 2\na:\n  - 1\nc: 3\n', 'b: 2\nc: 3\n'],
  ])('%s %j', (file, before, after) => {
    expect(edited(file, before, (editor, root) => editor.remove(root, root.get('a')))).toBe(after);
  });
});

test('data is read through constants and spreads', () => {
  const config = read('a.js', 'const l = [1]; const o = { a: 1 }; export default { ...o, b: [...l, 2], c: f() };');
  expect(dataOf(config)).toEqual({ a: 1, b: [1, 2] });
  expect(isAllData(config)).toBe(false);
  expect(dataOf(read('a.js', 'const a = b, b = a; export default a;'))).toBeUndefined();
});

test.each([
  "const { configs } = require('p'); module.exports = configs['x'];",
  "import p from 'p'; export default p.configs.x;",
  "import { configs as c } from 'p'; export default c.x();",
])('the origin of %s', (text) => {
  expect(originOf(read('a.js', text))).toEqual({ specifier: 'p', members: ['configs', 'x'] });
});
