export interface Script {
  code: string;
  isTypeScript: boolean;
  hasJsx: boolean;
}

// Comments are matched only to be passed over. An attribute may hold a `>`, as in generic="T extends List<U>".
const SCRIPT_ELEMENT = /<!--[^]*?-->|<script(\s(?:"[^"]*"|'[^']*'|[^>"'])*?)?(?:\/>|>([^]*?)<\/script\s*>)/g;
const FRONT_MATTER = /^\s*---\r?\n([^]*?)^---/m;

function attribute(attributes: string, name: string): string | undefined {
  return new RegExp(String.raw`\s${name}\s*=\s*["']?([^"'\s]+)`).exec(attributes)?.[1];
}

/** The code that runs when a Vue, Svelte or Astro component is loaded, as one module. */
export function componentScript(file: string, text: string): Script {
  // An Astro component's script elements are bundled for the browser, apart from the component.
  if (file.endsWith('.astro')) return { code: FRONT_MATTER.exec(text)?.[1] ?? '', isTypeScript: true, hasJsx: false };

  const parts: string[] = [];
  const languages: string[] = [];
  for (const [element, attributes = '', code = ''] of text.matchAll(SCRIPT_ELEMENT)) {
    if (element.startsWith('<!--')) continue;
    const source = file.endsWith('.vue') ? attribute(attributes, 'src') : undefined;
    parts.push(source === undefined ? code : `import ${JSON.stringify(source)};`);
    languages.push(attribute(attributes, 'lang') ?? 'js');
  }
  return {
    code: parts.join('\n;'),
    isTypeScript: languages.some((language) => /^(?:tsx?|typescript)$/.test(language)),
    hasJsx: languages.some((language) => language.endsWith('sx')),
  };
}
