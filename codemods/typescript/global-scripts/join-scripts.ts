// Makes modules of global scripts that `/// <reference>` or `outFile` joins. The ordinary migration then takes them on.

import path from 'node:path';

import { ts } from 'ts-morph';

import { reachable } from '../../../src/core/collections.js';
import { stronglyConnected } from '../../../src/core/graph/strongly-connected.js';
import { isDeclarationFile } from '../../../src/core/project/file-kinds.js';
import { relativePath } from '../../../src/core/project/paths.js';
import { readModuleSyntax } from '../../../src/core/syntax/module-syntax.js';
import { evaluationOrder } from '../../analyze/early-reads.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import type { Reason } from '../../plan/reasons.js';
import type { Package } from '../../project/discover.js';
import { jsonNodeAt } from '../../rewrite/json-edits.js';
import { type Config, outFileOf, outputsOf, rootDirOf } from '../configs.js';
import { setOption } from '../update-configs.js';
import type { Group, Workspace } from '../workspace.js';

import { updatePages } from './pages.js';
import { errorAt, JoinError, type Script, ScriptReader } from './read-scripts.js';
import { rewriteScript } from './rewrite-script.js';

/** What each script is to import. With `outFile`, the last one is the program, and has to run the others in their order. */
function planImports(scripts: Script[], isConcatenated: boolean): Map<Script, Script[]> {
  const usedBy = (script: Script, eagerly = false): Script[] =>
    scripts.filter(
      (other) =>
        other !== script &&
        script.mentions.some(
          ({ shared, isValue, isEager }) => shared.home === other.file && (eagerly ? isEager : isValue),
        ),
    );
  const imports = new Map(scripts.map((script) => [script, usedBy(script)]));
  const importsOf = (script: Script): Script[] => imports.get(script) ?? [];
  const entry = scripts.at(-1);
  if (!isConcatenated || !entry) {
    const circular = scripts.find((script) =>
      usedBy(script, true).some((other) => reachable([other], importsOf).has(script)),
    );
    if (circular)
      throw errorAt(circular.file, 'As modules, it and the scripts that it needs as it loads would form a cycle.');
    return imports;
  }

  // A cycle that is entered at its last script runs the earlier ones first.
  const cycles = stronglyConnected(scripts.slice(0, -1), (script) => usedBy(script).filter((other) => other !== entry));
  const placeOf = (script: Script): number =>
    Math.min(...(cycles.find((cycle) => cycle.includes(script)) ?? []).map((each) => scripts.indexOf(each)));
  const lastFirst = scripts
    .slice(0, -1)
    .reverse()
    .sort((a, b) => placeOf(a) - placeOf(b));
  const misplacedUnder = (sequence: Script[], isAdded: (script: Script) => boolean): Script | undefined => {
    imports.set(
      entry,
      sequence.filter((script) => isAdded(script) || usedBy(entry).includes(script)),
    );
    const order = evaluationOrder(entry, importsOf);
    return scripts.find((script, index) => {
      const needed = script.acts ? reachable([script], usedBy) : new Set(usedBy(script, true));
      const earlier = scripts.slice(0, index).filter((other) => needed.has(other) || (script.acts && other.acts));
      return order.includes(script)
        ? earlier.some((other) => order.indexOf(other) > order.indexOf(script))
        : script.acts;
    });
  };
  let misplaced: Script | undefined;
  for (const isAdded of [(): boolean => false, ({ acts }: Script): boolean => acts, (): boolean => true]) {
    misplaced = misplacedUnder(scripts.slice(0, -1), isAdded) && misplacedUnder(lastFirst, isAdded);
    if (!misplaced) break;
  }
  if (misplaced) throw errorAt(misplaced.file, 'No order of imports runs it after the scripts that came before it.');
  return imports;
}

