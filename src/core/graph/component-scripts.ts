import type { Range } from '../text/lines.js';

export interface ScriptCode {
  code: string;
  isTypeScript: boolean;
  hasJsx: boolean;
  /** In a component, the parts that run when it is loaded rather than each time it is used. */
  moduleParts?: Range[];
}

// Comments are matched only to be passed over. An attribute may hold a `>`, as in generic="T extends List<U>".
const SCRIPT_ELEMENT = /<!--[^]*?-->|<script(\s(?:"[^"]*"|'[^']*'|[^>"'])*?)?(?:\/>|>([^]*?)<\/script\s*>)/dg;
const FRONT_MATTER = /^(\s*---\r?\n)([^]*?)^---/m;

function attribute(attributes: string, name: string): string | undefined {
  return new RegExp(String.raw`\s${name}\s*=\s*["']?([^"'\s]+)`).exec(attributes)?.[1];
}

/** The code of a Vue, Svelte or Astro component as one module, each part at the offset that it has in the file. */
export function componentScript(file: string, text: string): ScriptCode {
  // An Astro component's script elements are bundled for the browser, apart from the component.
  if (file.endsWith('.astro')) {
    const match = FRONT_MATTER.exec(text);
    const [, fence = '', code = ''] = match ?? [];
    return {
      code: ' '.repeat((match?.index ?? 0) + fence.length) + code,
      isTypeScript: true,
      hasJsx: false,
      moduleParts: [],
    };
  }

  const isVue = file.endsWith('.vue');
  const languages: string[] = [];
  const moduleParts: Range[] = [];
  let joined = '';
  for (const { 0: element, 1: attributes = '', 2: code = '', index, indices } of text.matchAll(SCRIPT_ELEMENT)) {
    if (element.startsWith('<!--')) continue;
    const source = isVue ? attribute(attributes, 'src') : undefined;
    const start = source === undefined ? (indices?.[2]?.[0] ?? index) : index;
    joined = `${joined.padEnd(start)}${source === undefined ? code : `import ${JSON.stringify(source)}`}\n;`;
    languages.push(attribute(attributes, 'lang') ?? 'js');
    const runsOnce = isVue ? !/\ssetup\b/.test(attributes) : /\s(?:module|context)\b/.test(attributes);
    if (runsOnce) moduleParts.push([start, start + code.length]);
  }
  return {
    code: joined,
    isTypeScript: languages.some((language) => /^(?:tsx?|typescript)$/.test(language)),
    hasJsx: languages.some((language) => language.endsWith('sx')),
    moduleParts,
  };
}
