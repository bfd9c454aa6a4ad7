// Random CommonJS programs. Every module offers the same members, in one of many styles, and uses others in many ways.

import fc from 'fast-check';

/** The statements that export `value`, `list`, `get`, `bump` and `lazy`, to be spread over the file in this order. */
const EXPORT_STYLES = {
  members: (id, self) => assignments('exports', id, self('exports')),
  moduleMembers: (id, self) => assignments('module.exports', id, self('module.exports')),
  topLevelThis: (id, self) => assignments('this', id, self('exports')),
  alias: (id, self) => ['var api = module.exports = {};', ...assignments('api', id, self('api'))],
  exportsAlias: (id, self) => ['var api = exports;', ...assignments('api', id, self('api'))],
  hoistedFunction: (id, self) => [
    'exports = module.exports = main;',
    ...assignments('exports', id, self('exports')),
    `function main() { return 'main ${id}'; }`,
  ],
  classWithStatics: (id, self) => [
    'class Thing {}',
    ...assignments('Thing', id, self('Thing')),
    'module.exports = Thing;',
  ],
  shorthandLiteral: (id, self) => [
    `const value = ${id};`,
    'const list = [];',
    `function get() { return ${self().get}; }`,
    `const bump = () => ${self().bump};`,
    'module.exports = { value, list, get, bump, lazy };',
  ],
  copiedVariable: (id) => [
    `let value = ${id};`,
    'module.exports = { value, list: [], get: () => value, bump: () => ++value, lazy };',
  ],
  inlineLiteral: (id, self) => [
    `module.exports = {\n  value: ${id},\n  list: [],\n  get() {\n    return ${self().get};\n  },\n  bump: () => ${self().bump},\n  lazy,\n};`,
  ],
  methodsWithThis: (id) => [
    `module.exports = { value: ${id}, list: [], get() { 'use strict'; return this && this.value; }, bump() { 'use strict'; return this && ++this.value; }, lazy };`,
  ],
  accessor: (id) => [
    `module.exports = { get value() { return ${id} + ++count; }, set value(to) { count = to; }, list: [], get: () => count, bump: () => ++count, lazy };`,
  ],
  conditional: (id) => [
    `if (process.env.MODE) {\n  module.exports = { value: 'set', list: [], lazy };\n} else {\n  module.exports = { value: ${id}, list: [], get: () => count, lazy };\n}`,
  ],
  replacedLate: (id, self) => [
    `exports.value = 'early';`,
    `module.exports = { value: ${id}, list: [], get: () => ${self().get}, lazy };`,
    'exports.bump = 1;',
  ],
  nothing: () => [],
};

function assignments(target, id, { get, bump }) {
  return [
    `${target}.value = ${id};`,
    `${target}.list = [];`,
    `${target}.get = function () { return ${get}; };`,
    `${target}.bump = () => ${bump};`,
    `${target}.lazy = lazy;`,
  ];
}

/** Each gives a declaration, and the code for a member of what it loaded. */
const REQUIRE_FORMS = {
  whole: (load, name) => [`const ${name} = ${load};`, (member) => `${name}.${member}`, name],
  reassignable: (load, name) => [`var ${name} = null;\n${name} = ${load};`, (member) => `${name}.${member}`, name],
  destructured: (load, name) => [
    `const { value: ${name}value, list: ${name}list, get: ${name}get, bump: ${name}bump, lazy: ${name}lazy } = ${load};`,
    (member) => name + member,
  ],
  oneMember: (load, name) => [`const ${name} = ${load}.get;`, (member) => (member === 'get' ? name : 'undefined')],
  amongOthers: (load, name) => [
    `var ${name}tag = 'tag',\n    ${name} = ${load},\n    ${name}end = 1;`,
    (member) => `${name}.${member}`,
    name,
  ],
  inline: (load) => ['', (member) => `${load}.${member}`, load],
  bare: (load) => [`${load};`, () => 'undefined'],
  conditional: (load, name) => [
    `const ${name} = process.env.MODE ? ${load} : {};`,
    (member) => `${name}.${member}`,
    name,
  ],
  guarded: (load, name) => [
    `let ${name} = {};\ntry {\n  ${name} = ${load};\n} catch (error) {}`,
    (member) => `${name}.${member}`,
    name,
  ],
};

const call = (code) => `(typeof ${code} === 'function' ? ${code}() : 'none')`;

const USES = {
  none: () => '',
  logValue: (member, label) => `console.log('${label}', ${member('value')});`,
  logGet: (member, label) => `console.log('${label}', ${call(member('get'))});`,
  remember: (member) => `seen.push(${member('value')});`,
  rememberGet: (member) => `seen.push(${call(member('get'))});`,
  bump: (member) => `${call(member('bump'))};`,
  callLazy: (member) => `seen.push(${call(member('lazy'))});`,
  push: (member, label) => `if (${member('list')}) ${member('list')}.push('${label}');`,
  rememberList: (member) => `seen.push(String(${member('list')}));`,
  patchValue: (member, label, whole) => (whole ? `${whole}.value = 100;` : ''),
  patchGet: (member, label, whole) => (whole ? `${whole}.get = () => '${label}';` : ''),
  assign: (member, label, whole) => (whole ? `Object.assign(${whole}, { value: 200 });` : ''),
  keys: (member, label, whole) => (whole ? `seen.push(Object.keys(${whole}).join());` : ''),
  later: (member, label) =>
    `later.push(() => ['${label}', ${member('value')}, ${call(member('get'))}, ${call(member('lazy'))}]);`,
};

