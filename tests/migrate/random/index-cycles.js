// Random folders of classes that reach one another through their index, directly, or both.

import fc from 'fast-check';

const MOST_PARTS = 5;

/** Each gives the index's first lines, the object that it fills, and its last lines. */
const INDEX_STYLES = {
  members: ['', 'exports', ''],
  moduleMembers: ['', 'module.exports', ''],
  alias: ['var all = module.exports = {};', 'all', ''],
  hoistedFunction: ['exports = module.exports = make;', 'exports', 'function make() {}'],
  baseClass: ["const Root = require('./root');\nmodule.exports = exports = Root;", 'Root', ''],
  baseClassMembers: ["exports = module.exports = require('./root');", 'exports', ''],
  assignedLast: ['const all = {};', 'all', 'module.exports = all;'],
};

/** What the index does after it has loaded a part. */
const INDEX_STEPS = {
  none: () => '',
  setLevel: (all, id) => `${all}.level = ${id};`,
  construct: (all, id) => `${all}.sample = new ${all}.P${id}();`,
  constructInCallback: (all, id) => `[1].forEach(() => {\n  ${all}.sample = new ${all}.P${id}();\n});`,
  replace: (all, id) => `${all}.P0 = ${all}.P${id};`,
  log: (all, id) => `console.log('index ${id}');`,
  setEnv: (all, id) => `process.env.MODE = 'index ${id}';`,
};

/** Each gives a declaration, and the code for another part. */
const WAYS_TO_A_PART = {
  index: (id) => ['', `parts.P${id}`],
  file: (id, name) => [`const ${name} = require('./p${id}');`, name],
  destructured: (id, name) => [`const { P${id}: ${name} } = require('./');`, name],
  member: (id, name) => [`var ${name} = require('./index').P${id};`, name],
  inline: (id) => ['', `require('./').P${id}`],
  constructedRequire: (id, name) => [`var ${name} = new require('./p${id}');`, name],
};

/** What a part does as it loads, given the code for another. */
const PART_STEPS = {
  none: () => '',
  log: (other, id) => `console.log('p${id}');`,
  setEnv: (other, id) => `process.env.MODE = 'p${id}';`,
  readEnv: () => 'seen.push(process.env.MODE);',
  readOther: (other) => `seen.push(typeof ${other});`,
  readInCallback: (other) => `[1].forEach(() => seen.push(typeof ${other}));`,
  construct: (other) => `if (typeof ${other} === 'function') seen.push(new (${other})().level);`,
  readLevel: () => 'seen.push(parts.level);',
  writeLevel: (other, id) => `parts.level = 'p${id}';`,
  patchOther: (other, id) => `if (${other}) ${other}.mark = 'p${id}';`,
  listKeys: () => 'seen.push(Object.keys(parts).join());',
};

const ENTRIES = {
  index: () => '',
  partFirst: (id) => `require('./parts/p${id}');`,
  partSecond: (id) => `require('./parts');\nrequire('./parts/p${id}');`,
  partThroughUser: () => "require('./user');",
  partInCall: (id) => `function first() {\n  return require('./parts/p${id}');\n}\nfirst();`,
  partOnCondition: (id) => `if (!process.env.MODE) require('./parts/p${id}');`,
  indexAfterEffect: (id) => `process.env.MODE = 'main';\nrequire('./parts');\nrequire('./parts/p${id}');`,
};

/** Favours the first of the table, so that most programs have only a few obstacles. */
function mostlyFirst(table, weight = 1) {
  const names = Object.keys(table);
  return fc.oneof({ weight, arbitrary: fc.constant(names[0]) }, { weight: 1, arbitrary: fc.constantFrom(...names) });
}

