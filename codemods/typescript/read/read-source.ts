import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { MODULE_VARIABLES } from '../../../src/core/commonjs/module-variables.js';
import { requireCallOf } from '../../../src/core/commonjs/require-call.js';
import { isBareImport } from '../../../src/core/graph/module-requests.js';
import { isDeclarationFile } from '../../../src/core/project/file-kinds.js';
import { isBindingName } from '../../../src/core/syntax/identifiers.js';
import {
  ancestorsOf,
  contains,
  dottedName,
  enclosingFunction,
  type Node,
  ownThisExpressions,
} from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import type { Syntax } from '../../../src/core/syntax/syntax.js';
import { isErased } from '../../../src/core/typescript/import-use.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import { readLoaderUses } from '../../read/loader-uses.js';
import { timingOf } from '../../read/loads.js';
import { readModuleSyntax, usesName } from '../../read/module-syntax.js';
import type { Load, Source, WholeExport } from '../source.js';
import type { Emit, Group, Workspace } from '../workspace.js';

import { resolveTarget } from './targets.js';
import { bindingsOf } from './uses.js';

/** `declare const require: any` only tells the compiler of Node's variable, so its uses are made free again. */
function releaseDeclaredVariables({ bindings }: Syntax): Node[] {
  return MODULE_VARIABLES.flatMap((name) => {
    const variable = bindings.top.set.get(name);
    const [definition] = variable?.defs ?? [];
    const statement = definition?.node.type === T.VariableDeclarator ? definition.node.parent : definition?.node;
    if (!variable || !statement || !('declare' in statement) || !statement.declare) return [];
    if (statement.type === T.VariableDeclaration && statement.declarations.length > 1) return [];
    bindings.top.set.delete(name);
    if (variable.references.length > 0) bindings.free.set(name, variable.references);
    return [statement];
  });
}

function readLoads(workspace: Workspace, source: Source): Load[] {
  const { syntax } = source;
  const isAmbient = isDeclarationFile(source.path);
  const at = (argument: Node, timing: Load['timing']): Omit<Load, 'form' | 'node'> => {
    const specifier = staticString(argument);
    const target =
      specifier === undefined ? ({ kind: 'computed' } as const) : resolveTarget(workspace, source.path, specifier);
    return {
      source,
      argument,
      specifier: specifier ?? '',
      target,
      timing: isAmbient || target.kind === 'types' ? 'never' : timing,
    };
  };
  const isTopLevel = (node: Node): boolean => ![...ancestorsOf(node)].some(({ type }) => type === T.TSModuleBlock);
  const whenUsed = (node: TSESTree.ImportDeclaration | TSESTree.TSImportEqualsDeclaration): Load['timing'] => {
    const isBare = node.type === T.ImportDeclaration && isBareImport(node, syntax.text);
    return isBare || bindingsOf({ source, node }).some(({ isValue }) => isValue) ? 'load' : 'never';
  };
  const loads: Load[] = [];
  for (const node of syntax.all(T.ImportDeclaration).filter(isTopLevel))
    loads.push({ form: 'import', node, ...at(node.source, whenUsed(node)) });
  for (const node of syntax.all(T.TSImportEqualsDeclaration).filter(isTopLevel)) {
    if (node.moduleReference.type === T.TSExternalModuleReference)
      loads.push({ form: 'equals', node, ...at(node.moduleReference.expression, whenUsed(node)) });
  }
  for (const node of [...syntax.all(T.ExportNamedDeclaration), ...syntax.all(T.ExportAllDeclaration)].filter(
    isTopLevel,
  )) {
    if (node.source)
      loads.push({ form: 'export', node, ...at(node.source, node.exportKind === 'type' ? 'never' : 'load') });
  }
  for (const node of syntax.all(T.ImportExpression)) loads.push({ form: 'dynamic', node, ...at(node.source, 'lazy') });
  for (const node of syntax.all(T.TSImportType)) loads.push({ form: 'type', node, ...at(node.source, 'never') });
  for (const node of syntax.all(T.TSModuleDeclaration)) {
    if (node.id.type === T.Literal && !node.id.value.includes('*'))
      loads.push({ form: 'type', node, ...at(node.id, 'never') });
  }
  for (const { call } of syntax.bindings.freeIdentifiers('require').flatMap((each) => requireCallOf(each) ?? [])) {
    loads.push({ form: 'require', node: call, ...at(call.arguments[0] ?? call, timingOf(call).timing) });
  }
  return loads.sort((a, b) => a.node.range[0] - b.node.range[0]);
}

function defaultExportName({ program }: Syntax): string | undefined {
  const value = program.body.find((node) => node.type === T.ExportDefaultDeclaration)?.declaration;
  if (value?.type === T.Identifier) return value.name;
  return value && 'id' in value && value.id?.type === T.Identifier ? value.id.name : undefined;
}

