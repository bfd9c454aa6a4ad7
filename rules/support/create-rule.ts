import type { TSESLint } from '@typescript-eslint/utils';

import { ruleDocsUrl } from './own-package.js';

interface RuleDocs {
  recommended: boolean;
  /** Paired with a codemod, and so in the `migration` preset. */
  migration?: boolean;
}

export type Rule<Options extends readonly unknown[], MessageId extends string> = TSESLint.RuleModule<
  MessageId,
  Options,
  RuleDocs
> & { name: string };

/** Unlike typescript-eslint's RuleCreator, this does not copy the options for every file, which shows in a profile. */
export function createRule<Options extends readonly unknown[], MessageId extends string>(
  rule: Rule<Options, MessageId>,
): Rule<Options, MessageId> {
  const { docs } = rule.meta;
  return { ...rule, meta: { ...rule.meta, docs: docs && { ...docs, url: ruleDocsUrl(rule.name) } } };
}
