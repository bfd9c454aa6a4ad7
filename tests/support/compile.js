// Does what `tsc` does, in this process: starting the real one takes seconds each time.

import path from 'node:path';
import { fileURLToPath } from 'node:url';

import ts from 'typescript';

/** What TypeScript 5 assumes, which the cases are written for. */
const DEFAULTS = {
  ignoreDeprecations: '6.0',
  strict: false,
  // Checking the compiler's own declarations takes seconds, and says nothing of a case.
  skipDefaultLibCheck: true,
  types: ['node'],
  typeRoots: [fileURLToPath(new URL('../../node_modules/@types', import.meta.url))],
};

const installedFiles = new Map();

/** Compiles a project and those that it references, and throws on any error. */
export function compile(configPath) {
  const fail = (diagnostics) => {
    const host = { getCanonicalFileName: (name) => name, getCurrentDirectory: () => '/', getNewLine: () => '\n' };
    if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, host));
  };
  const config = ts.getParsedCommandLineOfConfigFile(configPath, undefined, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic: (diagnostic) => fail([diagnostic]),
  });
  for (const reference of config.projectReferences ?? []) compile(ts.resolveProjectReferencePath(reference));
  if (config.fileNames.length === 0) return;

  const isOld = config.options.module === ts.ModuleKind.CommonJS || config.options.module === ts.ModuleKind.None;
  const old = { moduleResolution: ts.ModuleResolutionKind.Node10, target: ts.ScriptTarget.ES5, esModuleInterop: false };
  const options = { ...DEFAULTS, ...(isOld && old), ...config.options, configFile: undefined };
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.getCurrentDirectory = () => path.dirname(configPath);
  host.getSourceFile = (file, settings) => {
    if (!/node_modules\/(?:typescript|@types|undici-types)\//.test(file)) return getSourceFile(file, settings);
    const key = `${file}:${settings.impliedNodeFormat}`;
    if (!installedFiles.has(key)) installedFiles.set(key, getSourceFile(file, settings));
    return installedFiles.get(key);
  };
  const program = ts.createProgram({ ...config, rootNames: config.fileNames, options, host });
  const own = program.getSourceFiles().filter(({ fileName }) => !fileName.includes('node_modules'));
  fail([
    ...config.errors,
    ...program.getOptionsDiagnostics(),
    ...own.flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]),
    ...program.emit().diagnostics,
  ]);
}
