// The native parser recurses, and a stack overflow in it kills the process. So text is measured before it gets there.

export const LARGEST_SOURCE = 8_000_000;
/** For the syntax tree, which the scope analyser walks by recursion. */
export const DEEPEST_TREE = 1000;
/** For the estimate, which counts some operators that do not nest. The parser survives this in a thread's stack too. */
const DEEPEST_ESTIMATE = 2000;

// Not `toLocaleString`, whose first call takes longer than loading all the rules' own code.
export const TOO_DEEP = `it is nested more than ${String(DEEPEST_TREE).replace(/\B(?=\d{3}$)/, ',')} levels deep, which is past the limit`;

const COMMENT = String.raw`\/\/.*|\/\*[^]*?(?:\*\/|$)`;
const STRING = String.raw`'(?:[^'\\\n]+|\\[^])*'?|"(?:[^"\\\n]+|\\[^])*"?`;
const REGEX = String.raw`\/(?<=(?:^|[(,=:[!&|?{;*%~^]|[^+]\+|\breturn|\bcase|\btypeof|=>)\s*\/)(?:[^\\/[\n]+|\\.|\[(?:[^\]\\\n]+|\\.)*\])+\/`;
// A line that starts with a word, below one that ends in a value, is a new statement.
const STATEMENT_END = String.raw`[;,](?!\s*else\b)|\n(?<=[\w$)\]}'"\`]\r?\n+)(?=\s*(?!else\b)[A-Za-z_$])|\b(?:case|function|class)\b(?<=\}\s*\w+)`;
const OPERATOR = String.raw`\b(?:else|typeof|void|new|await|yield|if|for|while|do)\b|=>|=(?!["{])|\/(?<!<\/)(?!>)|[-+*%&|^?!~.]+`;
const TOKEN = new RegExp(String.raw`${COMMENT}|${STRING}|${REGEX}|(${STATEMENT_END})|(${OPERATOR})|[([{\`}\])]`, 'g');
const TEMPLATE_TEXT = /(?:[^`\\$]+|\\[^]|\$(?!\{))*(`|\$\{)?/y;

/** Where brackets and chains of operators first reach too deep, if they do. */
function tooDeepAt(text: string): number | undefined {
  const outer: { depth: number; isTemplate: boolean }[] = [];
  let [base, depth] = [0, 0];
  const open = (isTemplate: boolean): void => {
    outer.push({ depth, isTemplate });
    base = ++depth;
  };
  const skipTemplateText = (): void => {
    TEMPLATE_TEXT.lastIndex = TOKEN.lastIndex;
    if (TEMPLATE_TEXT.exec(text)?.[1] === '${') open(true);
    TOKEN.lastIndex = TEMPLATE_TEXT.lastIndex;
  };
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(text); match; match = TOKEN.exec(text)) {
    const [token, end, operator] = match;
    if (end !== undefined) depth = base;
    else if (operator !== undefined) depth += /^[!~]/.test(operator) ? operator.length : 1;
    else if (token === '`') skipTemplateText();
    else if ('([{'.includes(token)) open(false);
    else if (')]}'.includes(token)) {
      const closed = outer.pop();
      const isChained = token !== '}' && /[([]/.test(text.charAt(match.index + 1));
      const endsStatement =
        token === '}' &&
        !closed?.isTemplate &&
        /^\s*(?:if|for|while|switch|try)\b/.test(text.slice(match.index + 1, match.index + 40));
      base = (outer.at(-1)?.depth ?? -1) + 1;
      depth = endsStatement ? base : (closed?.depth ?? 0) + Number(isChained);
      if (closed?.isTemplate) skipTemplateText();
    }
    if (depth > DEEPEST_ESTIMATE) return match.index;
  }
  return undefined;
}

const byCode = (weight: (character: string) => number): Int8Array =>
  Int8Array.from({ length: 128 }, (_, code) => weight(String.fromCharCode(code)));
const NESTING = byCode((character) => Number('([{'.includes(character)) - Number(')]}'.includes(character)));
const PUNCTUATION = byCode((character) => Number(/[!-/:-@[{-\x7F]/.test(character)));

/** Cheap, and true of nearly every file: no run between two semicolons and no count of brackets comes near the limit. */
function isPlainlyShallow(text: string): boolean {
  let [brackets, run, chain, nextElse] = [0, 0, 0, text.indexOf('else')];
  // Tables, since a branch on each character is hard for the processor to predict.
  for (let index = 0; index < text.length; index++) {
    const code = Math.min(text.charCodeAt(index), 127);
    if (code === 59) run = 0;
    run += PUNCTUATION[code] ?? 0;
    brackets = Math.max(0, brackets + (NESTING[code] ?? 0));
    if (index === nextElse) [chain, nextElse] = [chain + 1, text.indexOf('else', index + 1)];
    if (brackets + run + chain > DEEPEST_ESTIMATE) return false;
  }
  return true;
}

/** Why the text is not given to the parser, if it is not. */
export function pastLimits(text: string): { message: string; offset: number } | undefined {
  if (text.length > LARGEST_SOURCE)
    return { message: `it is larger than ${LARGEST_SOURCE / 1_000_000} MB, which is past the limit`, offset: 0 };
  const offset = isPlainlyShallow(text) ? undefined : tooDeepAt(text);
  return offset === undefined ? undefined : { message: TOO_DEEP, offset };
}
