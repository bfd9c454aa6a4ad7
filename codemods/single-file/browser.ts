import path from 'node:path';

import { SPECIAL_IDS } from '../../src/core/patterns/amd.js';
import { staticString } from '../../src/core/syntax/static-string.js';
import { plainSpecifierOf } from '../browser/amd/amd-editor.js';
import { bindFile } from '../browser/amd/bind.js';
import { flatten } from '../browser/amd/flatten.js';
import type { AmdModule, AmdTarget } from '../browser/amd/graph.js';
import { readLoaderCalls } from '../browser/amd/loader-calls.js';
import { SitePlanner } from '../browser/decide/site-planner.js';
import { convertScripts } from '../browser/plan-browser.js';
import { formatOf, needsNode } from '../browser/project/formats.js';
import { Mentions } from '../browser/project/mentions.js';
import type { Script } from '../browser/project/model.js';
import { parsed } from '../browser/project/script-store.js';
import { analyzeScript } from '../browser/read/analyzed-script.js';
import { type Application, catchObstacle, emptyApplication, NeedsLoader } from '../browser/read/application.js';
import { convertRegistered } from '../browser/system/applications.js';
import type { Project } from '../project/discover.js';

import { type FileConversion, refusal, type SourceFile, UNCHANGED } from './result.js';
import { liesOnCycle, ON_CYCLE, projectAround } from './surroundings.js';

function scriptOf({ path: file, text }: SourceFile): Script {
  return parsed({ path: file, text, encoding: 'utf8', tags: [], mount: '', role: 'own' });
}

/** Converts the script as if it had no page, so every global stays on `window`. */
function finish(project: Project, script: Script, applications: Application[]): FileConversion {
  const site = { project, pages: [], mentions: new Mentions(project, []) };
  const attempt = new SitePlanner(site, [script], applications).planSite(new Map());
  const converted = convertScripts(attempt, []);
  const reason = attempt.kept.get(script) ?? (Array.isArray(converted) ? converted[0]?.[1] : undefined);
  if (reason) return { kind: 'refused', reason };
  const text = Array.isArray(converted)
    ? script.text
    : (converted.outputs.get(script)?.repaired.syntax.text ?? script.text);
  return text === script.text ? UNCHANGED : { kind: 'converted', text, bridged: [] };
}

/** Converts a classic script if it is in one of `formats`. */
export function convertScript(file: SourceFile, formats = ['iife']): FileConversion {
  const script = scriptOf(file);
  if (!script.syntax) return script.kept ? { kind: 'refused', reason: script.kept } : UNCHANGED;
  const isOurs = script.role === 'own' && formats.includes(formatOf(script.syntax)) && !needsNode(script.syntax);
  return isOurs ? finish(projectAround(file.path), script, []) : UNCHANGED;
}

/** Without the loader's settings, a name that is not relative is left for an import map or a bundler. */
function targetOf(script: Script, id: string): AmdTarget {
  if (id === '' || SPECIAL_IDS.includes(id)) return { kind: 'value', code: 'undefined' };
  const [, plugin, name = id] = /^(?:([^!]+)!)?(.*)$/s.exec(id) ?? [];
  if (plugin === undefined) return { kind: 'bare', id: id.startsWith('.') ? id.replace(/(?:\.js)?$/, '.js') : id };
  if (plugin === 'text' && name.startsWith('.'))
    return { kind: 'text', path: path.resolve(path.dirname(script.path), name) };
  throw new NeedsLoader(script, `What '${id}' means depends on the loader’s settings.`);
}

function convertDefined(script: Script, application: Application): void {
  const file = flatten(script, true);
  if (file.settings.length > 0)
    throw new NeedsLoader(script, 'It holds the loader’s settings, which other files depend on.');
  const { immediate, lazy, urls } = readLoaderCalls(file);
  const later = lazy.flatMap(({ ids }) => ids).map(staticString);
  if (urls.length > 0 || later.includes(undefined) || /\bmodule\.id\b/.test(script.text))
    throw new NeedsLoader(
      script,
      'It uses `require.toUrl`, `module.id` or a computed id, which depend on the loader’s settings.',
    );
  const eager = [...new Set([...file.dependencies, ...immediate].map(({ id }) => id))];
  const node: AmdModule = {
    file,
    eager,
    unfinished: new Set(),
    targets: new Map([...eager, ...later].map((id = '') => [id, targetOf(script, id)])),
  };
  const repaired = bindFile(file, node, {
    specifierOf: (target) => plainSpecifierOf(script, target),
    valueOf: () => 'returned',
    needNames: () => undefined,
  });
  application.analyzed.set(script, analyzeScript(script, 'amd', repaired, file.globals));
}

export function convertAmd(file: SourceFile, formats = ['amd', 'system']): FileConversion {
  const script = scriptOf(file);
  if (!script.syntax) return script.kept ? { kind: 'refused', reason: script.kept } : UNCHANGED;
  const format = formatOf(script.syntax);
  if (script.role !== 'own' || !formats.includes(format)) return UNCHANGED;
  const project = projectAround(file.path);
  if (format !== 'system' && liesOnCycle(project, file)) return refusal('load-cycle', ON_CYCLE);
  const application = {
    ...emptyApplication(format),
    scripts: [script],
    loaded: new Map([[undefined, [script]]]),
    fixedExports: new Set([script]),
  };
  catchObstacle(application, () => {
    if (format === 'system') application.analyzed.set(script, convertRegistered(script).script);
    else convertDefined(script, application);
  });
  return application.obstacle
    ? { kind: 'refused', reason: application.obstacle.reason }
    : finish(project, script, [application]);
}
