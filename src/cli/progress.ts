import type { Progress } from '../../codemods/plan/plan.js';

import type { Host } from './host.js';
import { isTerminal } from './style.js';

const CLEAR_LINE = '\r\x1B[K';

const STAGE_LABELS: Record<Progress['stage'], string> = {
  discover: 'Finding files',
  read: 'Reading',
  decide: 'Deciding',
  rewrite: 'Rewriting',
  check: 'Checking',
};

/**
 * Shows one line on a terminal while `work` runs. It is drawn from the callback, since the work is synchronous and
 * a spinner's timer would never fire.
 */
export async function withProgress<Result>(
  host: Host,
  work: (onProgress?: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  if (!isTerminal(host.stderr, host.env)) return work();

  let shown = '';
  try {
    return await work(({ stage, done, total }) => {
      const line = STAGE_LABELS[stage] + (total > 0 ? ` ${Math.floor((100 * done) / total)}%` : '');
      if (line !== shown) host.stderr.write(CLEAR_LINE + line);
      shown = line;
    });
  } finally {
    host.stderr.write(CLEAR_LINE);
  }
}
