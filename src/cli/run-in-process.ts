import type { PlannerLoader } from './codemod-commands.js';
import { describeError, errorCode } from './errors.js';
import { EXIT_FAILURE, type Host, tell } from './host.js';
import { runProgram } from './program.js';

/** Sets `exitCode` and never calls `process.exit`, which would cut off output that a pipe has yet to take. */
export async function runInProcess(loadPlanner: PlannerLoader): Promise<void> {
  const host: Host = process;
  process.stderr.on('error', () => {
    // There is nowhere left to report it, and a migration under way must not die of it.
  });
  process.stdout.on('error', (error) => {
    if (errorCode(error) === 'EPIPE') return;
    tell(host, `Cannot write the output: ${describeError(error)}.`);
    process.exitCode = EXIT_FAILURE;
  });

  const status = await runProgram(process.argv.slice(2), host, loadPlanner);
  process.exitCode ??= status;
}
