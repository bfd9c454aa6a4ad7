import { adviceFor, type ConversionMessageId, conversionMessages } from './support/conversion.js';
import { createRule } from './support/create-rule.js';
import { globalBindings } from './support/global-references.js';
import { type LoaderUse, loaderUses } from './support/loader-formats.js';

export const noAmd = createRule<[], LoaderUse['kind'] | ConversionMessageId>({
  name: 'no-amd',
  meta: {
    type: 'suggestion',
    docs: { description: 'Disallow AMD, UMD and `System.register` modules', recommended: false, migration: true },
    hasSuggestions: true,
    schema: [],
    messages: {
      define: '`define` makes an AMD module, which needs a loader where `import` and `export` need none. {{nextStep}}',
      require: 'This call needs an AMD loader, where `import` and `import()` need none. {{nextStep}}',
      system: '`System.register` needs SystemJS, where `import` and `export` need no loader. {{nextStep}}',
      umd: 'A UMD wrapper hides what this file imports and exports from every tool. {{nextStep}}',
      ...conversionMessages('Whatever loads it must then import it.'),
    },
  },
  create(context) {
    return {
      'Program:exit'(program) {
        const { scopeManager } = context.sourceCode;
        const uses = scopeManager ? loaderUses(program, globalBindings(scopeManager)) : [];
        if (uses.length === 0) return;
        const { nextStep, suggest } = adviceFor(context, uses[0]?.kind === 'umd' ? 'umd' : 'amd');
        for (const { kind, node } of uses) context.report({ node, messageId: kind, data: { nextStep }, suggest });
      },
    };
  },
});
