// Random pages whose scripts define, share, replace and probe a few globals in all the usual ways.

import fc from 'fast-check';

const VALUES = ['alpha', 'beta', 'gamma'];
const FUNCTIONS = ['first', 'second'];

const value = fc.constantFrom(...VALUES);
const fn = fc.constantFrom(...FUNCTIONS);
const number = fc.integer({ min: 1, max: 99 });
const fill = (...forms) =>
  fc
    .tuple(fc.constantFrom(...forms), value, fn, number)
    .map(([form, v, f, n]) => form.replaceAll('$v', v).replaceAll('$f', f).replaceAll('$n', n));

const definition = fill(
  'var $v = $n;',
  'var $v;',
  'var $v = $v || $n;',
  'var own$n = 1, $v = [$n];',
  'window.$v = $n;',
  '$v = $n;',
  'for (var $v = 0; $v < 2; $v++) console.log($v);',
  'function $f() { return $n; }',
  'function $f() { return typeof $v; }',
  'var $f = function () { return $n; };',
  'window.$f = function () { return $n; };',
  'var App = App || {};',
  'window.App = window.App || {}; App.$v = $n;',
  'var Box = (function () { var $v = $n; function $f() { return $v++; } return { next: $f, start: $v }; })();',
  '(function (App) { App.$f = $n; })(window.App = window.App || {});',
  '(function (root) { function $f() { return $n; } root.$f = $f; })(this);',
  '(function () { var $v = window.$v = $n; console.log($v); })();',
);
const use = fill(
  'console.log($n);',
  'console.log(typeof $v, window.$v);',
  'if (window.$f) console.log($f());',
  'if (typeof $v !== "undefined") $v += 1;',
  'if (typeof App === "object") console.log(App);',
  '(function ($v) { console.log($v); })(window.$v);',
  'with (Math) console.log(abs($n), typeof $v);',
);
const laterUse = fill(
  'console.log($v);',
  'console.log($f());',
  'console.log($v++);',
  '$v = $n;',
  'console.log(App);',
  'console.log(Box.next(), Box.start);',
  'console.log(window["$v"]);',
);

const statement = fc.oneof(
  { weight: 3, arbitrary: definition },
  use,
  use.map((code) => `(function () {\n  ${code}\n})();`),
  { weight: 2, arbitrary: laterUse.map((code) => `process.on('later', function () { ${code} });`) },
);
const script = fc.record({
  code: fc.array(statement, { minLength: 1, maxLength: 4 }).map((lines) => `${lines.join('\n')}\n`),
  place: fc.oneof({ weight: 8, arbitrary: fc.constant('file') }, fc.constantFrom('inline', 'defer', 'vendor')),
});

/** Every name is defined somewhere, so that most pages run. */
const BASICS = [
  'var alpha = 0;',
  'var beta = 0;',
  'window.gamma = 0;',
  'function first() { return 0; }',
  'var second = function () {};',
  'var App = App || {};',
  'var Box = { next: function () {} };',
];

export const sites = fc
  .record({
    scripts: fc.array(script, { minLength: 2, maxLength: 5 }),
    homes: fc.array(fc.nat(4), { minLength: BASICS.length, maxLength: BASICS.length }),
    handler: fc.oneof(
      { weight: 3, arbitrary: fc.constant('0') },
      fill('console.log($v)', '$v = $n', 'console.log($f())'),
    ),
  })
  .map(({ scripts, homes, handler }) => {
    const all = scripts.map(({ code }) => code).join('');
    const isMissing = (line) =>
      !new RegExp(
        String.raw`^(?:var |function |window\.)?${/(?:var|function|window\.) ?(\w+)/.exec(line)[1]}\b`,
        'm',
      ).test(all);
    const files = { 'package.json': '{ "type": "module" }' };
    const tags = scripts.map(({ code, place }, index) => {
      const text =
        BASICS.filter((line, basic) => isMissing(line) && homes[basic] % scripts.length === index)
          .map((line) => `${line}\n`)
          .join('') + code;
      if (place === 'inline') return `<script>\n${text}</script>`;
      const name = `${place === 'vendor' ? 'vendor/' : ''}s${index}.js`;
      files[name] = text;
      return `<script ${place === 'defer' ? 'defer ' : ''}src="${name}"></script>`;
    });
    return { ...files, 'index.html': `<!doctype html>\n<button onclick="${handler}"></button>\n${tags.join('\n')}\n` };
  });
