import { readBytes, readText } from '../../../src/core/project/read-file.js';
import { readSyntax } from '../../../src/core/syntax/syntax.js';
import { decode } from '../../../src/core/text/encoding.js';
import { reasonAt } from '../../plan/reasons.js';
import type { Project } from '../../project/discover.js';
import { isFixturePath } from '../../project/file-roles.js';

import type { Script, Tag } from './model.js';
import { isPastedSnippet, isThirdParty } from './third-party.js';

// A larger library is not parsed, and is treated like a remote one.
const LARGEST_PARSED_LIBRARY = 1_500_000;

/** Parses a script. If that fails, the script is marked as kept. */
export function parsed(script: Script): Script {
  if (script.role === 'third-party' && script.text.length > LARGEST_PARSED_LIBRARY) return script;
  const syntax = readSyntax(script.text, ['commonjs', 'module']);
  if ('program' in syntax) script.syntax = syntax;
  else
    script.kept ??= {
      code: 'syntax-error',
      offset: syntax.offset,
      message: `It does not parse: ${syntax.message.replace(/\.$/, '')}.`,
    };
  if (script.syntax?.sourceType === 'module' && script.role !== 'third-party') script.role = 'module';
  return script;
}

/** Every script that has been asked for, each read once. */
export class ScriptStore {
  readonly #project: Project;
  readonly #listed: Set<string>;
  readonly #usedByNode: ReadonlySet<string>;
  readonly #files = new Map<string, Script | undefined>();

  constructor(project: Project, usedByNode: ReadonlySet<string>) {
    this.#project = project;
    this.#listed = new Set(project.files);
    this.#usedByNode = usedByNode;
  }

  #roleOf(file: string, text: string): Script['role'] {
    const project = this.#project;
    const { name } = project.packageOf(file).manifest;
    if (
      !this.#listed.has(file) ||
      isThirdParty(project.nameOf(file), text, typeof name === 'string' ? name : undefined)
    )
      return 'third-party';
    return project.isSelected(file) && !this.#usedByNode.has(file) && !isFixturePath(project.nameOf(file))
      ? 'own'
      : 'out-of-scope';
  }

  file(path: string, mount = ''): Script | undefined {
    if (!this.#files.has(path)) {
      const bytes = readBytes(path);
      const decoded = bytes && decode(bytes);
      const kept = this.#project.isExcluded(path)
        ? reasonAt('excluded', undefined, 'It matches --exclude.')
        : undefined;
      this.#files.set(
        path,
        decoded && parsed({ path, ...decoded, tags: [], mount, kept, role: this.#roleOf(path, decoded.text) }),
      );
    }
    return this.#files.get(path);
  }

  /** The site's own classic scripts among the files. Libraries, which are large, are not parsed for this. */
  ownAmong(files: string[]): Script[] {
    return files
      .filter((file) => this.#files.has(file) || this.#roleOf(file, readText(file)) === 'own')
      .flatMap((file) => this.file(file) ?? [])
      .filter(({ role }) => role === 'own');
  }

  inline(tag: Tag): Script {
    const { path, encoding, text } = tag.page;
    const code = text.slice(...tag.content);
    const classic = isPastedSnippet(code) ? 'third-party' : 'own';
    const role = tag.kind === 'module' ? 'module' : classic;
    return parsed({ path, inline: tag, encoding, text: code, tags: [], mount: '', role });
  }
}
