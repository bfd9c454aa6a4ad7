import { positionAt } from '../../src/core/text/lines.js';

import type { Finding } from './plan.js';
import { NEXT_STEPS, type Reason } from './reasons.js';

/** `text` is that of the file `name` after the migration, and the reason's offset is one into it. */
export function findingIn(name: string, text: string, { code, message, offset }: Reason): Finding {
  return { code, path: name, ...positionAt(text, Math.min(offset, text.length)), message, nextStep: NEXT_STEPS[code] };
}

/** Gives a finding, and its cause, the places that they have after further edits. */
export function moveFinding(finding: Finding, move: (each: Finding) => Finding): Finding {
  return { ...move(finding), ...(finding.cause && { cause: move(finding.cause) }) };
}
