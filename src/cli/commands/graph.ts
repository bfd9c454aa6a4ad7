import fs from 'node:fs';
import path from 'node:path';

import { UserError } from '../../../codemods/plan/user-error.js';
import { listFiles } from '../../../codemods/project/list-files.js';
import { isTypeScript } from '../../core/project/file-kinds.js';
import { Project } from '../../core/project/project.js';
import { readSettings } from '../../core/project/settings.js';
import { describeError } from '../errors.js';
import { GraphReport } from '../graph/graph-report.js';
import { asDot, asMermaid, type Picture, pictureOfCycles, pictureOfModules } from '../graph/picture.js';
import { cyclesAsText, modulesAsText } from '../graph/text.js';
import { EXIT_CHECK_FAILED, EXIT_SUCCESS, type Host, tell } from '../host.js';
import { withProgress } from '../progress.js';
import { styleFor } from '../style.js';
import { count } from '../wording.js';

export interface GraphFlags {
  cycles?: boolean;
  format: 'text' | 'json' | 'mermaid' | 'dot';
  typeImports?: boolean;
  dynamicImports?: boolean;
  exclude?: string[];
  alias?: Record<string, string>;
  condition?: string[];
}

function filesAt(cwd: string, written: string): string[] {
  try {
    const place = fs.realpathSync.native(path.resolve(cwd, written));
    return fs.statSync(place).isDirectory() ? listFiles(place).files : [place];
  } catch (error) {
    throw new UserError(`Cannot read ${written}: ${describeError(error)}.`);
  }
}

export async function graph(paths: string[], flags: GraphFlags, host: Host): Promise<number> {
  const cwd = host.cwd();
  const chosen = paths.length > 0 ? paths : ['.'];
  const files = [...new Set(chosen.flatMap((written) => filesAt(cwd, written)))].sort();
  const project = new Project(readSettings(cwd, { aliases: flags.alias, conditions: flags.condition }));
  const options = { types: flags.typeImports, dynamic: flags.dynamicImports, ignore: flags.exclude };
  const report = new GraphReport(project, options, files);
  if (report.size === 0) throw new UserError(`There are no JavaScript or TypeScript files in ${chosen.join(', ')}.`);

  await withProgress(host, (onProgress) => {
    if (onProgress)
      report.read((done) => {
        onProgress({ stage: 'read', done, total: report.size });
      });
  });

  const style = styleFor(host.stdout, host.env);
  const print = (data: object, text: () => string[], picture: () => Picture): void => {
    const formats = {
      text,
      json: () => [JSON.stringify(data, null, 2)],
      dot: () => asDot(picture()),
      mermaid: () => asMermaid(picture()),
    };
    host.stdout.write(`${formats[flags.format]().join('\n')}\n`);
  };

  if (!flags.cycles) {
    const modules = report.modules();
    print(
      { modules },
      () => modulesAsText(modules, style),
      () => pictureOfModules(modules),
    );
    return EXIT_SUCCESS;
  }

  const cycleGroups = report.cycleGroups();
  print(
    { knots: cycleGroups },
    () => cyclesAsText(cycleGroups, report.size, style),
    () => pictureOfCycles(cycleGroups),
  );
  if (cycleGroups.length > 0) return EXIT_CHECK_FAILED;

  // Other tools count type-only cycles, so tell the user why none are shown.
  if (!options.types && files.some(isTypeScript)) {
    const erased = new GraphReport(project, { ...options, types: true }, files).cycleGroups();
    if (erased.length > 0)
      tell(host, `Type-only imports form ${count(erased.length, 'cycle group')}. --type-imports shows them.`);
  }
  return EXIT_SUCCESS;
}
