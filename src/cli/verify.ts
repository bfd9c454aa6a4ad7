import { spawn } from 'node:child_process';

import { describeError } from './errors.js';
import type { Host } from './host.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const STDERR = 2;

/** Runs the user's command in a shell, and gives how it failed, if it did. Its output goes straight to stderr. */
export async function runVerifyCommand(command: string, host: Host): Promise<string | undefined> {
  let interruption: string | undefined;
  // Outliving Ctrl-C lets the caller roll back a migration that was never verified.
  const passOn = (signal: NodeJS.Signals): void => {
    interruption = `interrupted by ${signal}`;
    child.kill(signal);
  };
  for (const signal of STOP_SIGNALS) process.once(signal, passOn);

  // With no stdin, test runners do not enter their watch mode.
  const child = spawn(command, { shell: true, cwd: host.cwd(), env: host.env, stdio: ['ignore', STDERR, STDERR] });
  const failure = await new Promise<string | undefined>((resolve) => {
    child.on('error', (error) => {
      resolve(describeError(error));
    });
    child.on('exit', (status, signal) => {
      if (signal) resolve(`killed by ${signal}`);
      else resolve(status === 0 ? undefined : `exit status ${String(status)}`);
    });
  });

  for (const signal of STOP_SIGNALS) process.off(signal, passOn);
  return interruption ?? failure;
}
