import type { Progress } from '../../codemods/plan/plan.js';

import type { Host } from './host.js';
import { isTerminal } from './style.js';

const CLEAR_LINE = '\r\x1B[K';

/** The stages of planning, and the writing that follows them. */
export interface Step extends Omit<Progress, 'stage'> {
  stage: Progress['stage'] | 'write';
}

const STAGE_LABELS: Record<Step['stage'], string> = {
  discover: 'Finding files',
  read: 'Reading',
  decide: 'Deciding',
  rewrite: 'Rewriting',
  check: 'Checking',
  format: 'Formatting',
  write: 'Writing',
};

/**
 * Shows one line on a terminal while `work` runs. It is drawn from the callback, since the work is synchronous and
 * a spinner's timer would never fire.
 */
export async function withProgress<Result>(
  host: Host,
  work: (onProgress?: (step: Step) => void) => Result | Promise<Result>,
): Promise<Result> {
  if (!isTerminal(host.stderr, host.env)) return work();

  let shown = '';
  try {
    return await work(({ stage, done, total }) => {
      // Once a percent is enough, and a terminal may be slow.
      const state = `${stage} ${Math.floor((100 * done) / total)}`;
      if (state !== shown) host.stderr.write(CLEAR_LINE + STAGE_LABELS[stage] + (total > 1 ? ` ${done}/${total}` : ''));
      shown = state;
    });
  } finally {
    host.stderr.write(CLEAR_LINE);
  }
}
