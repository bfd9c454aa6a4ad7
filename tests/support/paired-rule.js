import { createLinter, createProject, reportsIn } from './lint-project.js';

/** Lints the first of `files` with one rule. Gives the text of each report, its first message, and what its suggestion makes. */
export async function lintPaired(rule, files, languageOptions = {}) {
  const [[name, code]] = Object.entries(files);
  const dir = createProject({ 'package.json': {}, ...files });
  const results = await createLinter(dir, [rule], { fix: true, configs: [{ languageOptions }] }).lintFiles(name);
  const reports = reportsIn(dir, results);
  const { range, text } = reports[0]?.suggestions?.[0]?.fix ?? {};
  const lines = code.split('\n');
  return {
    fixed: results[0].output,
    spans: reports.map(({ line, column, endColumn }) => lines[line - 1].slice(column - 1, endColumn - 1)),
    kinds: reports.map(({ messageId }) => messageId),
    message: reports[0]?.message,
    suggestion: reports[0]?.suggestions?.[0]?.messageId,
    suggested: range && code.slice(0, range[0]) + text + code.slice(range[1]),
  };
}
