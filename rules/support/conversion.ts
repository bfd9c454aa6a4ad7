import type { TSESLint } from '@typescript-eslint/utils';

import type * as SingleFile from '../../codemods/single-file/index.js';
import { isTypeScript } from '../../src/core/project/file-kinds.js';
import { positionAt } from '../../src/core/text/lines.js';

import { isEmbedded, lintedFile, type RuleContext } from './linted-file.js';
import { hasModuleSyntax } from './module-statements.js';
import { loadOwnModule } from './own-package.js';

export type ConversionMessageId = 'convert' | 'convertWithBridge';

/** `duty` is what the user has to do after the conversion. */
export function conversionMessages(duty = ''): Record<ConversionMessageId, string> {
  return {
    convert: `Convert this file to an ES module. ${duty}`.trim(),
    convertWithBridge:
      `Convert this file to an ES module that keeps \`createRequire\` for what \`import\` cannot do. ${duty}`.trim(),
  };
}

/** What a paired rule adds to each of its reports in a file. */
export interface Advice {
  /** The last sentences of the message. */
  nextStep: string;
  suggest: TSESLint.ReportSuggestionArray<ConversionMessageId>;
}

/** Converting a longer file would hold up the editor, and it is most likely a bundle. */
const MOST_CHARACTERS = 50_000;
const MIGRATE: Advice = {
  nextStep: 'Run `esmith migrate`, which converts it along with the files that use it.',
  suggest: [],
};

const BY_HAND: Advice = {
  nextStep:
    '`esmith migrate` leaves a file that is already an ES module alone, so use `import` and `export` here by hand.',
  suggest: [],
};

/** Only the stretch that differs, so that an editor keeps its cursor and folds elsewhere. */
function editBetween(before: string, after: string): TSESLint.RuleFix {
  let [start, tail] = [0, 0];
  const shorter = Math.min(before.length, after.length);
  while (start < shorter && before[start] === after[start]) start++;
  while (tail < shorter - start && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  return { range: [start, before.length - tail], text: after.slice(start, after.length - tail) };
}

function convert(format: SingleFile.FileFormat, file: SingleFile.SourceFile): SingleFile.FileConversion {
  // Loaded only now, since a project that is already migrated never needs the codemods.
  const { convertFile } = loadOwnModule('codemods/single-file/index.js') as typeof SingleFile;
  try {
    return convertFile(format, file);
  } catch {
    // The report stands without a suggestion, and a failure here would end the whole lint run.
    return { kind: 'unchanged' };
  }
}

/** Asks the codemod whether the linted file can be converted by itself. */
export function adviceFor(context: RuleContext, format: SingleFile.FileFormat): Advice {
  const { text, ast } = context.sourceCode;
  if (format !== 'commonjs' && hasModuleSyntax(ast)) return BY_HAND;
  const { file } = lintedFile(context);
  if (isTypeScript(file))
    return { ...MIGRATE, nextStep: `What TypeScript becomes depends on its tsconfig. ${MIGRATE.nextStep}` };
  if (isEmbedded(context) || !/\.(?:[cm]?js|jsx)$|<\w+>$/.test(file) || text.length > MOST_CHARACTERS) return MIGRATE;

  const conversion = convert(format, { path: file, text });
  if (conversion.kind === 'unchanged') return MIGRATE;
  if (conversion.kind === 'refused') {
    const { message, offset } = conversion.reason;
    const place = offset > 0 ? ` (line ${positionAt(text, offset).line})` : '';
    return {
      nextStep: `This file cannot be converted by itself${place}: ${message} Run \`esmith migrate\`, which sees the whole project.`,
      suggest: [],
    };
  }
  const edit = editBetween(text, conversion.text);
  return {
    nextStep: 'Take the suggestion to convert this file, or run `esmith migrate` for the whole project.',
    suggest: [{ messageId: conversion.bridged.length > 0 ? 'convertWithBridge' : 'convert', fix: () => edit }],
  };
}
