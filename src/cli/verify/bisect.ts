// Runs the search for culprits on real plans, and says how it ended.

import { createHash } from 'node:crypto';
import path from 'node:path';

import type { Finding, MigrationPlan } from '../../../codemods/plan/plan.js';
import { byPath } from '../../core/collections.js';
import { tell } from '../host.js';
import { count, someOf } from '../wording.js';

import { excerptOf, firstError } from './output.js';
import { type Culprits, type Experiment, findCulprits, type SearchResult } from './search.js';
import { changedModules, rankerFor } from './suspects.js';
import type { TrialContext, Trials } from './trials.js';
import type { Culprit, Failure, Replan } from './verification.js';

export type Bisection = { plan: MigrationPlan; culprits: Culprit[] } | { failure: Failure; advice: string };

/** Enough of an output to rank the files by. That of every trial is held until the end. */
const LONGEST_OUTPUT = 1024 * 1024;

/** Different sets of kept files often give the same changes, which need only one run. */
function digestOf({ changes }: MigrationPlan): string {
  const hash = createHash('sha256');
  for (const change of changes) {
    const after = change.kind === 'delete' ? new Uint8Array() : change.after;
    hash.update(JSON.stringify([change.kind, change.path, 'newPath' in change && change.newPath, after.length]));
    hash.update(after);
  }
  return hash.digest('hex');
}

function adviceFor(result: Exclude<SearchResult, { kind: 'found' }>): string {
  const { label } = result.failure;
  if (result.kind === 'too-many') {
    return `${label} still fails with ${count(result.files.length, 'file')} kept: ${someOf(result.files, Infinity)}. Fix what they have in common, or leave them out with --exclude.`;
  }
  return result.kind === 'flaky'
    ? `${label} is flaky: it both passed and failed on the same files, so no file can be blamed. Run it again, or verify with a steadier command.`
    : `${label} fails whichever files are kept. The cause is another change, such as one to package.json, or something that an earlier run of it left behind.`;
}

/** Adds what failed to the findings of the kept files. */
function explain(plan: MigrationPlan, culprits: Culprits): MigrationPlan {
  const withCause = <Result extends { reasons: Finding[] }>(result: Result): Result => ({
    ...result,
    reasons: result.reasons.map((finding) => {
      const failure = finding.code === 'verification-failed' ? culprits.get(finding.path) : undefined;
      if (!failure) return finding;
      const error = firstError(failure.output);
      const cause = `${failure.label} failed (${failure.reason})${error === undefined ? '.' : `: ${error}`}`;
      return { ...finding, message: `${finding.message} ${cause}` };
    }),
  });
  return { ...plan, files: plan.files.map(withCause), defaultExports: plan.defaultExports?.map(withCause) };
}

/** `whole` has just failed. If a plan is given back, it has passed and is on the disk. */
export async function bisect(
  whole: MigrationPlan,
  failure: Failure,
  replan: Replan,
  trials: Trials,
  { root, checks, host }: TrialContext,
): Promise<Bisection> {
  const keyOf = (files: string[]): string => JSON.stringify(files.toSorted());
  const summaryOf = (plan: MigrationPlan): { digest: string; changed: string[] } => ({
    digest: digestOf(plan),
    changed: changedModules(plan),
  });
  const summaries = new Map([[keyOf([]), summaryOf(whole)]]);
  const results = new Map<string, Failure | undefined>([[digestOf(whole), failure]]);
  let latest = { key: keyOf([]), plan: whole };

  const planKeeping = async (files: string[]): Promise<MigrationPlan> => {
    const key = keyOf(files);
    if (key === latest.key) return latest.plan;
    // A plan is made from the original files.
    trials.takeBack();
    latest = { key, plan: files.length === 0 ? whole : await replan(files.map((file) => path.join(root, file))) };
    summaries.set(key, summaryOf(latest.plan));
    return latest.plan;
  };
  const summaryKeeping = async (files: string[]): Promise<{ digest: string; changed: string[] }> =>
    summaries.get(keyOf(files)) ?? summaryOf(await planKeeping(files));

  const rank = rankerFor(root, checks.outputBefore);
  const lab: Experiment = {
    async tryKeeping(files, isRepeat) {
      const { digest } = await summaryKeeping(files);
      if (results.has(digest) && !isRepeat) return results.get(digest);
      const plan = await planKeeping(files);
      const kept = files.length === 0 ? 'no file' : files.length === 1 ? someOf(files) : count(files.length, 'file');
      tell(host, `Run ${checks.runs + 1}: keeping ${kept}${isRepeat ? ', to see that the result repeats' : ''}.`);
      const result = await trials.run(plan);
      tell(host, result ? `${result.label} failed (${result.reason}).` : 'It passed.');
      results.set(digest, result && { ...result, output: result.output.slice(-LONGEST_OUTPUT) });
      return result;
    },
    rank(files, { output }) {
      trials.takeBack();
      return rank(files, output);
    },
    async keptAlongWith(files, others) {
      const stillChanged = new Set((await summaryKeeping([...others, ...files])).changed);
      const given = new Set(files);
      return (await summaryKeeping(others)).changed.filter((each) => !given.has(each) && !stillChanged.has(each));
    },
  };

  const files = changedModules(whole);
  tell(host, `Searching ${count(files.length, 'changed file')} for the cause.`);
  const result = await findCulprits(lab, files, failure);
  if (result.kind !== 'found') return { failure: result.failure, advice: adviceFor(result) };

  const kept = [...result.culprits.keys()];
  const plan = await planKeeping(kept);
  const lateFailure = trials.current === plan ? results.get(digestOf(plan)) : await lab.tryKeeping(kept, true);
  if (lateFailure) return { failure: lateFailure, advice: adviceFor({ kind: 'flaky', failure: lateFailure }) };
  const culprits = [...result.culprits].map(([file, { command, reason, output }]) => ({
    path: file,
    command,
    reason,
    output: excerptOf(output),
  }));
  return { plan: explain(plan, result.culprits), culprits: culprits.sort(byPath) };
}
