// Edits the commands and settings of a package's builds, which were read before the migration moved them.

import path from 'node:path';

import { groupBy } from '../../../src/core/collections.js';
import type { Command } from '../../../src/core/config/commands.js';
import type { Setting } from '../../../src/core/config/config.js';
import type { JsonObject } from '../../../src/core/packages/manifest.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import type { Package } from '../../project/discover.js';
import { commandsInJson } from '../../project/tool-uses.js';
import { editConfig } from '../../rewrite/config-edits.js';
import { finalPathOf, type RewriteContext } from '../../rewrite/context.js';

import { writesMarker } from './marker-command.js';
import { type OutputNames, renameOutputs } from './output-names.js';
import { objectsIn } from './settings.js';

/** It is given the command, and all the others, at their present places. */
type CommandEdit = (editor: TextEditor, command: Command, all: Command[]) => void;

/** Conversion moves an object, and leaves its keys and its order among those with the same keys. */
function twinsIn(config: Setting, object: Setting): Setting[] {
  const keysOf = ({ children }: Setting): string => children.map(({ key }) => key?.name).join();
  return objectsIn(config).filter((each) => keysOf(each) === keysOf(object));
}

/** Collects edits, and makes them in one pass over each file, since an edit would hide the places of the next. */
export class BuildEdits {
  readonly #commands: { command: Command; edit: CommandEdit }[] = [];
  readonly #objects = new Map<string, { config: Setting; object: Setting; values: JsonObject }>();

  readonly #outputNames: OutputNames = new Map();
  readonly #flags = new Set<string>();

  renameOutputs(folder: string, extensions: Map<string, string>): void {
    if (extensions.size > 0)
      this.#outputNames.set(folder, new Map([...(this.#outputNames.get(folder) ?? []), ...extensions]));
  }

  inScript(command: Command, edit: CommandEdit): void {
    this.#commands.push({ command, edit });
  }

  /** The flags may have no quotes or spaces, so that they fit any shell. */
  addFlags(command: Command, flags: string[]): void {
    // One command may make several bundles.
    const key = [command.range[0], ...flags].join();
    if (this.#flags.has(key)) return;
    this.#flags.add(key);
    this.inScript(command, (editor, { words }) => {
      editor.insertAfter(words.at(-1)?.range[1] ?? 0, flags.map((flag) => ` ${flag}`).join(''));
    });
  }

  merge(config: Setting, object: Setting, values: JsonObject): void {
    const key = `${config.file}:${object.range[0]}`;
    this.#objects.set(key, { config, object, values: { ...this.#objects.get(key)?.values, ...values } });
  }

  apply(context: RewriteContext, owner: Package): void {
    const { analysis, files } = context;
    const manifest = path.join(owner.folder, 'package.json');
    const before = analysis.project.tools.commandsOf(owner).filter((command) => !writesMarker(command));
    files.edit(manifest, (editor) => {
      const now = commandsInJson(manifest, editor.original, ['scripts']).filter((command) => !writesMarker(command));
      for (const { command, edit } of this.#commands) {
        const moved = now[before.indexOf(command)];
        if (moved) edit(editor, moved, now);
      }
    });
    for (const [file, merges] of groupBy(this.#objects.values(), ({ config }) => config.file)) {
      editConfig(files, finalPathOf(context, file), (editor, planned) => {
        for (const { config, object, values } of merges) {
          const index = twinsIn(config, object).findIndex(({ range }) => range[0] === object.range[0]);
          const twin = twinsIn(planned, object)[index];
          if (twin) editor.merge(twin, values);
        }
      });
    }
    renameOutputs(context, owner, this.#outputNames);
  }
}
