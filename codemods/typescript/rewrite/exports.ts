// `export =`, and assignments to the CommonJS exports object.

import path from 'node:path';

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { camelCase, capitalize } from '../../../src/core/syntax/identifiers.js';
import { isClass, isFunction, type Node } from '../../../src/core/syntax/nodes.js';
import { skipTrivia } from '../../../src/core/syntax/tokens.js';
import { reasonAt } from '../../plan/reasons.js';
import { aliased, exportedNamesOf, withoutAssertions } from '../../read/module-syntax.js';
import { compiledName, hasTypeScript } from '../configs.js';
import { defaultImportOf, namesBesideDefault, namesTakenBy } from '../decide/export-shape.js';
import { Blocker } from '../retreat.js';
import type { WholeExport } from '../source.js';

import type { Rewrite } from './context.js';

/** From the start of `export =` or `exports.a =` to where its value, with any parenthesis, begins. */
function headOf({ draft }: Rewrite, { statement }: WholeExport): [number, number] {
  const { text } = draft.syntax;
  const start =
    statement.type === T.ExpressionStatement && statement.expression.type === T.AssignmentExpression
      ? statement.expression.left.range[1]
      : statement.range[0];
  const end = text.indexOf('=', start) + 1;
  return [statement.range[0], end + (/^[ \t]*/.exec(text.slice(end))?.[0].length ?? 0)];
}

/** Whether something goes on loading the file with `require`, and has to get the same value. */
function answersRequire({ setting, source, plans }: Rewrite, whole: WholeExport): boolean {
  const { sources, outside, nodeTarget, converts } = setting;
  if (whole.value.type === T.Identifier && sources.types.isType(source, whole.value)) return false;
  const isRequired =
    sources
      .loadsOf(source.path)
      .some(
        (load) =>
          load.timing !== 'never' &&
          (converts(load.source) ? plans.get(load)?.how === 'require' : load.source.emit === 'commonjs'),
      ) ||
    [...plans.keys()].some(
      (load) => load.form === 'require' && load.target.kind === 'computed' && load.source.owner === source.owner,
    );
  if (!isRequired && !(outside.loaded.has(source.path) && nodeTarget.requireEsm)) return false;
  if (source.emit === 'bundled')
    throw new Blocker(
      source.path,
      reasonAt('no-bridge', whole.statement, 'A `require` that stays would no longer get this value from the bundler.'),
    );
  if (!hasTypeScript(source.owner, '5.6')) {
    throw new Blocker(
      source.path,
      reasonAt(
        'old-typescript',
        whole.statement,
        'To give `require()` this value, an ES module needs syntax that came with TypeScript 5.6.',
      ),
    );
  }
  return true;
}

function nameForValue({ source, draft }: Rewrite, value: Node): string {
  const { name, dir } = path.parse(source.path);
  const base = camelCase(
    name === 'index'
      ? path.basename(
          typeof source.owner.manifest.name === 'string' && /^(?:src|lib)$/.test(path.basename(dir))
            ? source.owner.manifest.name
            : dir,
        )
      : name,
  );
  return draft.claim([isClass(value) ? capitalize(base) : base, `${base}Export`]);
}

