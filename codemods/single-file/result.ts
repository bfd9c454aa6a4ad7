import type { Reason } from '../plan/reasons.js';

export interface SourceFile {
  path: string;
  /** This is used in place of the text on disk. */
  text: string;
}

export type FileConversion =
  /** `bridged` says why it keeps `createRequire`, and is empty if it does not. */
  | { kind: 'converted'; text: string; bridged: Reason[] }
  /** The reason's offset is in the given text, past any byte order mark. */
  | { kind: 'refused'; reason: Reason }
  | { kind: 'unchanged' };

export const UNCHANGED: FileConversion = { kind: 'unchanged' };

export function refusal(code: Reason['code'], message: string, offset = 0): FileConversion {
  return { kind: 'refused', reason: { code, message, offset } };
}
