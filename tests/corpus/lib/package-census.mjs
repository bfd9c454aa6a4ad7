// node --experimental-vm-modules package-census.mjs BEFORE AFTER
// Prints, as JSON, what became of every file that used CommonJS or AMD, and how many lines changed.
//   native    Node loads it as an ES module, and no CommonJS is left in it
//   bridged   an ES module that uses createRequire, or declares its own require, module or exports
//   kept      Node still loads it as CommonJS
//   stranded  Node loads it as an ES module, but it does not parse, still expects CommonJS
//             variables, or imports a relative path that only CommonJS could resolve
// A new CommonJS or bridged file counts too, so moving code aside does not raise the native share.

import fs from 'node:fs';
import path from 'node:path';
import vm from 'node:vm';

import { listFiles, successor } from './package-tree.mjs';

const NOT_A_PROPERTY = String.raw`(?<![\w$]|[^.]\.)`;
const COMMONJS = new RegExp(
  String.raw`${NOT_A_PROPERTY}(require\s*[(.]|module\s*(\.\s*(exports|parent|require)\b|\[)|exports\s*[.[]|define\s*(\.amd|\(\s*(""|\[|function\b)))`,
);
const PATH_VARIABLES = new RegExp(`${NOT_A_PROPERTY}__(dir|file)name\\b`, 'g');
const OWN_SHIM = /\b(var|let|const|function|import)\s+(require|module|exports)\b/;
const NOT_CODE = new RegExp(
  [
    /\/\/.*|\/\*[^]*?\*\//, // comments
    /'(?:\\[^]|[^'\\\n])*'|"(?:\\[^]|[^"\\\n])*"|`(?:\\[^]|[^`\\])*`/, // strings and templates
    /\/(?<=(?:[(,=:[!&|?{};>]|\breturn)\s*\/)(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\//, // regular expressions
  ]
    .map((part) => part.source)
    .join('|'),
  'g',
);

const read = (root, file) => fs.readFileSync(path.join(root, file), 'utf8');
const isFile = (file) => attempt(() => fs.statSync(file).isFile());

function attempt(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** The text without comments and the contents of literals. A close approximation, not a parser. */
function codeOf(text) {
  return text.replace(NOT_CODE, (match) => {
    if (/^\/[/*]/.test(match)) return ' ';
    return (match.startsWith('`') && match.match(/\$\{[^}]*\}/g)?.join('')) || '""';
  });
}

function listScripts(root) {
  const isCommand = (file) => path.extname(file) === '' && /^#!.*\bnode\b/.test(read(root, file));
  return listFiles(root).filter((file) => /\.[cm]?js$/.test(file) || isCommand(file));
}

function packageType(root, file) {
  for (let dir = path.dirname(file); ; dir = path.dirname(dir)) {
    const manifest = path.join(dir, 'package.json');
    if (dir === '.' || isFile(path.join(root, manifest))) return attempt(() => JSON.parse(read(root, manifest)).type);
  }
}

const parseScript = (text) => attempt(() => vm.compileFunction(text.replace(/^#!.*/, '')));
const parseModule = (text) => attempt(() => new vm.SourceTextModule(text));

/** Node's rule: the extension, then the nearest package.json, then the syntax. */
function loadsAsModule(root, file, text) {
  const type = { '.mjs': 'module', '.cjs': 'commonjs' }[path.extname(file)] ?? packageType(root, file);
  return type ? type === 'module' : !parseScript(text) && Boolean(parseModule(text));
}

function needsCommonJsResolution(root, file, specifier) {
  const target = path.join(root, path.dirname(file), specifier);
  if (!specifier.startsWith('.') || isFile(target)) return false;
  const stem = target.replace(/\.js$/, '');
  return ['', '.js', '.cjs', '.mjs', '.json'].some((extension) => fs.existsSync(stem + extension));
}

function classify(root, file) {
  const text = read(root, file);
  if (!loadsAsModule(root, file, text)) return 'kept';
  const specifiers = parseModule(text)?.dependencySpecifiers;
  if (!specifiers || specifiers.some((specifier) => needsCommonJsResolution(root, file, specifier))) return 'stranded';
  const code = codeOf(text);
  const isDeclared = (name) => new RegExp(`${name}\\s*=[^=]|(dir|file)name\\s*:\\s*${name}`).test(code);
  if (!(code.match(PATH_VARIABLES) ?? []).every(isDeclared)) return 'stranded';
  if (/\bcreateRequire\b/.test(code)) return 'bridged';
  if (COMMONJS.test(code)) return OWN_SHIM.test(code) ? 'bridged' : 'stranded';
  return 'native';
}

function usesCommonJs(root, file) {
  const text = read(root, file);
  return !loadsAsModule(root, file, text) && Boolean(parseScript(text)) && COMMONJS.test(codeOf(text));
}

const linesOf = (text) => (text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r?\n/));

/** The larger of the lines removed and the lines added, by longest common subsequence. */
function changedLines(before, after) {
  const positions = new Map();
  after.forEach((line, index) => (positions.get(line) ?? positions.set(line, []).get(line)).unshift(index));
  const ends = []; // ends[n]: the earliest index in `after` where a common subsequence of n + 1 lines ends
  for (const line of before) {
    let length = ends.length;
    for (const index of positions.get(line) ?? []) {
      while (length > 0 && ends[length - 1] >= index) length -= 1;
      ends[length] = index;
    }
  }
  return Math.max(before.length, after.length) - ends.length;
}

const [before, after] = process.argv.slice(2);
const scriptsBefore = listScripts(before);
const filesAfter = listFiles(after);
const newScripts = new Set(listScripts(after));
const census = { files: {}, vanished: [], lines: { total: 0, changed: 0 } };

for (const file of scriptsBefore) {
  const renamed = successor(file, scriptsBefore, filesAfter);
  const lines = linesOf(read(before, file));
  newScripts.delete(renamed);
  census.lines.total += lines.length;
  census.lines.changed += changedLines(lines, renamed ? linesOf(read(after, renamed)) : []);
  if (!renamed) census.vanished.push(file);
  if (usesCommonJs(before, file)) census.files[renamed ?? file] = renamed ? classify(after, renamed) : 'stranded';
}
for (const file of newScripts) {
  const kind = classify(after, file);
  census.lines.changed += linesOf(read(after, file)).length;
  if (kind !== 'native') census.files[file] = kind;
}
console.log(JSON.stringify(census));