const partSpec = fc.record({
  base: fc.constantFrom('none', 'part', 'part', 'whole'),
  baseWay: mostlyFirst(WAYS_TO_A_PART, 2),
  baseId: fc.nat(MOST_PARTS),
  otherWay: mostlyFirst(WAYS_TO_A_PART, 2),
  otherId: fc.nat(MOST_PARTS),
  looksAhead: fc.constantFrom(false, false, false, true),
  firstStep: mostlyFirst(PART_STEPS, 12),
  lastStep: mostlyFirst(PART_STEPS, 4),
  indexStep: mostlyFirst(INDEX_STEPS, 2),
  readsLevel: fc.boolean(),
  exportsFirst: fc.boolean(),
});

const lines = (...all) => `${all.flat().filter(Boolean).join('\n')}\n`;

function renderPart(spec, id, count, style) {
  const [baseDeclaration, part] =
    spec.base === 'part' && id > 0 ? WAYS_TO_A_PART[spec.baseWay](spec.baseId % id, 'Base') : [];
  const base = spec.base === 'whole' && style.startsWith('baseClass') ? 'parts' : part;
  // Mostly a part that has finished, as in a program that works.
  const otherId = spec.otherId % (spec.looksAhead ? count : Math.max(id, 1));
  const [otherDeclaration, other] = WAYS_TO_A_PART[id > 0 || spec.looksAhead ? spec.otherWay : 'index'](
    otherId,
    'Other',
  );
  const level = `this.level = ${spec.readsLevel ? 'parts.level' : id};`;
  const isFunction = spec.exportsFirst && !base;
  return lines(
    isFunction ? `module.exports = P${id};` : '',
    'const seen = [];',
    "const parts = require('./');",
    baseDeclaration,
    PART_STEPS[spec.firstStep](`parts.P${otherId}`, id),
    otherDeclaration,
    isFunction
      ? `function P${id}() {\n  ${level}\n}`
      : `class P${id} ${base ? `extends ${base} ` : ''}{\n  constructor() {\n    ${base ? 'super();' : ''}${level}\n  }\n}`,
    // In sloppy mode, `label` and `arguments[0]` are one variable.
    `P${id}.report = function (label) {\n  label = label + '!';\n  const other = ${other};`,
    '  return [arguments[0], seen, typeof other, other && other.name, other && other.mark, parts.level];\n};',
    PART_STEPS[spec.lastStep](other, id),
    isFunction ? '' : `module.exports = P${id};`,
  );
}

function render({ specs, style, entry, entryId, listsKeys }) {
  const [opening, all, closing] = INDEX_STYLES[style];
  const loads = specs.map(({ indexStep }, id) => [
    `${all}.P${id} = require('./p${id}');`,
    INDEX_STEPS[indexStep](all, id),
  ]);
  const report = (id) =>
    `console.log(parts.P${id}.report && [parts.P${id}.report('p'), new parts.P${id}(), Object.getPrototypeOf(parts.P${id}).name]);`;
  return {
    'package.json': '{ "private": true, "scripts": { "start": "node main.js" } }\n',
    'main.js': lines(
      ENTRIES[entry](entryId % specs.length),
      "const parts = require('./parts');",
      specs.map((spec, id) => report(id)),
      listsKeys ? 'console.log(Object.keys(parts), parts.sample);' : '',
    ),
    ...(entry === 'partThroughUser' && { 'user.js': `exports.P = require('./parts/p${entryId % specs.length}');\n` }),
    'parts/index.js': lines(opening, loads.flat(), closing),
    ...(style.startsWith('baseClass') && { 'parts/root.js': 'module.exports = class Root {};\n' }),
    ...Object.fromEntries(specs.map((spec, id) => [`parts/p${id}.js`, renderPart(spec, id, specs.length, style)])),
  };
}

/** A project, as a map from file name to text. It is run as `node main.js`. */
export const indexCycles = fc
  .record({
    specs: fc.array(partSpec, { minLength: 2, maxLength: MOST_PARTS, size: 'max' }),
    style: mostlyFirst(INDEX_STYLES),
    entry: mostlyFirst(ENTRIES, 2),
    entryId: fc.nat(MOST_PARTS),
    listsKeys: fc.boolean(),
  })
  .map(render);
