/**
 * The one loop of every planner. An attempt gives its result, or the failures that it found. It is then made again with
 * all the failures so far, and has to convert less for each, so the attempts come to an end.
 */
export async function planWithRetries<Failure, Result extends object>(
  attempt: (failures: readonly Failure[]) => Result | Failure[] | Promise<Result | Failure[]>,
): Promise<Result> {
  const failures: Failure[] = [];
  for (;;) {
    const outcome = await attempt(failures);
    if (!Array.isArray(outcome)) return outcome;
    failures.push(...outcome);
  }
}
