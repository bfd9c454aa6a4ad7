import { positionAt } from '../../src/core/text/lines.js';

import type { Finding } from './plan.js';
import { NEXT_STEPS, type Reason } from './reasons.js';

/** `text` is that of the file `name` after the migration, and the reason's offset is one into it. */
export function findingIn(name: string, text: string, { code, message, offset }: Reason): Finding {
  return { code, path: name, ...positionAt(text, Math.min(offset, text.length)), message, nextStep: NEXT_STEPS[code] };
}
