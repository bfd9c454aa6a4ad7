import { type ChildProcess, spawn, spawnSync } from 'node:child_process';

import { describeError, tolerating } from '../errors.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const STDERR = 2;
const IS_WINDOWS = process.platform === 'win32';
/** How long a command has to end by itself, and its pipes to close. */
const GRACE_MS = 2000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** In characters. Summaries come last, so the start is dropped. */
const LONGEST_OUTPUT = 32 * 1024 * 1024;

export interface CommandOptions {
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** In seconds. */
  limit: number;
  /** Send its output straight to stderr, and capture none. */
  showsOutput?: boolean;
}

export interface CommandResult {
  /** How it failed, if it did. */
  failure: string | undefined;
  timedOut: boolean;
  output: string;
  seconds: number;
}

/** The user stopped a command. It is thrown, since it ends the whole run. */
export class Interrupted extends Error {}

/** Windows has no process groups, so there the tree under a running child is ended. */
function signalGroup({ pid, exitCode }: ChildProcess, signal: NodeJS.Signals): void {
  if (pid === undefined) return;
  if (!IS_WINDOWS) tolerating(['ESRCH', 'EPERM'], () => process.kill(-pid, signal));
  else if (exitCode === null) spawnSync('taskkill', ['/pid', String(pid), '/T', '/F'], { stdio: 'ignore' });
}

/** Runs a command in a shell, and ends all that it has started. */
export async function runCommand(command: string, options: CommandOptions): Promise<CommandResult> {
  const { cwd, env, limit, showsOutput } = options;
  const start = performance.now();
  const timers: NodeJS.Timeout[] = [];
  const stopped: { by?: NodeJS.Signals; timedOut: boolean } = { timedOut: false };
  const stop = (signal: NodeJS.Signals): void => {
    signalGroup(child, signal);
    timers.push(setTimeout(signalGroup, GRACE_MS, child, 'SIGKILL'));
  };
  // Outliving Ctrl-C lets the caller roll back a migration that was never verified.
  const passOn = (signal: NodeJS.Signals): void => {
    stopped.by = signal;
    stop(signal);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, passOn);

  // With no stdin, test runners do not enter their watch mode.
  const sink = showsOutput ? STDERR : 'pipe';
  const child = spawn(command, { shell: true, cwd, env, detached: !IS_WINDOWS, stdio: ['ignore', sink, sink] });
  const timeOut = (): void => {
    stopped.timedOut = true;
    stop('SIGTERM');
  };
  const limitTimer = setTimeout(timeOut, Math.min(limit * 1000, LONGEST_TIMER_MS));

  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (chunk: string) => {
      output += chunk;
      if (output.length > 2 * LONGEST_OUTPUT) output = output.slice(-LONGEST_OUTPUT);
    });
  }
  child.on('exit', () => {
    clearTimeout(limitTimer);
    signalGroup(child, 'SIGKILL');
    // A daemon that has left the group may hold the pipes open for good.
    timers.push(setTimeout(() => [child.stdout?.destroy(), child.stderr?.destroy()], GRACE_MS));
  });
  const failure = await new Promise<string | undefined>((resolve) => {
    child.on('error', (error) => {
      resolve(describeError(error));
    });
    child.on('close', (status, signal) => {
      if (signal) resolve(`killed by ${signal}`);
      else resolve(status === 0 ? undefined : `exit status ${String(status)}`);
    });
  });

  for (const timer of [limitTimer, ...timers]) clearTimeout(timer);
  for (const signal of STOP_SIGNALS) process.off(signal, passOn);
  const { by, timedOut } = stopped;
  if (by) throw new Interrupted(`\`${command}\` was interrupted by ${by}.`);
  return {
    failure: timedOut ? `stopped at its time limit of ${String(limit)} s` : failure,
    timedOut,
    output,
    seconds: (performance.now() - start) / 1000,
  };
}
