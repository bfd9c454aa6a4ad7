import { planMigration } from '../../codemods/index.js';
import { runProgram } from '../../src/cli/program.js';

/**
 * Runs `esmith <args>` from the source, in this process, and gives its JSON report. Throws unless it exits 0.
 *
 * @param {string[]} args
 * @param {{ cwd: string, stateDir: string }} folders The journal goes to `stateDir`, which must be outside the project.
 */
export async function runCodemod(args, { cwd, stateDir }, planner = planMigration) {
  const output = { stdout: '', stderr: '' };
  const into = (stream) => ({ write: (chunk) => (output[stream] += Buffer.from(chunk).toString()) });
  const host = {
    cwd: () => cwd,
    env: { PATH: process.env.PATH, ESMITH_STATE_DIR: stateDir, ESMITH_DEBUG: '1' },
    stdout: into('stdout'),
    stderr: into('stderr'),
  };
  const status = await runProgram([...args, '--format', 'json'], host, async () => planner);
  if (status !== 0) throw new Error(`esmith ${args.join(' ')} exited with ${status}:\n${output.stderr}`);
  return JSON.parse(output.stdout);
}

/** The plan that `esmith <args>` would carry out. */
export async function dryRun(args, folders) {
  let plan;
  await runCodemod([...args, '--dry-run'], folders, async (options) => (plan = await planMigration(options)));
  return plan;
}

export function migrate(args, folders) {
  return runCodemod(['migrate', ...args], folders);
}

/** Every reason and note in a report, each with the `names` that its file has before and after the migration. */
export function findingsOf({ files, notes, changes, defaultExports = [] }) {
  const oldName = (name) => changes.find(({ newPath }) => newPath === name)?.path ?? name;
  return [
    ...[...files, ...defaultExports].flatMap(({ path, newPath = path, reasons }) =>
      reasons.map((reason) => ({ ...reason, names: [path, newPath] })),
    ),
    ...notes.map((note) => ({ ...note, names: [oldName(note.path), note.path] })),
  ];
}
