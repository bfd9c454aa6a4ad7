import path from 'node:path';

import { readConfig, type Setting } from '../../src/core/config/config.js';
import { ConfigEditor } from '../../src/core/config/config-editor.js';
import type { PlannedFiles } from '../plan/planned-files.js';

/** A config with all the edits that are planned so far. `file` is the path that it will have. */
export function plannedConfig(files: PlannedFiles, file: string): Setting {
  return readConfig(file, files.text(file) ?? '', path.dirname(file));
}

/** The settings that `edit` changes must be those of the file as it is planned now. Tells whether anything changed. */
export function editConfig(
  files: PlannedFiles,
  file: string,
  edit: (editor: ConfigEditor, config: Setting) => void,
): boolean {
  const config = plannedConfig(files, file);
  return files.edit(file, (editor) => {
    edit(new ConfigEditor(editor, config), config);
  });
}
