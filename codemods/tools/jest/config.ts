// Keeps Jest finding and compiling the sources.

import path from 'node:path';

import { AST_NODE_TYPES as T, type TSESTree } from '@typescript-eslint/types';

import { readModuleSyntax } from '../../../src/core/syntax/module-syntax.js';
import { lastName, type Node, propertyName } from '../../../src/core/syntax/nodes.js';
import { staticString } from '../../../src/core/syntax/static-string.js';
import { quoted } from '../../../src/core/text/code-style.js';
import { indentationAt } from '../../../src/core/text/lines.js';
import { jest } from '../../../src/tools/jest.js';
import { tsc } from '../../../src/tools/tsc.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import type { Package, Project } from '../../project/discover.js';
import { hasTypeScript } from '../../project/typescript-files.js';
import { addItem, jsonNodeAt } from '../../rewrite/json-edits.js';
import { ModuleEditor, type SyntaxEditor } from '../../rewrite/module-editor.js';

const CONFIG = /^jest\b.*\.(?:[cm]?[jt]s|json)$/;
const OPTIONS =
  /^(?:preset|transform|testEnvironment|testMatch|testRegex|roots|moduleNameMapper|moduleFileExtensions|projects)$/;
const RELATIVE_OUTPUT = String.raw`^(\.{1,2}/.*)\.js$`;

const KEPT_OUTPUT = String.raw`^(\.{1,2}/.*)\.cjs$`;
/** The compiler's complaints about import attributes in CommonJS, where it drops them. */
const ATTRIBUTE_ERRORS = '[2823, 2856]';

/** What the converted TypeScript asks of Jest. */
export interface JestNeeds {
  isNative: boolean;
  /** Jest loads a file that has become `.cts`. */
  hasCts: boolean;
  importsJson: boolean;
}

function propertyOf(object: TSESTree.ObjectExpression, name: string): TSESTree.Property | undefined {
  return object.properties.filter((each) => each.type === T.Property).find((each) => propertyName(each) === name);
}

function matches(pattern: string, file: string): boolean {
  try {
    return new RegExp(pattern).test(file);
  } catch {
    return false;
  }
}

/** Edits one settings object, in JSON or in code. */
class SettingsEditor {
  readonly #edits: SyntaxEditor;
  readonly #object: TSESTree.ObjectExpression;
  readonly #isJson: boolean;

  constructor(edits: SyntaxEditor, object: TSESTree.ObjectExpression, isJson: boolean) {
    this.#edits = edits;
    this.#object = object;
    this.#isJson = isJson;
  }

  #string(text: string): string {
    return quoted(text, this.#isJson ? '"' : this.#edits.style.quote);
  }

