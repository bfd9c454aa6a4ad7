// Brings what loads the compiled scripts into line with the modules that they become.

import path from 'node:path';

import { type DefaultTreeAdapterTypes as Html, parse } from 'parse5';

import { reachable } from '../../../src/core/collections.js';
import { escapeRegExp } from '../../../src/core/project/globs.js';
import { relativePath, toPosix } from '../../../src/core/project/paths.js';
import type { PlannedFiles } from '../../plan/planned-files.js';
import type { Project } from '../../project/discover.js';

import { JoinError } from './read-scripts.js';

const HOLDS_PATHS = /(?:^package\.json|\.(?:html?|sh|ya?ml|md)|^(?:Dockerfile|Makefile|Procfile))$/;

function elementsOf(text: string): Html.Element[] {
  const nodes = reachable<Html.Node>([parse(text, { sourceCodeLocationInfo: true })], (node) =>
    'childNodes' in node ? node.childNodes : [],
  );
  return [...nodes].filter((node) => 'tagName' in node);
}

function updatePage(files: PlannedFiles, page: string, outputs: string[], globalNames: string[]): void {
  files.edit(page, (editor) => {
    const elements = elementsOf(editor.original);
    const sourceOf = ({ tagName, attrs }: Html.Element): string | undefined =>
      tagName === 'script' ? attrs.find(({ name }) => name === 'src')?.value.replace(/[?#].*/, '') : undefined;
    const isOurs = (element: Html.Element): boolean => {
      const source = sourceOf(element);
      return (
        source !== undefined &&
        outputs.some(
          (output) =>
            output === path.resolve(page, '..', source) || (source.startsWith('/') && toPosix(output).endsWith(source)),
        )
      );
    };
    if (!elements.some(isOurs)) return;
    for (const element of elements) {
      const { attrs, sourceCodeLocation: place, childNodes, tagName } = element;
      const source = sourceOf(element);
      const code = [
        ...attrs.flatMap(({ name, value }) =>
          name.startsWith('on') || value.startsWith('javascript:') ? [value] : [],
        ),
        ...(tagName === 'script' ? childNodes.map((child) => ('value' in child ? child.value : '')) : []),
        source === undefined || isOurs(element) ? '' : (files.text(path.resolve(page, '..', source)) ?? ''),
      ].join('\n');
      const used = globalNames.find((name) =>
        new RegExp(String.raw`(?<![\w$])${escapeRegExp(name)}(?![\w$])`).test(code),
      );
      if (used !== undefined)
        throw new JoinError(
          page,
          place?.startOffset ?? 0,
          `The page uses the global \`${used}\`, which a module would not define.`,
        );
      if (!isOurs(element) || !place) continue;
      const type = place.attrs?.type;
      if (type) editor.replace([type.startOffset, type.endOffset], 'type="module"');
      else editor.insertAfter(place.startOffset + '<script'.length, ' type="module"');
    }
  });
}

/** `moves` has each compiled script, with where its code will be. */
export function updatePages(
  project: Project,
  files: PlannedFiles,
  moves: Map<string, string>,
  globalNames: string[],
): void {
  for (const file of project.files.filter((each) => HOLDS_PATHS.test(path.basename(each)))) {
    if (/\.html?$/.test(file)) updatePage(files, file, [...moves.keys()], globalNames);
    files.edit(file, (editor) => {
      for (const [from, to] of [...moves].filter(([output, moved]) => output !== moved)) {
        for (const { index, 0: word } of editor.original.matchAll(/[\w@./-]+/g)) {
          const base = [path.dirname(file), project.packageOf(from).folder].find((folder) =>
            [from, from.replace(/\.js$/, '')].includes(path.join(folder, word)),
          );
          const prefix = /^\.?\//.exec(word)?.[0] ?? '';
          if (base !== undefined && /[./]/.test(word))
            editor.replace([index, index + word.length], prefix + relativePath(base, to));
        }
      }
    });
  }
}
