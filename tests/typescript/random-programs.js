// Random TypeScript in `import` and `export` syntax, with cycles, early reads, barrels and imports below other code.

import fc from 'fast-check';

const MOST_MODULES = 5;

/** Each gives an import, and the code for a member of what it loaded. */
const IMPORT_FORMS = {
  named: (from, name) => [
    `import { value as ${name}value, count as ${name}count, get as ${name}get, bump as ${name}bump, Thing as ${name}Thing } from ${from};`,
    (member) => name + member,
  ],
  namespace: (from, name) => [`import * as ${name} from ${from};`, (member) => `${name}.${member}`],
  equals: (from, name) => [`import ${name} = require(${from});`, (member) => `${name}.${member}`],
  call: (from, name) => [`const ${name} = require(${from});`, (member) => `${name}.${member}`],
  bare: (from) => [`import ${from};`, () => 'undefined'],
};

const call = (code) => `(typeof ${code} === 'function' ? ${code}() : 'none')`;

const USES = {
  later: (member) => `later.push(() => [${member('value')}, ${member('count')}, ${call(member('get'))}]);`,
  read: (member) => `seen.push(${member('value')});`,
  readCount: (member) => `seen.push(${member('count')});`,
  get: (member) => `seen.push(${call(member('get'))});`,
  bump: (member) => `${call(member('bump'))};`,
  construct: (member) => `seen.push(${member('Thing')} ? new (${member('Thing')} as any)().size : 'no class');`,
};

const EFFECTS = [
  (label) => `console.log('${label}');`,
  (label) => `process.env.MODE = '${label}';`,
  () => 'seen.push(process.env.MODE);',
  () => 'seen.push(get());',
];

const oneOf = (table) => fc.constantFrom(...Object.keys(table));

const moduleSpec = fc.record({
  imports: fc.array(
    fc.record({
      to: fc.nat(MOST_MODULES),
      isBack: fc.constantFrom(true, false, false),
      throughBarrel: fc.constantFrom(true, false, false),
      form: fc.oneof(fc.constant('named'), oneOf(IMPORT_FORMS)),
      use: fc.oneof(fc.constant('later'), oneOf(USES)),
      isLate: fc.constantFrom(true, false, false, false),
    }),
    { maxLength: 3, size: 'max' },
  ),
  effects: fc.array(fc.constantFrom(...EFFECTS), { maxLength: 2 }),
  getsFromImport: fc.boolean(),
  declaresLast: fc.boolean(),
});

function render({ imports, effects, getsFromImport, declaresLast }, id, count) {
  const loads = imports.flatMap(({ to, isBack, throughBarrel, form, use, isLate }, index) => {
    const target = isBack ? to % count : id + 1 + (to % Math.max(1, count - id - 1));
    if (target >= count || target === id) return [];
    const [code, member] = IMPORT_FORMS[form](`'./${throughBarrel ? 'barrel' : 'm'}${target}'`, `dep${index}`);
    return [{ code, member, isLate, use: USES[use](member) }];
  });
  const [first] = loads.filter(({ code, isLate }) => !isLate && code.startsWith('import {'));
  const source = getsFromImport && first ? first.member('value') : 'value';
  const declarations = [
    `export const value = ${id};`,
    'export let count = 0;',
    `export class Thing { size = ${source}; }`,
  ];
  const actions = [
    ...effects.map((effect, index) => effect(`m${id}.${index}`)),
    ...loads.filter(({ isLate }) => isLate).map(({ code }) => code),
    ...loads.map(({ use }) => use),
  ];
  return [
    ...loads.filter(({ isLate }) => !isLate).map(({ code }) => code),
    'const seen = [];',
    'const later = [];',
    ...(declaresLast ? [...actions, ...declarations] : [...declarations, ...actions]),
    `export function get() { return ${source}; }`,
    'export function bump() { return ++count; }',
    `process.on('exit', () => console.log('m${id}', seen, later.map((each) => each())));\n`,
  ].join('\n');
}

/** Sources by file name. `m0.ts` is the program, and leads to all the others. */
export const importGraphs = fc
  .array(moduleSpec, { minLength: 2, maxLength: MOST_MODULES, size: 'max' })
  .map((specs) => {
    const textOf = (stem, id = Number(stem.at(-1))) =>
      stem.startsWith('m') ? render(specs[id], id, specs.length) : `export * from './m${id}';\n`;
    const stems = new Set(['m0']);
    for (const stem of stems) for (const [, other] of textOf(stem).matchAll(/'\.\/(\w+)'/g)) stems.add(other);
    return Object.fromEntries([...stems].map((stem) => [`${stem}.ts`, textOf(stem)]));
  });
