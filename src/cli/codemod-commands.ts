import { type Command, InvalidArgumentError, Option } from 'commander';

import { DEFAULT_TARGET } from '../../codemods/plan/node-target.js';
import { SOURCE_FORMATS, type SourceFormat, TEST_RUNNERS } from '../../codemods/plan/plan.js';
import { UserError } from '../../codemods/plan/user-error.js';

import type { MigrateFlags, Planner } from './commands/migrate.js';
import type { Host } from './host.js';

export type PlannerLoader = () => Promise<Planner>;

/** Defines the commands that change a project. */
export function addCodemodCommands(
  program: Command,
  host: Host,
  loadPlanner: PlannerLoader,
  setStatus: (status: number) => void,
): void {
  const run = async (paths: string[], flags: MigrateFlags): Promise<void> => {
    if (flags.verify === undefined && !flags.verifyScripts && (flags.bisect || flags.verifyTimeout !== undefined)) {
      const flag = flags.bisect ? '--bisect' : '--verify-timeout';
      throw new UserError(`${flag} needs something to run. Add --verify-scripts or --verify <command>.`);
    }
    const [{ migrate }, planner] = await Promise.all([import('./commands/migrate.js'), loadPlanner()]);
    setStatus(await migrate(paths, flags, host, planner));
  };

  const migrate = program
    .command('migrate')
    .summary('convert a project to ES modules')
    .description('Convert a project to ES modules. What cannot be converted safely is bridged or kept, and reported.')
    .argument('[paths...]', 'files and folders to convert (default: ".")')
    .option('--exclude <glob>', 'leave matching files in their format (repeatable)', collect)
    .option('--from <formats>', `convert only these, with commas between: ${SOURCE_FORMATS.join(', ')}`, parseFormats)
    .option('--named-exports', 'then turn default exports into named ones')
    .option('--target-node <version>', 'the oldest Node that the result must run on', DEFAULT_TARGET)
    .addOption(new Option('--test-runner <name>', 'move the tests from Jest to this runner').choices(TEST_RUNNERS));
  addPlanOptions(migrate).action(run);

  const namedExports = program
    .command('named-exports')
    .summary('turn default exports into named ones')
    .description('Turn default exports into named ones, and update all that import them. What has to stay is reported.')
    .argument('[paths...]', 'files and folders whose default exports to convert (default: ".")')
    .option('--exclude <glob>', 'leave matching files as they are (repeatable)', collect);
  addPlanOptions(namedExports).action((paths: string[], flags: MigrateFlags) =>
    run(paths, { ...flags, from: [], namedExports: true }),
  );
}

/** What every codemod takes. */
function addPlanOptions(command: Command): Command {
  return command
    .option('--dry-run', 'print the diff and the report, and write nothing')
    .option('--verify <command>', 'run this before and after, and roll back if it fails after', requireCommand)
    .option('--verify-scripts', 'do the same with the build, type check, lint and test scripts of package.json')
    .option('--verify-timeout <seconds>', 'the time limit of each command that verifies', parseSeconds)
    .option('--bisect', 'if verification fails, find the files that cause it, keep those and write the rest')
    .addOption(
      new Option('--format <format>', 'how to print the report').choices(['text', 'json', 'markdown']).default('text'),
    )
    .option('--force', 'write even if git has uncommitted changes');
}

function collect(value: string, earlier: string[] | undefined): string[] {
  return [...(earlier ?? []), value];
}

/** `--verify "$UNSET"` would otherwise pass without checking anything. */
function requireCommand(value: string): string {
  if (value.trim() === '') throw new InvalidArgumentError('Give a command, such as "npm test".');
  return value;
}

function parseSeconds(value: string): number {
  const seconds = Number(value);
  if (!(seconds > 0)) throw new InvalidArgumentError('Give a number of seconds above 0.');
  return seconds;
}

function parseFormats(list: string, earlier: SourceFormat[] = []): SourceFormat[] {
  const formats = list.split(',').map((name) => {
    const format = SOURCE_FORMATS.find((known) => known === name.trim().toLowerCase());
    if (!format) throw new InvalidArgumentError(`"${name}" is not one of ${SOURCE_FORMATS.join(', ')}.`);
    return format;
  });
  return [...earlier, ...formats];
}
