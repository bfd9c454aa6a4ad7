import { getSystemErrorMap } from 'node:util';

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** A phrase with no full stop. For a system error it leaves out the path, often that of a temporary file. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const known = [...getSystemErrorMap().values()].find(([code]) => code === errorCode(error));
  return known ? `${known[1]} (${known[0]})` : error.message.replace(/\.$/, '');
}

/** Runs `action`, and gives `undefined` if it fails with one of `codes`. */
export function tolerating<Result>(codes: string[], action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (codes.includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}

/** For tidying up, where a system error harms nothing and must not hide the real outcome. */
export function bestEffort(action: () => void): void {
  try {
    action();
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
  }
}