/** Gives the new place of the program that `outFile` was. */
function replaceOutFile(files: PlannedFiles, config: Config, outFile: string, entry: string): string {
  const home =
    config.chain.find((file) => jsonNodeAt(files.text(file) ?? '', ['compilerOptions', 'outFile'])) ?? config.path;
  const folder =
    path.dirname(outFile) === path.dirname(home) ? path.join(path.dirname(home), 'dist') : path.dirname(outFile);
  const outDir = config.options.outDir ?? folder;
  const rootDir = rootDirOf({ ...config, options: { ...config.options, composite: false } }, true);
  files.edit(home, (editor) => {
    const property = jsonNodeAt(editor.original, ['compilerOptions', 'outFile'])?.parent;
    const code =
      config.options.outDir === undefined
        ? `"outDir": ${JSON.stringify(relativePath(path.dirname(home), outDir))}`
        : `"rootDir": ${JSON.stringify(relativePath(path.dirname(home), rootDir) || '.')}`;
    if (property) editor.replace([property.offset, property.offset + property.length], code);
  });
  if (config.options.outDir === undefined && config.options.rootDir === undefined) {
    files.edit(home, (editor) => {
      setOption(editor, 'rootDir', relativePath(path.dirname(home), rootDir) || '.');
    });
  }
  return path.join(outDir, path.relative(rootDir, entry)).replace(/\.tsx?$/, '.js');
}

function joinGroup(workspace: Workspace, files: PlannedFiles, group: Group): boolean {
  const { config } = group;
  const { project } = workspace;
  const outFile = outFileOf(config);
  const mayBeScript = (file: string): boolean =>
    !isDeclarationFile(file) && !/^(?:import\s(?![^;\n]*=\s*[\w.]+;?$)|export\b)/m.test(files.text(file) ?? '');
  if (
    group.isLeftOut ||
    !group.files.some((file) => mayBeScript(file) && project.isSelected(file) && workspace.emitOf(file) !== 'module')
  )
    return false;
  const program = workspace.program(group);
  const sources = program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && group.files.includes(path.resolve(file.fileName)));
  const hasModules = sources.some((file) => ts.isExternalModule(file));
  if (hasModules && (outFile !== undefined || group.files.some((file) => workspace.emitOf(file) === 'bundled')))
    return false;

  const reader = new ScriptReader(program.getTypeChecker(), sources);
  const scripts = [...reader.scripts.values()];
  const shares = (script: Script): boolean =>
    script.mentions.some(({ shared }) => shared.home !== script.file) ||
    [...script.ambient].some((statement) => reader.isNeededElsewhere(script, statement));
  if (outFile === undefined && !scripts.some(shares)) return false;

  const imports = planImports(scripts, outFile !== undefined);
  for (const script of scripts) {
    const file = path.resolve(script.file.fileName);
    const syntax = readModuleSyntax(file, script.file.text);
    if (!('program' in syntax)) throw errorAt(script.file, `It does not parse: ${syntax.message}.`);
    if (project.isExcluded(file) || !project.isSelected(file))
      throw errorAt(script.file, 'It is no part of this migration, and shares its scope with scripts that are.');
    files.write(file, rewriteScript(reader, script, syntax, imports.get(script) ?? []));
  }

  const moves = new Map(outputsOf(config).map(([output]) => [output, output]));
  const entry = scripts.at(-1);
  if (outFile !== undefined && entry)
    moves.set(outFile, replaceOutFile(files, config, outFile, path.resolve(entry.file.fileName)));
  const globalNames = scripts.flatMap(({ file, dissolved }) => [
    ...dissolved.flatMap((each) => (each.parent === file ? [each.name.text] : [])),
    ...[...reader.shared.values()].flatMap(({ home, namespace, name, isValue }) =>
      home === file && namespace === undefined && isValue ? [name] : [],
    ),
  ]);
  updatePages(project, files, moves, globalNames);
  if (!hasModules) {
    files.edit(config.path, (editor) => {
      setOption(editor, 'module', 'commonjs');
    });
  }
  return true;
}

/** The packages in `kept` are passed over, and one whose scripts cannot be joined is added to them. */
export function joinGlobalScripts(
  workspace: Workspace,
  kept: Map<Package, Reason>,
): { files: PlannedFiles; packages: Set<Package> } {
  let files = workspace.files;
  const packages = new Set<Package>();
  for (const [owner, members] of workspace.filesByPackage) {
    if (kept.has(owner)) continue;
    const edited = files.clone();
    try {
      const groups = [...new Set(members.flatMap((file) => workspace.groupOf(file) ?? []))];
      if (groups.filter((group) => joinGroup(workspace, edited, group)).length > 0) packages.add(owner);
      files = edited;
    } catch (error) {
      if (!(error instanceof JoinError)) throw error;
      kept.set(owner, error.reason);
    }
  }
  return { files, packages };
}
