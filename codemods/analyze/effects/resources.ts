// A resource is something that one piece of code can write and another can read: an environment variable, a global,
// the output, or the state of a module.

export const OUTPUT = 'output';
export const TIMERS = 'timers';
/** Files, the network, other processes and the clock. */
export const IO = 'world';
/** Written by code that may end the program, as a check of the environment does before the modules that need it load. */
export const GUARD = 'guard';
/** Written by code that may throw as it loads, and by a handler that would catch that. */
export const FAILURE = 'failure';
export const ANY = '*';

const SEPARATOR = '\0';

/** `builtin` is a standard global, or a method of a standard or built-in object, by its bare name. */
export function resource(kind: 'env' | 'global' | 'builtin', name: string): string {
  return kind + SEPARATOR + name;
}

/** Anything at all that a module or a package holds. */
export function stateOf(owner: string): string {
  return `state ${owner}`;
}

/** One property of its objects. */
export function slotOf(owner: string, name: string): string {
  return `slot ${owner}${SEPARATOR}${name}`;
}

function includes(resources: ReadonlySet<string>, wanted: string): boolean {
  const separator = wanted.indexOf(SEPARATOR);
  if (separator === -1 || resources.has(wanted)) return resources.has(wanted);
  const kind = wanted.slice(0, separator + 1);
  return wanted === kind + ANY ? [...resources].some((each) => each.startsWith(kind)) : resources.has(kind + ANY);
}

export function overlap(first: ReadonlySet<string>, second: ReadonlySet<string>): boolean {
  const [fewer, more] = first.size < second.size ? [first, second] : [second, first];
  for (const each of fewer) if (includes(more, each)) return true;
  return false;
}

export interface Effects {
  reads: Set<string>;
  writes: Set<string>;
}

/** The module or package whose state the resource is part of. */
export function ownerOf(name: string): string | undefined {
  return /^(?:state|slot) ([^\0]*)/.exec(name)?.[1];
}

export function noEffects(): Effects {
  return { reads: new Set(), writes: new Set() };
}

export function addEffects(total: Effects, { reads, writes }: Effects): void {
  for (const each of reads) total.reads.add(each);
  for (const each of writes) total.writes.add(each);
}

/** Whether it could matter which of the two runs first. */
export function interfere(first: Effects, second: Effects): boolean {
  return (
    overlap(first.writes, second.reads) || overlap(first.writes, second.writes) || overlap(first.reads, second.writes)
  );
}

/** What code that we cannot see may do when it is run for its effect alone. */
export const SET_UP = [resource('env', ANY), resource('global', ANY), OUTPUT];

/** What any package may read as it loads: a patched builtin, and whatever unknown set-up code has written. */
export const AMBIENT_READS = [resource('env', ''), resource('global', ''), resource('builtin', ANY)];

/** Whether the resource is a part of the machine or the process. */
export function isEnvironmentRead(name: string): boolean {
  return name === IO || /^(?:env|global)\0/.test(name);
}

/** The name of the one environment variable, part of `process` or global that the resource is. */
export function settingOf(name: string): string | undefined {
  return /^(?:env|global)\0(?:process\.)?([^*]+)$/.exec(name)?.[1];
}
