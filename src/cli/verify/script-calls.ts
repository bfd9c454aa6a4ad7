// Follows a script through its hooks and the scripts that it calls, to see what it would start.

import path from 'node:path';

import picomatch from 'picomatch';

import { runsIn } from '../../../codemods/project/tool-uses.js';
import { type Command, parseCommands, type Word } from '../../core/config/commands.js';
import { isJsonObject, type Manifest } from '../../core/packages/manifest.js';
import { TOOLS } from '../../tools/index.js';
import { commandsOf, type RunCondition, type Tool, type ToolRun } from '../../tools/tool.js';

export interface ScriptPackage {
  folder: string;
  manifest: Manifest;
}

interface Call {
  owner: ScriptPackage;
  name: string;
  /** What follows `--`, and is added to the script's text. */
  args: string[];
  /** It is made in every package of the workspace. */
  isEverywhere?: boolean;
}

/** What these flags do needs no knowledge of the program. */
const ANY_PROGRAM = { keepsRunning: ['--watch', '--watchAll'], rewritesSources: ['--fix', '--write'] };
const EFFECTS = { keepsRunning: 'starts a watcher or a server', rewritesSources: 'rewrites files' };
/** Such a script may be a plain `node app.js`, which shows nothing. */
const SERVER_SCRIPT = /^(?:start|dev|serve|watch)(?::|$)/;
const IN_ALL_PACKAGES = ['--workspaces', '-ws', '--ws', '-r', '--recursive', 'workspaces'];
const IN_SOME_PACKAGES = `-w --workspace workspace -F --filter --scope --ignore --since --include --exclude --projects
  affected --prefix -C --dir --cwd`.split(/\s+/);

export function scriptsOf({ manifest: { scripts } }: ScriptPackage): Map<string, string> {
  const entries = Object.entries(isJsonObject(scripts) ? scripts : {});
  return new Map(entries.flatMap(([name, text]) => (typeof text === 'string' ? [[name, text]] : [])));
}

/** `--watchAll=false` and `--watch false` switch a flag off. */
function hasAny(words: Word[], flags: string[]): boolean {
  return words.some(({ value }, index) => {
    const [flag = '', given = words[index + 1]?.value] = value.split('=');
    return flags.includes(flag) && given !== 'false';
  });
}

function holds(condition: RunCondition, run: ToolRun): boolean {
  return Array.isArray(condition) ? hasAny(run.args, condition) : condition === true || condition(run);
}

function runsOf(tool: Tool, commands: Command[]): ToolRun[] {
  // A word such as `watch` or `serve` is a program only where nothing else is.
  return runsIn(commands, commandsOf(tool), tool.keepsRunning !== true);
}

function obstacleIn(commands: Command[]): string | undefined {
  for (const effect of ['keepsRunning', 'rewritesSources'] as const) {
    const command =
      commands.find(({ words }) => hasAny(words, ANY_PROGRAM[effect])) ??
      TOOLS.flatMap((tool) => {
        const condition = tool[effect];
        return condition ? runsOf(tool, commands).filter((run) => holds(condition, run)) : [];
      })[0]?.command;
    if (command) return `\`${command.words.map(({ value }) => value).join(' ')}\` ${EFFECTS[effect]}`;
  }
  return undefined;
}

/** Any argument that names a script counts as a call: one too many only makes us more careful. */
function callsIn(commands: Command[], owner: ScriptPackage, workspace: ScriptPackage[]): Call[] {
  const changesFolder = runsIn(commands, ['cd']).length > 0;
  const nodeRuns = runsIn(commands, ['node']).flatMap(({ valuesOf }) => valuesOf('--run'));
  const calls = TOOLS.filter(({ runsScripts }) => runsScripts).flatMap((tool) =>
    runsOf(tool, commands).flatMap((run) => {
      const values = run.args.map(({ value }) => value);
      const end = values.includes('--') ? values.indexOf('--') : values.length;
      const own = run.args.slice(0, end);
      const isFiltered = changesFolder || hasAny(own, IN_SOME_PACKAGES);
      const isSpread = tool.runsScripts === 'workspace' || hasAny(own, IN_ALL_PACKAGES);
      // `concurrently npm:lint:*`, `run-s "lint -- -q"` and `nx run-many --target=test`
      const patterns = own.map(({ value }) => value.replace(/^(?:npm|pnpm|yarn|bun):|^--targets?=|\s.*/gs, ''));
      const isCalled = picomatch(patterns.filter((pattern) => /^[\w*]/.test(pattern)));
      return (isFiltered || isSpread ? workspace : [owner]).flatMap((each) =>
        [...scriptsOf(each).keys()]
          .filter((name) => isCalled(name))
          .map((name): Call => {
            // Only npm needs the `--`.
            const isPlain =
              !isFiltered && !isSpread && end === values.length && /^(?:pnpm|yarn|bun)$/.test(run.program.value);
            const args = values.slice((isPlain ? values.indexOf(name) : end) + 1);
            return { owner: each, name, args, isEverywhere: isSpread && !isFiltered };
          }),
      );
    }),
  );
  return [...calls, ...nodeRuns.map(({ value }) => ({ owner, name: value, args: [] }))];
}

/** Gives the reason not to run a script, if any, and the packages in which it runs scripts for certain. */
export function followScript(
  start: ScriptPackage,
  script: string,
  workspace: ScriptPackage[],
): { obstacle: string | undefined; covers: Set<ScriptPackage> } {
  const covers = new Set<ScriptPackage>();
  const seen = new Set<string>();
  const pending: Call[] = [{ owner: start, name: script, args: [] }];
  for (const { owner, name, args, isEverywhere } of pending) {
    if (isEverywhere && name === script) covers.add(owner);
    // Each argument counts once, since they would pile up in a script that calls itself.
    const key = JSON.stringify([owner.folder, name, [...new Set(args)].sort()]);
    if (seen.has(key)) continue;
    seen.add(key);
    if (SERVER_SCRIPT.test(name)) return { obstacle: `it runs the script \`${name}\`, which may never end`, covers };

    const scripts = scriptsOf(owner);
    const texts = [scripts.get(`pre${name}`), [scripts.get(name), ...args].join(' '), scripts.get(`post${name}`)];
    const file = path.join(owner.folder, 'package.json');
    const commands = texts.flatMap((text) => parseCommands(file, text ?? '', (offset) => offset));
    const obstacle = obstacleIn(commands.filter((command) => (command.parent ?? command).words[0]?.value !== 'echo'));
    if (obstacle !== undefined) return { obstacle, covers };
    pending.push(...callsIn(commands, owner, workspace));
  }
  return { obstacle: undefined, covers };
}