function rewriteWhole(rewrite: Rewrite, whole: WholeExport): void {
  const { draft, source, setting } = rewrite;
  const { editor, style } = draft;
  const { statement, value } = whole;
  const forRequire = (name: string): string => `export { ${name} as ${draft.quote('module.exports')} }`;
  const isRequired = answersRequire(rewrite, whole);
  // Babel and TypeScript compile this name to a plain member.
  if (source.hasModuleExports) {
    if (isRequired) draft.replaceStatement(statement, [forRequire(draft.textOf(value))]);
    else editor.removeStatement(statement.range);
    return;
  }

  const names = namesBesideDefault(setting, source);
  const object = withoutAssertions(value);
  const isNamedOnly = setting.sources
    .loadsOf(source.path)
    .every(
      (load) =>
        rewrite.plans.get(load)?.how === 'import' &&
        (namesTakenBy(load)?.every((name) => names.includes(name)) ?? false),
    );
  if (
    object === value &&
    value.type === T.ObjectExpression &&
    names.length > 0 &&
    names.length === value.properties.length &&
    isNamedOnly &&
    !isRequired &&
    !setting.outside.loaded.has(source.path)
  ) {
    editor.replace(headOf(rewrite, whole), 'export ');
    return;
  }

  const following = names.length > 0 ? [`export { ${names.join(', ')} }`] : [];
  const isDeclarable = (isFunction(value) && value.type !== T.ArrowFunctionExpression) || isClass(value);
  const ownName = isDeclarable ? value.id?.name : undefined;
  const isBare = skipTrivia(draft.syntax.text, headOf(rewrite, whole)[1]) === value.range[0];
  const isDeclaration = isDeclarable && isBare && (ownName === undefined ? !isRequired : draft.reserve(ownName));
  const startsLikeOne = isBare && /^(?:async\s+)?(?:function|class)\b/.test(draft.textOf(value));
  let name = whole.alias;
  if (isDeclaration || name !== undefined || !(isRequired || startsLikeOne)) {
    editor.replace(headOf(rewrite, whole), 'export default ');
    if (isDeclaration) editor.remove([value.range[1], statement.range[1]]);
    name ??= ownName;
  } else {
    name = nameForValue(rewrite, object);
    editor.replace(headOf(rewrite, whole), `const ${name} = `);
    following.unshift(`export default ${name}`);
  }
  if (isRequired && name !== undefined) following.push(forRequire(name));
  const gap = style.newline.repeat(whole.alias === undefined ? 2 : 1);
  if (following.length > 0) editor.insertBefore(statement.range[1], gap + draft.lines(following));
}

/** A module's own namespace is the one object that has all its exports, with their types, and needs no list of them. */
function keepImportedDefault({ setting, source, draft }: Rewrite): void {
  const importer = setting.outside.defaultImporters.get(source.path);
  const fate = defaultImportOf(setting, source);
  if (fate === 'replaced' && importer !== undefined) {
    const message = `${setting.project.nameOf(importer)} gets all of its exports from a default import, and would get only its default.`;
    throw new Blocker(source.path, reasonAt('imported-as-commonjs', undefined, message));
  }
  if (fate !== 'kept') return;
  const itself = `./${path.basename(compiledName(source.path, source.group.config))}`;
  const lines = [
    '// A default import gives all the exports, as it did when this was CommonJS.',
    `export * as default from ${draft.quote(itself)}`,
  ];
  draft.editor.insertBefore(draft.syntax.text.trimEnd().length, draft.style.newline.repeat(2) + draft.lines(lines));
}

export function rewriteExports(rewrite: Rewrite): void {
  const { source, draft } = rewrite;
  if (source.wholeExport) rewriteWhole(rewrite, source.wholeExport);
  for (const each of source.memberExports) {
    const { statement, value, name, alias } = each;
    const local = draft.textOf(value);
    const exported =
      alias !== undefined && !exportedNamesOf(source.syntax).includes(name)
        ? [`export { ${aliased(local, name)} }`]
        : [];
    if (source.wholeExport) {
      // The compiler would reject a plain assignment, since the value's type has no such member.
      draft.editor.replace(
        headOf(rewrite, each),
        `Object.assign(${draft.textOf(source.wholeExport.value)}, { ${local === name ? '' : `${name}: `}`,
      );
      draft.editor.insertBefore(value.range[1], ' })');
      if (exported.length > 0 && name !== 'default')
        draft.editor.insertBefore(statement.range[1], draft.style.newline + draft.lines(exported));
    } else if (alias === undefined) draft.editor.replace(headOf(rewrite, each), `export const ${name} = `);
    else if (exported.length > 0) draft.replaceStatement(statement, exported);
    else draft.editor.removeStatement(statement.range);
  }
  keepImportedDefault(rewrite);
}
