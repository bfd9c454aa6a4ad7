// Groups what is left by its root causes.

import type { FileResult, Finding } from '../../../codemods/plan/plan.js';
import type { ReasonCode } from '../../../codemods/plan/reasons.js';
import { groupBy } from '../../core/collections.js';

/** A finding that follows from no other. `files` are all that it makes bridged or kept, by their new names. */
export interface Cause extends Finding {
  files: string[];
}

/** An owner who migrates by hand leaves these files too. */
const MAY_STAY: ReasonCode[] = ['fixture', 'generated', 'excluded', 'tool-config'];

export function mayStay({ outcome, reasons }: FileResult): boolean {
  return outcome === 'native' || reasons.every(({ code }) => MAY_STAY.includes(code));
}

/** A fixture is data, and a generated file has its source elsewhere. */
export function isOwnModule({ reasons }: FileResult): boolean {
  return !reasons.some(({ code }) => code === 'fixture' || code === 'generated');
}

export function nameOf({ path, newPath }: FileResult): string {
  return newPath ?? path;
}

/** The cause that holds back the most files comes first. */
export function findCauses(files: FileResult[]): Cause[] {
  const effects = files.flatMap((file) => file.reasons.map((reason) => ({ file, root: reason.cause ?? reason })));
  return [...groupBy(effects, ({ root }) => JSON.stringify(root)).values()]
    .flatMap((same) =>
      same.slice(0, 1).map(({ root }) => ({ ...root, files: [...new Set(same.map(({ file }) => nameOf(file)))] })),
    )
    .sort((a, b) => b.files.length - a.files.length);
}
