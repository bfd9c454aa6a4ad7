/** Names that a script may use for a variable, and a module may not. */
export const RESERVED_IN_MODULES: ReadonlySet<string> = new Set(
  'await implements interface let package private protected public static yield arguments eval'.split(' '),
);

const KEYWORDS = new Set(
  `break case catch class const continue debugger default delete do else enum export extends false finally for function if
  import in instanceof new null return super switch this throw true try typeof undefined var void while with`.split(
    /\s+/,
  ),
);

/** Whether it can follow a dot. */
export function isIdentifierName(name: string): boolean {
  return /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);
}

/** Whether it can name a variable in a module. */
export function isBindingName(name: string): boolean {
  return isIdentifierName(name) && !KEYWORDS.has(name) && !RESERVED_IN_MODULES.has(name);
}

/** `body-parser` as `bodyParser`. The result may still be a reserved word. */
export function camelCase(text: string): string {
  const words = text
    .replace(/^[^A-Za-z$_]+/, '')
    .split(/[^A-Za-z0-9$]+/)
    .filter(Boolean);
  return words.map((word, index) => (index === 0 ? word : capitalize(word))).join('');
}

export function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

/** The first candidate that is free, or else the last one with a number. */
export function freshName(candidates: string[], isFree: (name: string) => boolean): string {
  const stem = candidates.findLast(isBindingName) ?? 'value';
  let name = candidates.find(isFree);
  for (let number = 2; name === undefined; number++) if (isFree(`${stem}${number}`)) name = `${stem}${number}`;
  return name;
}
