// Jest's flags, as Vitest has them.
// https://jestjs.io/docs/cli

import { camelCase } from '../../../src/core/syntax/identifiers.js';

/** A word of a command, without its quotes and as it is written. */
export interface Argument {
  value: string;
  text: string;
}

interface Translation {
  /** Vitest's command. */
  mode: string;
  args: string[];
  /** The flags that are left out, and that someone may miss. */
  dropped: string[];
}

const SHORT: Record<string, string> = {
  i: 'runInBand',
  u: 'updateSnapshot',
  o: 'onlyChanged',
  b: 'bail',
  c: 'config',
  t: 'testNamePattern',
  w: 'maxWorkers',
};
const SWITCHES: Record<string, string> = {
  runInBand: '--no-file-parallelism',
  detectOpenHandles: '--no-file-parallelism',
  coverage: '--coverage',
  collectCoverage: '--coverage',
  noCoverage: '--no-coverage',
  verbose: '--reporter=verbose',
  json: '--reporter=json',
  silent: '--silent=true',
  passWithNoTests: '--passWithNoTests',
  updateSnapshot: '--update',
  onlyChanged: '--changed',
  bail: '--bail=1',
  noCache: '--no-cache',
  clearCache: '--clearCache',
  logHeapUsage: '--logHeapUsage',
  randomize: '--sequence.shuffle.tests',
  inspect: '--inspect',
  inspectBrk: '--inspect-brk',
  exposeGc: '--execArgv=--expose-gc',
};
const WITH_VALUE: Record<string, string> = {
  testNamePattern: '-t ',
  env: '--environment=',
  testEnvironment: '--environment=',
  maxWorkers: '--maxWorkers=',
  maxConcurrency: '--maxConcurrency=',
  testTimeout: '--testTimeout=',
  selectProjects: '--project=',
  changedSince: '--changed=',
  shard: '--shard=',
  outputFile: '--outputFile=',
  coverageDirectory: '--coverage.reportsDirectory=',
  coverageReporters: '--coverage.reporter=',
  collectCoverageFrom: '--coverage.include=',
  maxOldSpaceSize: '--execArgv=--max-old-space-size=',
};
/** Vitest does the same without being told. */
const NEEDLESS =
  /^(?:ci|colors?|noColors?|forceExit|runTestsByPath|cache|(?:noW|w)atchman|useStderr|expand|experimentalVmModules|noWarnings)$/;
const DROPPED = /^(?:detectOpenHandles|detectLeaks|notify|noStackTrace|errorOnDeprecated|debug|traceWarnings)$/;
const TAKES_LIST = /^(?:selectProjects|coverageReporters|testPath(?:Ignore)?Patterns)$/;
/** Jest takes a regular expression, and Vitest a part of the path. */
const PLAIN_PATH = /^[\w./@$-]+$/;

/** Gives the word that Vitest has no counterpart to, if there is one. `configFor` leads from Jest's config to Vitest's. */
export function translateFlags(
  given: Argument[],
  configFor: (name: string) => string | undefined,
): Translation | string {
  const [filters, flags, dropped] = [[] as string[], new Set<string>(), [] as string[]];
  const pending = [...given];
  let mode = 'run';
  for (let word = pending.shift(); word; word = pending.shift()) {
    const [, flag, attached] = /^--?([\w-]+)(?:=([^]*))?$/.exec(word.value) ?? [];
    const name = flag === undefined ? 'testPathPattern' : (SHORT[flag] ?? camelCase(flag));
    const takesValue = Object.hasOwn(WITH_VALUE, name) || /^(?:config|testPath\w+)$/.test(name);
    const values: Argument[] = flag === undefined ? [word] : [];
    if (attached !== undefined) values.push({ value: attached, text: word.text.slice(word.text.indexOf('=') + 1) });
    while (pending[0] && !pending[0].value.startsWith('-')) {
      const isNext = takesValue
        ? values.length === 0 || TAKES_LIST.test(name)
        : values.length === 0 && /^(?:true|false|\d+)$/.test(pending[0].value);
      if (!isNext) break;
      values.push(...pending.splice(0, 1));
    }
    const value = values[0]?.value;
    if (DROPPED.test(name)) dropped.push(word.value);
    if (name.startsWith('testPath')) {
      if (!values.every((each) => PLAIN_PATH.test(each.value) && !each.value.endsWith('$'))) return word.value;
      const names = values.map((each) => each.value.replace(/^\.?\/|\/$/g, ''));
      // No shell expands a glob that starts with a flag, so these need no quotes.
      if (name.includes('Ignore'))
        for (const each of names) flags.add(`--exclude=**/*${each}*`).add(`--exclude=**/*${each}*/**`);
      else filters.push(...values.map((each) => each.text));
    } else if (name === 'config') {
      const file = configFor(value ?? '');
      if (file === undefined) return word.value;
      if (!/^vitest\.config\.\w+$/.test(file)) flags.add(`-${flag === 'c' ? 'c' : '-config'} ${file}`);
    } else if (takesValue) {
      for (const { text } of values) flags.add((WITH_VALUE[name] ?? '') + text.replace(/^jest-environment-/, ''));
    } else if (/^watch(?:All)?$/.test(name)) {
      if (value !== 'false') mode = 'watch';
    } else if (name === 'findRelatedTests') {
      mode = 'related --run';
    } else if (Object.hasOwn(SWITCHES, name)) {
      const on = SWITCHES[name] ?? '';
      if (value !== 'false')
        flags.add(name === 'bail' && value !== undefined && value !== 'true' ? `--bail=${value}` : on);
      else if (on === '--coverage') flags.add('--no-coverage');
    } else if (!NEEDLESS.test(name) && !DROPPED.test(name)) {
      return word.value;
    }
  }
  return { mode, args: [...filters, ...flags], dropped };
}
