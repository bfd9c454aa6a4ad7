import { isComponent } from '../project/file-kinds.js';

import type { Tsconfig } from './tsconfig.js';

/** What decides whether an import in a TypeScript file reaches the output. */
export interface EmitSettings {
  /** Only `import type` and `export type` are erased. */
  keepsEveryImport: boolean;
  keepsUnusedValues: boolean;
  inlinesConstEnums: boolean;
  emitsDecoratorMetadata: boolean;
  strictNullChecks: boolean;
  /** The variables that JSX compiles to uses of. */
  jsxNames: string[];
}

export function emitSettingsOf(file: string, tsconfig: Partial<Tsconfig> = {}): EmitSettings {
  const unusedImports = tsconfig.importsNotUsedAsValues?.toLowerCase() ?? 'remove';
  const factories = file.endsWith('.tsx') ? [tsconfig.jsxFactory, tsconfig.jsxFragmentFactory] : [];
  return {
    keepsEveryImport: tsconfig.verbatimModuleSyntax === true || unusedImports !== 'remove',
    // A component's markup uses imports that its script does not.
    keepsUnusedValues: tsconfig.preserveValueImports === true || isComponent(file),
    inlinesConstEnums: !tsconfig.isolatedModules && !tsconfig.preserveConstEnums,
    emitsDecoratorMetadata: tsconfig.emitDecoratorMetadata === true,
    strictNullChecks: tsconfig.strictNullChecks ?? tsconfig.strict ?? true,
    jsxNames: factories.flatMap((factory) => factory?.split('.')[0] ?? []),
  };
}
