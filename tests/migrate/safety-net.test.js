// No project is known to need the safety net, so a rewriter is made to fail.

import { expect, test, vi } from 'vitest';

import { rewriteValueExport } from '../../codemods/rewrite/value-export.js';
import { planFor } from '../support/plan.js';

vi.mock('../../codemods/rewrite/value-export.js', { spy: true });

const fail = () => {
  throw new Error('a fault');
};

test.for([
  ['throws an error', 'check-failed', fail],
  ['leaves CommonJS behind', 'check-failed', () => undefined],
])('a file whose rewriter %s is kept as %s', async ([, code, rewriter]) => {
  rewriteValueExport.mockImplementation(rewriter);
  const { files } = await planFor({
    'package.json': { private: true, scripts: { start: 'node main.js' } },
    'main.js': "require('./one')();\n",
    'one.js': 'module.exports = () => 1;\n',
  });

  const { outcome, reasons } = files.find(({ path }) => path === 'one.js');
  expect([outcome, reasons.map((reason) => reason.code)]).toEqual(['kept', [code]]);
});
