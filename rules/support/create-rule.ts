import { RuleCreator } from '@typescript-eslint/utils/eslint-utils';

import { ruleDocsUrl } from './own-package.js';

export const createRule = RuleCreator<{ recommended: boolean }>(ruleDocsUrl);
