import { positionAt } from '../../src/core/text/lines.js';
import { convertFile, type FileFormat } from '../single-file/index.js';

export interface Request {
  format: FileFormat;
  path: string;
  source: string;
}

/** A conversion in jscodeshift's terms. */
export interface Outcome {
  /** The new text, the same text for a file in another format, and nothing for one that is declined. */
  text?: string;
  stat?: 'native' | 'bridged' | 'kept';
  reports: string[];
}

export function outcomeOf({ format, path, source }: Request): Outcome {
  const result = convertFile(format, { path, text: source });
  if (result.kind === 'unchanged') return { text: source, reports: [] };
  const reasons = result.kind === 'refused' ? [result.reason] : result.bridged;
  const stat = result.kind === 'refused' ? 'kept' : reasons.length > 0 ? 'bridged' : 'native';
  const advice = stat === 'kept' ? ' Try `esmith migrate`, which sees the whole project.' : '';
  const reports = reasons.map(({ code, message, offset }) => {
    const { line, column } = positionAt(source.replace(/^\uFEFF/, ''), offset);
    return `${line}:${column} ${stat} (${code}): ${message}${advice}`;
  });
  return { text: result.kind === 'converted' ? result.text : undefined, stat, reports };
}
