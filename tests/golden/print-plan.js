import { structuredPatch } from 'diff';

const latin1 = (bytes = []) => Buffer.from(bytes).toString('latin1');

/** Carriage returns and bytes beyond ASCII are escaped, so that git and editors leave them alone. */
const escapeBytes = (line) => line.replaceAll(/[^\t -~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16)}`);

const printFinding = ({ path, line, column, code, message }) => `  ${path}:${line}:${column} [${code}] ${message}`;

function printChange({ kind, path, newPath, before, after }) {
  const { hunks } = structuredPatch('', '', latin1(before), latin1(after), '', '', { context: 1 });
  return [
    '',
    `== ${kind} ${path}${newPath ? ` -> ${newPath}` : ''}`,
    ...hunks.flatMap(({ oldStart, lines }) => [`@@ ${oldStart}`, ...lines.map(escapeBytes)]),
  ];
}

/** A plan as text: its outcomes and findings in order, and a diff of each file. */
export function printPlan({ files, defaultExports = [], notes, consumerNotices, changes }) {
  const lines = [
    ...files.flatMap(({ outcome, format, path, newPath, reasons }) => [
      `${outcome} ${format} ${path}${newPath ? ` -> ${newPath}` : ''}`,
      ...reasons.map(printFinding),
    ]),
    ...defaultExports.flatMap(({ path, names, reasons }) => [
      `default of ${path}: ${names.join(', ') || 'stays'}`,
      ...reasons.map(printFinding),
    ]),
    ...(notes.length > 0 ? ['notes', ...notes.map(printFinding)] : []),
    ...consumerNotices.flatMap(({ packageName, messages }) => [
      `for users of ${packageName}`,
      ...messages.map((message) => `  ${message}`),
    ]),
    ...changes.flatMap(printChange),
  ];
  return `${lines.join('\n')}\n`;
}
