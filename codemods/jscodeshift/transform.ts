import { positionAt } from '../../src/core/text/lines.js';
import { convertFile, type FileFormat } from '../single-file/index.js';

/** The parts of jscodeshift's arguments that a transform of ours uses. Its parser is not among them: we splice text. */
export interface FileInfo {
  path: string;
  source: string;
}

export interface Api {
  report?: (message: string) => void;
  stats?: (name: string) => void;
}

/** Gives the new text, the same text for a file in another format, and nothing for one that it declines. */
export type Transform = (file: FileInfo, api?: Api) => string | undefined;

export function transformFor(format: FileFormat): Transform {
  return ({ path, source }, { report, stats } = {}) => {
    const result = convertFile(format, { path, text: source });
    if (result.kind === 'unchanged') return source;
    const reasons = result.kind === 'refused' ? [result.reason] : result.bridged;
    const outcome = result.kind === 'refused' ? 'kept' : reasons.length > 0 ? 'bridged' : 'native';
    stats?.(outcome);
    for (const { code, message, offset } of reasons) {
      const { line, column } = positionAt(source.replace(/^\uFEFF/, ''), offset);
      report?.(
        `${line}:${column} ${outcome} (${code}): ${message}${outcome === 'kept' ? ' Try `esmith migrate`, which sees the whole project.' : ''}`,
      );
    }
    return result.kind === 'converted' ? result.text : undefined;
  };
}
