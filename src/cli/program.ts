import { createRequire } from 'node:module';
import { inspect } from 'node:util';

import { Command, CommanderError } from 'commander';

import { UserError } from '../../codemods/plan/user-error.js';

import { addCodemodCommands, type PlannerLoader } from './codemod-commands.js';
import { addGraphCommand } from './graph-command.js';
import { EXIT_FAILURE, EXIT_SUCCESS, type Host, tell } from './host.js';

const { version } = createRequire(import.meta.url)('eslint-plugin-esmith/package.json') as { version: string };

const EXIT_STATUS_HELP = `
Exit status:
  0  done, even with bridged or kept files
  1  verification failed, or --cycles found one
  2  misuse or failure`;

/** Runs one command line and gives its exit status. Each command loads its code only when chosen. */
export async function runProgram(args: string[], host: Host, loadPlanner: PlannerLoader): Promise<number> {
  let status = EXIT_SUCCESS;
  const program = new Command('esmith')
    .description('Move a project to ES modules without breaking it.')
    .version(version)
    .addHelpText('afterAll', EXIT_STATUS_HELP)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => host.stdout.write(text),
      writeErr: (text) => host.stderr.write(text),
      outputError: (text) => {
        tell(host, text.replace(/^error: /, ''));
      },
    });

  addCodemodCommands(program, host, loadPlanner, (result) => (status = result));
  addGraphCommand(program, host, (result) => (status = result));

  program
    .command('undo')
    .summary('take back the last migration')
    .description('Restore the files of the last migration of this project, unless they have been edited since.')
    .action(async () => {
      const { undo } = await import('./commands/undo.js');
      await undo(host);
    });

  try {
    await program.parseAsync(args, { from: 'user' });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT_SUCCESS : EXIT_FAILURE;
    reportFailure(error, host);
    return EXIT_FAILURE;
  }
}

function reportFailure(error: unknown, host: Host): void {
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof UserError) tell(host, message);
  else tell(host, `Unexpected error: ${message} (set ESMITH_DEBUG=1 for a stack trace)`);
  if (host.env.ESMITH_DEBUG) host.stderr.write(`${inspect(error)}\n`);
}
