import { type Command, InvalidArgumentError, Option } from 'commander';

import type { GraphFlags } from './commands/graph.js';
import type { Host } from './host.js';

function addValue(value: string, earlier: string[] = []): string[] {
  if (value === '') throw new InvalidArgumentError('It cannot be empty.');
  return [...earlier, value];
}

function addAlias(value: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, target] = /^([^=]+)=(.+)$/.exec(value) ?? [];
  if (name === undefined || target === undefined) throw new InvalidArgumentError('Write it like @=./src.');
  return { ...earlier, [name]: target };
}

export function addGraphCommand(program: Command, host: Host, setStatus: (status: number) => void): void {
  program
    .command('graph')
    .summary('print the module graph, or its cycles')
    .description('Print which files import which, as the no-cycles rule sees them.')
    .argument('[paths...]', 'files and folders to show (default: ".")')
    .option('--cycles', 'show only the circular imports and which to remove, and exit 1 if there are any')
    .addOption(
      new Option('--format <format>', 'how to print it').choices(['text', 'json', 'mermaid', 'dot']).default('text'),
    )
    .option('--type-imports', 'also count imports that the compiler erases')
    .option('--dynamic-imports', 'also count import(), and require inside a function')
    .option('--exclude <glob>', 'leave matching files out (repeatable)', addValue)
    .option('--alias <name=path>', "follow a bundler's alias (repeatable)", addAlias)
    .option('--condition <name>', 'also match this condition in exports and imports maps (repeatable)', addValue)
    .action(async (paths: string[], flags: GraphFlags) => {
      const { graph } = await import('./commands/graph.js');
      setStatus(await graph(paths, flags, host));
    });
}