  #key(name: string): string {
    return this.#isJson ? this.#string(name) : name;
  }

  #separatorAt(property: Node): string {
    const { syntax, style } = this.#edits;
    const isOwnLine = syntax.text.slice(property.parent?.range[0], property.range[0]).includes('\n');
    return isOwnLine ? style.newline + indentationAt(syntax.text, property.range[0]) : ' ';
  }

  #add(object: TSESTree.ObjectExpression, code: (separator: string) => string): void {
    const last = object.properties.at(-1);
    if (last)
      this.#edits.editor.insertAfter(last.range[1], `,${this.#separatorAt(last)}${code(this.#separatorAt(last))}`);
    else this.#edits.editor.insertAfter(object.range[0] + 1, ` ${code(' ')} `);
  }

  #addObject(name: string, entries: string[]): void {
    const comma = this.#isJson ? '' : ',';
    this.#add(this.#object, (gap) => {
      const inner = gap === ' ' ? gap : gap + this.#edits.style.indent;
      return `${this.#key(name)}: {${inner}${entries.join(`,${inner}`)}${gap === ' ' ? '' : comma}${gap}}`;
    });
  }

  #options(options: Record<string, string>): string {
    return Object.entries(options)
      .map(([name, value]) => `${this.#key(name)}: ${value}`)
      .join(', ');
  }

  /** Makes each pattern that takes .ts files take .cts files too. Tells whether there is one. */
  compileCts(): boolean {
    const transform = propertyOf(this.#object, 'transform')?.value;
    const entries = transform?.type === T.ObjectExpression ? transform.properties : [];
    const patterns = entries.flatMap((each) =>
      each.type === T.Property ? [{ key: each.key, source: propertyName(each) ?? '' }] : [],
    );
    const found = patterns.filter(({ source }) => matches(source, '/a.ts'));
    for (const { key, source } of found.filter((each) => !matches(each.source, '/a.cts')))
      this.#edits.editor.replace(key.range, this.#string(String.raw`${source}|\.cts$`));
    return found.length > 0 || (!transform && staticString(propertyOf(this.#object, 'preset')?.value) === 'ts-jest');
  }

  /** A specifier now names the output, and Jest has only the source. */
  mapExtensions(hasCts: boolean): void {
    const entries = [
      `${this.#string(RELATIVE_OUTPUT)}: ${this.#string('$1')}`,
      ...(hasCts ? [`${this.#string(KEPT_OUTPUT)}: [${this.#string('$1.cts')}, ${this.#string('$1.cjs')}]`] : []),
    ];
    const mapper = propertyOf(this.#object, 'moduleNameMapper')?.value;
    const { editor } = this.#edits;
    if (!mapper) {
      this.#addObject('moduleNameMapper', entries);
    } else if (mapper.type === T.ObjectExpression) {
      if (propertyOf(mapper, RELATIVE_OUTPUT)) return;
      for (const property of mapper.properties) {
        const pattern = property.type === T.Property ? propertyName(property) : undefined;
        if (property.type !== T.Property || pattern === undefined || !/\(\.[*+]\)\$?$/.test(pattern)) continue;
        const withExtension = this.#string(pattern.replace(/\$?$/, () => String.raw`\.js$`));
        editor.insertBefore(
          property.range[0],
          `${withExtension}: ${this.#edits.textOf(property.value)},${this.#separatorAt(property)}`,
        );
      }
      this.#add(mapper, (gap) => entries.join(`,${gap}`));
    } else {
      editor.insertBefore(mapper.range[0], '{ ...');
      editor.insertAfter(mapper.range[1], `, ${entries.join(', ')} }`);
    }
  }

  /** Gives ts-jest an option. Tells whether the settings are of a form where that can be done. */
  #tellTsJest(wanted: Record<string, string>, hasCts = false): boolean {
    const { editor, syntax } = this.#edits;
    const isSet = (name: string): boolean =>
      new RegExp(String.raw`\b${name}['"]?\s*:`, 'i').test(this.#edits.textOf(this.#object));
    const missing = Object.entries(wanted).filter(([name]) => !isSet(name));
    const option = this.#options(Object.fromEntries(missing));
    const isWhole = missing.length === Object.keys(wanted).length;
    const transformer = `[${this.#string('ts-jest')}, { ${option} }]`;
    const transform = propertyOf(this.#object, 'transform')?.value;
    const values =
      transform?.type === T.ObjectExpression
        ? transform.properties.flatMap((each) => (each.type === T.Property ? [each.value] : []))
        : [];
    const named = values.filter(
      (each) => staticString(each.type === T.ArrayExpression ? each.elements[0] : each) === 'ts-jest',
    );
    const [helper] = syntax
      .all(T.CallExpression)
      .filter((call) => lastName(call.callee) === 'createDefaultPreset' && call.arguments.length === 0);
    if (missing.length === 0) return false;
    for (const each of named) {
      const options = each.type === T.ArrayExpression ? each.elements[1] : undefined;
      if (options?.type === T.ObjectExpression) this.#add(options, () => option);
      else if (options) return false;
      else editor.replace(each.range, transformer);
    }
    if (named.length > 0) return isWhole;
    if (helper) editor.insertAfter(helper.range[1] - 1, `{ ${option} }`);
    else if (transform || staticString(propertyOf(this.#object, 'preset')?.value) !== 'ts-jest') return false;
    else
      this.#addObject('transform', [
        `${this.#string(hasCts ? String.raw`^.+\.c?tsx?$` : String.raw`^.+\.tsx?$`)}: ${transformer}`,
      ]);
    return isWhole;
  }

  /** ts-jest would go by the tsconfig's new format, and emit what Jest cannot run or warn of it. */
  useCommonJs(overrides: Record<string, string | boolean | null>, { importsJson, hasCts }: JestNeeds): boolean {
    const values = Object.entries(overrides).map(([name, value]): [string, string] => [
      name,
      typeof value === 'string' ? this.#string(value) : String(value),
    ]);
    return this.#tellTsJest(
      {
        tsconfig: `{ ${this.#options(Object.fromEntries(values))} }`,
        ...(importsJson && { diagnostics: `{ ${this.#options({ ignoreCodes: ATTRIBUTE_ERRORS })} }` }),
      },
      hasCts,
    );
  }

  useModules(): boolean {
    const preset = propertyOf(this.#object, 'preset')?.value;
    if (preset && staticString(preset) === 'ts-jest' && !propertyOf(this.#object, 'transform')) {
      this.#edits.editor.replace(preset.range, this.#string('ts-jest/presets/default-esm'));
      return true;
    }
    this.#add(
      this.#object,
      () => `${this.#key('extensionsToTreatAsEsm')}: [${this.#string('.ts')}, ${this.#string('.tsx')}]`,
    );
    return this.#tellTsJest({ useESM: 'true' });
  }
}

function jestConfigsOf({ tools }: Project, owner: Package): string[] {
  const named = tools
    .filesOf(owner)
    .filter((file) => CONFIG.test(path.basename(file)) && !/setup|teardown|\.d\./i.test(path.basename(file)));
  return [...new Set([...named, ...tools.useOf(jest, owner).configs.map(({ file }) => file)])];
}

/** The compiler options under which ts-jest emits CommonJS. `nodenext` implies the interop, and allows options that they refuse. */
function commonJsOptions({ tools }: Project, owner: Package): Record<string, string | boolean | null> {
  const { settings } = tools.useOf(tsc, owner);
  if (hasTypeScript(owner, '6.0')) return { module: 'commonjs', moduleResolution: 'bundler' };
  const refused = ['resolvePackageJsonExports', 'resolvePackageJsonImports', 'customConditions'].filter(
    (name) => settings(name).length > 0,
  );
  return {
    module: 'commonjs',
    moduleResolution: 'node',
    ...(!settings('esModuleInterop').some(({ value }) => value === true) && { esModuleInterop: true }),
    ...Object.fromEntries(refused.map((name) => [name, name === 'customConditions' ? null : false])),
  };
}

/** Tells why the settings cannot be updated, if they cannot. */
function updateConfig(
  project: Project,
  files: PlannedFiles,
  file: string,
  owner: Package,
  needs: JestNeeds,
): string | undefined {
  const { isNative, hasCts } = needs;
  const isIsolated = project.tools
    .useOf(tsc, owner)
    .settings('isolatedModules')
    .some(({ value }) => value === true);
  const isJson = file.endsWith('.json');
  const text = files.text(file) ?? '';
  // A workspace's settings are met once for each of its packages.
  if (
    text.includes(RELATIVE_OUTPUT.replaceAll('\\', '\\\\')) &&
    (isNative ? /useESM|-esm/ : /commonjs|^(?![^]*ts-jest)/).test(text)
  )
    return undefined;
  const syntax = readModuleSyntax(isJson ? 'settings.js' : file, isJson ? `(${text})` : text);
  if (!('program' in syntax)) return 'Jest’s settings do not parse.';
  const isSettings = (node: TSESTree.ObjectExpression): boolean => {
    if (path.basename(file) === 'package.json')
      return node.parent.type === T.Property && propertyName(node.parent) === 'jest';
    const isOfProjects =
      node.parent.type === T.ArrayExpression &&
      node.parent.parent.type === T.Property &&
      propertyName(node.parent.parent) === 'projects';
    const isTop = node.parent.type !== T.Property && node.parent.type !== T.ArrayExpression;
    return (
      isOfProjects ||
      (isTop && node.properties.some((each) => each.type === T.Property && OPTIONS.test(propertyName(each) ?? '')))
    );
  };
  const objects = syntax.all(T.ObjectExpression).filter(isSettings);
  if (objects.length === 0)
    return 'Jest needs a `moduleNameMapper` for the new `.js` extensions, and its settings are not written out here.';
  const edits = new ModuleEditor({ syntax });
  for (const object of objects.filter((each) => !propertyOf(each, 'projects'))) {
    const settings = new SettingsEditor(edits, object, isJson);
    if (isNative && !settings.useModules())
      return 'The sources need `import.meta`, and these settings cannot be switched to run them as ES modules.';
    const isTold =
      isNative || !text.includes('ts-jest') || settings.useCommonJs(commonJsOptions(project, owner), needs);
    if (!isTold && (isIsolated || /isolatedModules['"]?\s*:\s*true/.test(text)))
      return 'With `isolatedModules`, ts-jest would emit ES modules, and these settings cannot be told not to.';
    if (hasCts && !settings.compileCts())
      return 'A file has to stay CommonJS, and these settings cannot be told to compile it as .cts.';
    settings.mapExtensions(hasCts);
  }
  const edited = edits.editor.toString();
  files.write(file, isJson ? edited.slice(1, -1) : edited);
  return undefined;
}

/** Whether each config, as it is planned, compiles an import that has attributes. */
export function compilesAttributes(project: Project, files: PlannedFiles, owner: Package): boolean {
  const texts = jestConfigsOf(project, owner).map((file) => files.text(files.finalPathOf(file)) ?? '');
  return texts.length > 0 && texts.every((text) => text.includes(ATTRIBUTE_ERRORS) || text.includes('@swc/jest'));
}

/** For a package whose TypeScript is converted. Gives the reason where Jest cannot be set up for that. */
export function updateJestConfigs(
  project: Project,
  files: PlannedFiles,
  owner: Package,
  needs: JestNeeds,
): Reason | undefined {
  const configs = jestConfigsOf(project, owner);
  const manifest = path.join(owner.folder, 'package.json');
  for (const file of configs) {
    const problem = updateConfig(project, files, files.finalPathOf(file), owner, needs);
    if (problem !== undefined) return { ...reasonAt('typescript-runner', undefined, problem), file };
  }
  if (configs.length > 0) return undefined;
  if (needs.isNative || needs.hasCts)
    return {
      ...reasonAt(
        'typescript-runner',
        undefined,
        'The sources need `import.meta`, and Jest compiles them to CommonJS.',
      ),
      file: manifest,
    };
  files.edit(manifest, (editor) => {
    const root = jsonNodeAt(editor.original, []);
    const mapper = `"moduleNameMapper": { ${JSON.stringify(RELATIVE_OUTPUT)}: "$1" }`;
    if (root)
      addItem(editor, root, (isMultiline) => (isMultiline ? `"jest": {\n\t${mapper}\n}` : `"jest": { ${mapper} }`));
  });
  return undefined;
}
