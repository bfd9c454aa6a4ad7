import { byPath } from '../../src/core/collections.js';
import { readBytes, readText } from '../../src/core/project/read-file.js';
import { decode, encode } from '../../src/core/text/encoding.js';
import { TextEditor } from '../../src/core/text/text-editor.js';
import type { Project } from '../project/discover.js';

import type { FileChange } from './plan.js';

/** Collects the new state of files, and gives it as a plan's changes. */
export class Changes {
  readonly #project: Project;
  readonly #editors = new Map<string, { editor: TextEditor; before?: Buffer; newPath?: string }>();
  readonly #finished: FileChange[] = [];

  constructor(project: Project) {
    this.#project = project;
  }

  /** The one editor for a text file. `initial` is the text of a file that does not exist yet. */
  edit(file: string, initial = ''): TextEditor {
    let entry = this.#editors.get(file);
    if (!entry) {
      const before = readBytes(file);
      this.#editors.set(file, (entry = { editor: new TextEditor(before ? decode(before).text : initial), before }));
    }
    return entry.editor;
  }

  /** The text that a file has with the edits so far. */
  textOf(file: string): string {
    return this.#editors.get(file)?.editor.toString() ?? readText(file);
  }

  rename(file: string, newPath: string): void {
    this.edit(file);
    const entry = this.#editors.get(file);
    if (entry) entry.newPath = newPath;
  }

  set(file: string, before: Buffer, after: Buffer, newPath?: string): void {
    this.#finished.push(...this.#changeOf(file, before, after, newPath));
  }

  #changeOf(file: string, before: Buffer | undefined, after: Buffer, newPath: string | undefined): FileChange[] {
    const { nameOf } = this.#project;
    if (!before) return [{ kind: 'create', path: nameOf(file), after }];
    if (newPath !== undefined) return [{ kind: 'rename', path: nameOf(file), newPath: nameOf(newPath), before, after }];
    return before.equals(after) ? [] : [{ kind: 'edit', path: nameOf(file), before, after }];
  }

  list(): FileChange[] {
    const edited = [...this.#editors].flatMap(([file, { editor, before, newPath }]) => {
      return this.#changeOf(
        file,
        before,
        encode({ text: editor.toString(), encoding: before ? decode(before).encoding : 'utf8' }),
        newPath,
      );
    });
    return [...this.#finished, ...edited].sort(byPath);
  }
}
