import { Buffer } from 'node:buffer';
import { execFileSync, spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import process from 'node:process';

import { onTestFinished } from 'vitest';

import { runProgram } from '../../../src/cli/program.js';

import { BEFORE, bytes, MODES, planOf } from './plans.js';

const CHILD = path.join(import.meta.dirname, 'child.js');

/** A temporary project with a state folder of its own, removed when the test ends. */
export function createProject(files = BEFORE, folder = 'project') {
  const base = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-cli-')));
  onTestFinished(() => fs.rmSync(base, { recursive: true, force: true }));
  const root = path.join(base, folder);
  const state = path.join(base, 'state');
  const baseEnv = {
    PATH: process.env.PATH,
    HOME: base,
    ESMITH_STATE_DIR: state,
    GIT_CEILING_DIRECTORIES: path.dirname(base),
  };
  let children = 0;

  const project = {
    base,
    root,
    state,
    env: baseEnv,
    path: (file) => path.join(root, file),
    read: (file) => fs.readFileSync(project.path(file), 'latin1'),
    snapshot: () => snapshot(root),
    journals: () => (fs.existsSync(`${state}/journals`) ? fs.readdirSync(`${state}/journals`) : []),

    write(contents) {
      for (const [file, text] of Object.entries(contents)) {
        fs.mkdirSync(path.dirname(project.path(file)), { recursive: true });
        fs.writeFileSync(project.path(file), bytes(text));
        if (file in MODES) fs.chmodSync(project.path(file), MODES[file]);
      }
    },

    git: (args, options) =>
      execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...args], {
        cwd: root,
        env: baseEnv,
        stdio: 'pipe',
        ...options,
      }),

    commit(cwd = root) {
      for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Start']]) project.git(args, { cwd });
    },

    /** Runs a command line in this process. */
    async run(args, { sketch, planner = () => planOf(root, sketch), cwd = root, env, isTTY } = {}) {
      const [out, err] = [[], []];
      const into = (chunks) => ({ isTTY, write: (chunk) => chunks.push(Buffer.from(chunk)) });
      const host = { cwd: () => cwd, env: { ...baseEnv, ...env }, stdout: into(out), stderr: into(err) };
      return resultOf(await runProgram(args, host, async () => planner), out, err);
    },

    /** Runs a command line in a child process, which is the `child` of the promise. */
    spawn(args, { sketch, killAt, script = CHILD } = {}) {
      const settings = path.join(base, `settings-${children++}.json`);
      fs.writeFileSync(settings, JSON.stringify({ root, sketch, killAt }));
      const child = spawn(process.execPath, [script, ...args], {
        cwd: root,
        env: { ...baseEnv, TEST_SETTINGS: settings },
      });
      const [out, err] = [[], []];
      child.stdout.on('data', (chunk) => out.push(chunk));
      child.stderr.on('data', (chunk) => err.push(chunk));
      const done = new Promise((resolve) =>
        child.on('close', (code, signal) => resolve(resultOf(signal ?? code, out, err))),
      );
      return Object.assign(done, { child });
    },
  };

  fs.mkdirSync(root, { recursive: true });
  project.write(files);
  return project;
}

function resultOf(status, out, err) {
  const raw = Buffer.concat(out);
  return { status, raw, stdout: raw.toString(), stderr: Buffer.concat(err).toString() };
}

/** Every name under `root` with its mode and bytes, hidden files and empty folders included. */
export function snapshot(root) {
  const names = fs.readdirSync(root, { recursive: true }).filter((name) => name.split(path.sep)[0] !== '.git');
  return Object.fromEntries(
    names.map((name) => {
      const stats = fs.lstatSync(path.join(root, name));
      const content = stats.isFile() ? fs.readFileSync(path.join(root, name), 'latin1') : '';
      return [name, `${stats.mode.toString(8)} ${content}`];
    }),
  );
}

/** The sample project as it is after the sample changes. */
export async function migratedSnapshot() {
  const project = createProject();
  await project.run(['migrate']);
  return project.snapshot();
}