const EFFECTS = {
  log: (label) => `console.log('${label}');`,
  setEnv: (label) => `process.env.MODE = '${label}';`,
  readEnv: () => 'seen.push(process.env.MODE);',
  setGlobal: (label) => `globalThis.shared = '${label}';`,
  readGlobal: () => 'seen.push(globalThis.shared);',
  patchBuiltin: (label) => `String.prototype.tagged = () => '${label}';`,
  useBuiltin: () => `seen.push(''.tagged ? ''.tagged() : 'untagged');`,
  timer: (label) => `setImmediate(() => console.log('immediate ${label}'));`,
  tick: (label) => `process.nextTick(() => console.log('tick ${label}'));`,
  promise: (label) => `Promise.resolve().then(() => console.log('promise ${label}'));`,
  ownLazy: () => 'seen.push(lazy());',
};

const oneOf = (table) => fc.constantFrom(...Object.keys(table));
const MOST_MODULES = 6;

const step = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({
      to: fc.nat(MOST_MODULES),
      back: fc.integer({ min: 0, max: 5 }),
      form: fc.oneof(fc.constant('whole'), oneOf(REQUIRE_FORMS)),
      use: fc.oneof(fc.constantFrom('none', 'later'), oneOf(USES)),
      delay: fc.nat(3),
    }),
  },
  { weight: 1, arbitrary: fc.record({ effect: oneOf(EFFECTS) }) },
);

const moduleSpec = fc.record({
  style: oneOf(EXPORT_STYLES),
  strict: fc.boolean(),
  readsOwnExports: fc.boolean(),
  reports: fc.boolean(),
  lazyTo: fc.option(fc.nat(MOST_MODULES), { freq: 2 }),
  steps: fc.array(step, { maxLength: 4, size: 'max' }),
  /** Where each export statement goes among the other statements. */
  places: fc.array(fc.nat(12), { minLength: 7, maxLength: 7 }),
});

function render(spec, id, count) {
  const statements = [];
  const uses = [];
  for (const [index, { effect, to, back, form, use, delay }] of spec.steps.entries()) {
    const label = `m${id}.${index}`;
    // Most edges lead forward, so that not every graph is one cycle.
    const target = back === 0 ? to % count : id + 1 + (to % Math.max(1, count - id - 1));
    if (effect) statements.push(EFFECTS[effect](label));
    if (effect || target >= count) continue;
    const [declaration, member, whole] = REQUIRE_FORMS[form](`require('./m${target}')`, `dep${index}`);
    statements.push(declaration);
    uses.push({ at: statements.length + delay, code: USES[use](member, label, whole) });
  }
  for (const { at, code } of uses.sort((a, b) => b.at - a.at)) statements.splice(at, 0, code);

  const self = (target) =>
    target && spec.readsOwnExports
      ? { get: `${target}.value`, bump: `++${target}.value` }
      : { get: 'count', bump: '++count' };
  const exported = EXPORT_STYLES[spec.style](id, self);
  const places = spec.places
    .slice(0, exported.length)
    .map((place) => Math.min(place, statements.length))
    .sort((a, b) => a - b);
  for (const [index, code] of exported.entries()) statements.splice(places[index] + index, 0, code);

  const lazy = spec.lazyTo === null ? `'no lazy'` : `require('./m${spec.lazyTo % count}').value`;
  const isObserved = spec.reports || id === 0;
  return (
    [
      spec.strict ? `'use strict';` : '',
      'var count = 0;',
      'var seen = [];',
      'var later = [];',
      ...statements,
      `function lazy() {\n  return ${lazy};\n}`,
      isObserved ? `process.on('exit', () => console.log('m${id}', seen, later.map((each) => each())));` : '',
    ]
      .filter(Boolean)
      .join('\n') + '\n'
  );
}

/** A project, as a map from file name to text. It is run as `node m0.js`. */
export const moduleGraphs = fc
  .array(moduleSpec, { minLength: 2, maxLength: MOST_MODULES, size: 'max' })
  .map((specs) => ({
    'package.json': '{ "private": true, "scripts": { "start": "node m0.js" } }\n',
    ...Object.fromEntries(specs.map((spec, id) => [`m${id}.js`, render(spec, id, specs.length)])),
  }));

/** Each module that `m0.js` leads to. */
function loadedFiles(files) {
  const names = new Set(['m0.js']);
  for (const name of names)
    for (const [, stem] of files[name].matchAll(/require\('\.\/(\w+)'\)/g)) names.add(`${stem}.js`);
  return [...names];
}

/** The graphs that mean the same when the compiler has made them strict, and has taken away their top-level `this`. */
export const strictModuleGraphs = moduleGraphs
  .filter((files) => !Object.values(files).some((text) => /^this\./m.test(text)))
  .map((files) =>
    Object.fromEntries(
      loadedFiles(files).map((name) => [name, `'use strict';\n${files[name].replace("'use strict';\n", '')}`]),
    ),
  );
