import { ts } from 'ts-morph';

export interface NewError {
  offset: number;
  message: string;
}

/** The ways in which the compiler says that it found no module, which depend on how it resolves. */
const UNRESOLVED = new Set([2307, 2732, 2792, 2834, 2835, 2882]);

function errorsIn(program: ts.Program, file: string): ts.Diagnostic[] {
  const source = program.getSourceFile(file);
  if (!source) return [];
  const { declaration, composite } = program.getCompilerOptions();
  return [
    ...program.getSyntacticDiagnostics(source),
    ...program.getSemanticDiagnostics(source),
    ...(declaration || composite ? program.getDeclarationDiagnostics(source) : []),
  ].filter(({ category }) => category === ts.DiagnosticCategory.Error);
}

const kindOf = ({ code }: ts.Diagnostic): number => (UNRESOLVED.has(code) ? 0 : code);
const messageOf = ({ messageText }: ts.Diagnostic): string =>
  typeof messageText === 'string' ? messageText : messageText.messageText;

export const NO_NODE_TYPES =
  /type definitions for node|'ImportMeta'|Cannot find (?:module 'node:|name '(?:__dirname|__filename|require|module|exports|process)')/;

const lacksNodeTypes = (error: ts.Diagnostic): boolean => NO_NODE_TYPES.test(messageOf(error));

/** The errors that a file has after a change and had not before. Messages name types and paths, so only codes count. */
export function newErrorsIn(before: () => ts.Program, file: string, after: ts.Program, newPath = file): NewError[] {
  const errors = errorsIn(after, newPath);
  if (errors.length === 0) return [];
  const old = errorsIn(before(), file);
  // A project that compiles with no types for Node has one such error for each of Node's names, whichever those are.
  const isForgiven = (error: ts.Diagnostic): boolean => lacksNodeTypes(error) && old.some(lacksNodeTypes);
  const suspects = errors.filter((each) => !isForgiven(each));
  const take = (matches: (other: ts.Diagnostic) => boolean): boolean => {
    const index = old.findIndex(matches);
    return index !== -1 && old.splice(index, 1).length > 0;
  };
  return suspects
    .filter((each) => !take((other) => other.code === each.code && messageOf(other) === messageOf(each)))
    .filter((each) => !take((other) => kindOf(other) === kindOf(each)))
    .map((error) => ({ offset: error.start ?? 0, message: `TS${error.code}: ${messageOf(error)}` }));
}

export function findNewError(...comparison: Parameters<typeof newErrorsIn>): NewError | undefined {
  return newErrorsIn(...comparison)[0];
}
