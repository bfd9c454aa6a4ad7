import { exec } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';

import { header } from './case-headers.js';
import { BOM } from './file-bytes.js';

const TSC = /^tsc(?: -b)? && /;

/** Gives what a Node project prints, and rejects unless it exits 0. */
export async function runNode(testCase, cwd) {
  const manifest = fs.readFileSync(path.join(cwd, 'package.json'), 'latin1').replace(BOM, '');
  let [command = JSON.parse(manifest).scripts.start] = header(testCase, 'run');
  const bins = [cwd, path.dirname(cwd)].map((dir) => path.join(dir, 'node_modules', '.bin'));
  const hasRealCompiler = bins.some((bin) => fs.existsSync(path.join(bin, 'tsc')));
  if (TSC.test(command) && !hasRealCompiler) {
    // TypeScript is slow to load, and most projects do not need it.
    const { compile } = await import('./compile.js');
    compile(path.join(cwd, 'tsconfig.json'));
    command = command.replace(TSC, '');
  }
  // Not the whole environment: Vitest sets NODE_ENV and others that a case may read.
  const env = { PATH: [...bins, process.env.PATH].join(path.delimiter), HOME: path.dirname(cwd) };
  // The real tools can take minutes on a busy machine.
  const running = promisify(exec)(command, { cwd, env, timeout: hasRealCompiler ? 500_000 : 50_000 });
  running.child.stdin.end();
  try {
    return (await running).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}
