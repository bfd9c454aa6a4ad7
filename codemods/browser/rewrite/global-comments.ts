import type { RepairContext } from '../../read/repairs/repaired-source.js';
import { isPlatform } from '../read/names.js';

const LOADER_NAMES = /^(?:define|require|requirejs|System)$/;

/** Takes out of a linter's `global` comment the names that are imports or variables now, or gone with the loader. */
export function pruneGlobalComments({ syntax: { comments, bindings }, editor }: RepairContext): void {
  for (const { type, value, start, end } of comments) {
    const [, head, list = '', tail = ''] = /^(\s*(?:globals?|exported)\s+)([\w$\s,:]*?)(\s*)$/.exec(value) ?? [];
    if (type !== 'Block' || head === undefined) continue;
    const entries = list.match(/[\w$]+(?:\s*:\s*\w+)?/g) ?? [];
    const kept = entries.filter((entry) => {
      const [name = ''] = entry.split(/\s*:/);
      return bindings.free.has(name) || !(bindings.top.set.has(name) || LOADER_NAMES.test(name));
    });
    // Libraries that the loader used to pass in are globals now, so they are added to the list.
    if (entries.some((entry) => LOADER_NAMES.test(entry) && !kept.includes(entry)))
      kept.push(...[...bindings.free.keys()].filter((name) => !isPlatform(name) && !list.includes(name)));
    if (kept.length === 0) editor.removeStatement([start, end]);
    else if (kept.join() !== entries.join()) editor.replace([start, end], `/*${head}${kept.join(', ')}${tail}*/`);
  }
}
