import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { install } from '../cache.js';

export const PEERS = {
  'eslint-plugin-import-x': '4.20.3',
  'eslint-import-resolver-typescript': '4.4.6',
  oxlint: '1.98.0',
  // import-x loads the parser by name, to read the files that it follows.
  '@typescript-eslint/parser': '8.76.0',
  typescript: '~6.0',
};

export const peersFolder = () => install('peers', PEERS);

const MOST_RUNS = 5;
const PATIENCE = 45_000;

/** Runs a task of worker.js in a new process, so that each starts cold and has its own peak memory. */
function runWorker(task, setup, project) {
  const worker = fileURLToPath(new URL('worker.js', import.meta.url));
  const output = execFileSync(process.execPath, ['--max-old-space-size=8192', worker, task, setup, project.files], {
    cwd: project.prepare(),
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  return JSON.parse(output);
}

/** One collection of garbage can add a third to a short run, so this takes the median of a few. */
function medianRun(setup, project) {
  const runs = [runWorker('lint', setup, project)];
  const start = performance.now();
  const hasTime = () => runs[0].time < PATIENCE && performance.now() - start < PATIENCE;
  while (runs.length < MOST_RUNS && (runs.length % 2 === 0 || hasTime())) runs.push(runWorker('lint', setup, project));
  return runs.toSorted((a, b) => a.time - b.time)[(runs.length - 1) / 2];
}

const results = new Map();

export function measure(task, setup, project, log) {
  const key = `${project.name}: ${setup}, ${task}`;
  if (!results.has(key)) {
    log(key);
    results.set(key, task === 'lint' ? medianRun(setup, project) : runWorker(task, setup, project));
  }
  return results.get(key);
}

/** The wall time of oxlint's whole process, in milliseconds, with `import/no-cycle` as its only rule. */
export function measureOxlint(project, log) {
  log(`${project.name}: oxlint`);
  const peers = peersFolder();
  const config = path.join(peers, 'oxlintrc.json');
  const rules = { plugins: ['import'], categories: { correctness: 'off' }, rules: { 'import/no-cycle': 'warn' } };
  fs.writeFileSync(config, JSON.stringify(rules));
  const [folder] = project.files.split('/');
  const args = [path.join(peers, 'node_modules/oxlint/bin/oxlint'), '--config', config, '--silent', folder];
  const cwd = project.prepare();

  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
  if (status !== 0) throw new Error(`oxlint failed on ${project.name}: ${stdout}${stderr}`);
  return performance.now() - start;
}

export const seconds = (milliseconds) => `${(milliseconds / 1000).toFixed(2)} s`;
export const times = (ratio) => `${ratio.toFixed(1)}×`;
