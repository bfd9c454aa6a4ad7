// What becomes of each of nyc's options under c8, as a flag or as a key of a config.
// https://github.com/istanbuljs/schema/blob/master/index.js
// https://github.com/bcoe/c8#cli-options--configuration

const list = (names: string): string[] => names.split(/\s+/);

const SHARED = list(`all branches check-coverage clean exclude exclude-after-remap exclude-node-modules extension
  functions include lines per-file report-dir reporter skip-full statements temp-directory watermarks`);
const RENAMED: Record<string, string | undefined> = { 'temp-dir': 'temp-directory', 'nycrc-path': 'config' };
/** They steer how nyc instruments code. c8 instruments nothing, and always follows source maps. */
const NEEDLESS_SWITCHES = list(`auto-wrap babel-cache cache compact eager es-modules exit-on-error hook-require
  hook-run-in-context hook-run-in-this-context instrument preserve-comments produce-source-map source-map use-spawn-wrap`);
const NEEDLESS = [...NEEDLESS_SWITCHES, ...list('$schema cache-dir parser-plugins')];
const SWITCHES = [
  ...NEEDLESS_SWITCHES,
  ...list(`all check-coverage clean exclude-after-remap exclude-node-modules per-file show-process-tree silent
    skip-empty skip-full`),
];
const LETTERS: Record<string, string | undefined> = {
  a: 'all',
  c: 'cache',
  e: 'extension',
  i: 'require',
  n: 'include',
  r: 'reporter',
  s: 'silent',
  t: 'temp-dir',
  x: 'exclude',
};

/** The letters that mean the same to c8. */
export const SHARED_LETTERS = /^-[enrx](?:=|$)/;

/** `check-coverage` for `checkCoverage` and `--no-check-coverage`, and `all` for `-a`. */
export function optionName(written: string): string {
  const name = written.replace(/^--no-|^--?|=.*/gs, '');
  return LETTERS[name] ?? name.replaceAll(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

/** c8's name for the option, if it has one. */
export function counterpartOf(name: string): string | undefined {
  return SHARED.includes(name) ? name : RENAMED[name];
}

export function isNeedless(name: string): boolean {
  return NEEDLESS.includes(name);
}

export function takesValue(name: string): boolean {
  return !SWITCHES.includes(name);
}