/** An assignment copies a variable, and an export follows it. They agree if it is not written afterwards. */
function exportOf({ bindings }: Syntax, statement: Node, value: Node): WholeExport {
  const variable = value.type === T.Identifier ? bindings.variableOf(value) : undefined;
  const isWrittenLater = variable?.references.some(
    (reference) =>
      reference.isWrite() &&
      (reference.identifier.range[0] > statement.range[0] || enclosingFunction(reference.identifier)),
  );
  return { statement, value, alias: isWrittenLater ? undefined : variable?.name };
}

/** Notes what an assignment to `target` exports. Tells whether an `export` can stand for it. */
function readAssignment(source: Source, target: string, exported: WholeExport): boolean {
  const { syntax, wholeExport, memberExports } = source;
  const ownDefault = defaultExportName(syntax);
  const isOwnDefault = ownDefault !== undefined && dottedName(exported.value) === ownDefault;
  if (target === 'module.exports') {
    const isOnlyExport = !wholeExport && memberExports.length === 0 && (isOwnDefault || !source.hasModuleExports);
    if (isOnlyExport) source.wholeExport = exported;
    return isOnlyExport;
  }

  const [, name] = /^(?:module\.)?exports\.([^.]+)$/.exec(target) ?? [];
  if (name === undefined) return false;
  if (name === 'default' && isOwnDefault && !wholeExport) {
    source.leftovers.push(exported.statement);
    return true;
  }
  const isExportable = wholeExport
    ? wholeExport.alias !== undefined &&
      wholeExport.statement.type !== T.TSExportAssignment &&
      target.startsWith('module')
    : !memberExports.some((each) => each.name === name) &&
      (exported.alias !== undefined || (isBindingName(name) && !usesName(syntax, name)));
  if (isExportable) memberExports.push({ ...exported, name });
  return isExportable;
}

function readExports(source: Source): void {
  const { syntax } = source;
  const { bindings, program } = syntax;
  const references = ['module', 'exports'].flatMap((name) => bindings.freeIdentifiers(name));
  const understood: Node[] = [];
  for (const statement of program.body) {
    if (statement.type === T.TSExportAssignment) source.wholeExport = exportOf(syntax, statement, statement.expression);
    const assignment = statement.type === T.ExpressionStatement ? statement.expression : undefined;
    if (assignment?.type !== T.AssignmentExpression || assignment.operator !== '=') continue;
    const { left, right } = assignment;
    if (!references.some((reference) => contains(left, reference))) continue;
    if (readAssignment(source, dottedName(left) ?? '', exportOf(syntax, statement, right))) understood.push(left);
  }
  const isExports = (node: Node): boolean =>
    dottedName(node) === 'exports' || dottedName(node.parent ?? node) === 'module.exports';
  const other = references.find(
    (node) => isExports(node) && !isErased(node) && !understood.some((left) => contains(left, node)),
  );
  if (other)
    source.obstacles.push(
      reasonAt('module-object', other, 'It uses the CommonJS exports object in a way that no `export` stands for.'),
    );
  const [receiver] = ownThisExpressions(program).filter((node) => !isErased(node));
  if (receiver)
    source.obstacles.push(reasonAt('sloppy-this', receiver, 'Its top-level `this` is undefined in an ES module.'));
}

function hasModuleExports({ program }: Syntax): boolean {
  return program.body.some((node) => {
    if (node.type !== T.ExportNamedDeclaration)
      return node.type === T.ExportDefaultDeclaration || node.type === T.ExportAllDeclaration;
    return node.exportKind !== 'type' && (node.declaration !== null || node.specifiers.length > 0);
  });
}

export function readSource(workspace: Workspace, file: string, group: Group, emit: Emit): Source {
  const text = workspace.files.text(file) ?? '';
  const parsed = readModuleSyntax(file, text);
  const syntax = 'program' in parsed ? parsed : { ...(readModuleSyntax(file, '') as Syntax), text };
  const obstacles: Reason[] = [];
  if (!('program' in parsed))
    obstacles.push({
      code: 'syntax-error',
      offset: parsed.offset,
      message: `It does not parse: ${parsed.message.replace(/\.$/, '')}.`,
    });

  const owner = workspace.project.packageOf(file);
  const leftovers = isDeclarationFile(file) ? [] : releaseDeclaredVariables(syntax);
  const loader = readLoaderUses({ file, cwd: owner.folder, syntax, resolve: () => undefined }, obstacles);
  // A file that has made itself a `require` is finished with.
  loader.requireApi = loader.requireApi.filter(
    ({ node }) => !isErased(node) && !syntax.bindings.top.set.has('require'),
  );
  const source: Source = {
    path: file,
    owner,
    group,
    emit,
    syntax,
    loads: [],
    loader,
    hasModuleExports: hasModuleExports(syntax),
    memberExports: [],
    leftovers,
    obstacles,
  };
  source.loads = readLoads(workspace, source);
  readExports(source);
  return source;
}
