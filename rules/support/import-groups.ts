import { matchesSpecifier } from '../../src/core/project/globs.js';
import type { Origin } from '../../src/core/resolution/origin.js';

export type Kind = Origin | 'index' | 'type';

export interface PatternGroup {
  name?: string;
  pattern?: string | string[];
  regex?: string;
}

export type Member = Kind | PatternGroup;

export interface Group {
  rank: number;
  /** A plural, for messages. */
  name: string;
}

export const KIND_NAMES: Record<Kind, string> = {
  builtin: 'builtins',
  package: 'packages',
  alias: 'internal aliases',
  parent: 'parents',
  sibling: 'siblings',
  index: 'index imports',
  type: 'type imports',
};

export const DEFAULT_GROUPS: Kind[] = ['builtin', 'package', 'alias', 'parent', 'sibling'];

const INDEX = /^\.(?:\/(?:index(?:\.\w+)?)?)?$/;

function nameOf(member: Member): string {
  if (typeof member === 'string') return KIND_NAMES[member];
  return member.name ?? `imports that match ${[member.pattern ?? [], member.regex ?? []].flat().join(', ')}`;
}

function testOf({ pattern = [], regex }: PatternGroup): (specifier: string) => boolean {
  const globs = [pattern].flat();
  const expression = regex === undefined ? undefined : new RegExp(regex);
  return (specifier) => expression?.test(specifier) === true || matchesSpecifier(globs, specifier);
}

/** Puts imports into the groups that the `groups` option lists. */
export class ImportGroups {
  readonly #byKind = new Map<Kind, Group>();
  readonly #patterns: { matches: (specifier: string) => boolean; group: Group }[] = [];
  readonly #others: Group;

  constructor(groups: readonly (Member | Member[])[]) {
    for (const [rank, listed] of groups.entries()) {
      const members = [listed].flat();
      const group = { rank, name: members.map(nameOf).join(' and ') };
      for (const member of members) {
        if (typeof member !== 'string') this.#patterns.push({ matches: testOf(member), group });
        else if (!this.#byKind.has(member)) this.#byKind.set(member, group);
      }
    }
    this.#others = { rank: groups.length, name: 'other imports' };
  }

  groupOf(specifier: string, origin: Origin, isType: boolean): Group {
    const byKind = this.#byKind;
    const types = isType ? byKind.get('type') : undefined;
    if (types) return types;
    for (const { matches, group } of this.#patterns) if (matches(specifier)) return group;
    const index = byKind.get('index');
    return index && INDEX.test(specifier) ? index : (byKind.get(origin) ?? this.#others);
  }
}
