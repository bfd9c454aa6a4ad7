import { readText } from '../../src/core/project/read-file.js';
import { analyze } from '../analyze/analyze.js';
import { graphOf } from '../analyze/graph.js';
import { checkLinks } from '../check/links.js';
import { decide } from '../decide/decide.js';
import type { RenamePlan } from '../decide/renames.js';
import { nodeTarget } from '../plan/node-target.js';
import { PlannedFiles } from '../plan/planned-files.js';
import type { Reason } from '../plan/reasons.js';
import type { Project } from '../project/discover.js';
import { hasExports, type Module, type Target } from '../read/module.js';
import { readModule } from '../read/read-module.js';
import { visibleNames } from '../read/visible-names.js';
import { rewriteContext } from '../rewrite/context.js';
import { rewriteModule } from '../rewrite/rewrite-module.js';
import { TOOL_MIGRATIONS } from '../tools/index.js';

import { type FileConversion, refusal, type SourceFile, UNCHANGED } from './result.js';
import { liesOnCycle, ON_CYCLE, projectAround } from './surroundings.js';

/** CommonJS has a default, and so has what we make of it. Only a file that was an ES module all along gives a namespace. */
function asNeighbour(target: Target): Target {
  if (target.kind !== 'module') return target;
  const hasDefault = /\bmodule\.exports\b|(?<![\w$.])exports\s*[.[,)=]/.test(readText(target.path));
  return { kind: 'neighbour', path: target.path, whole: hasDefault ? 'default' : 'namespace' };
}

function noRenames(): RenamePlan {
  return { renames: new Map(), forwarded: [], types: new Map(), stuck: new Map(), keptPackages: [] };
}

function whyNotAlone(project: Project, module: Module, file: SourceFile): FileConversion | undefined {
  if (file.path.endsWith('.cjs') || module.package.manifest.type === 'commonjs')
    return refusal(
      'fixed-name',
      'Node takes it for CommonJS by its extension or its package’s "type", and one file cannot change that.',
    );
  const [jest] = module.syntax.bindings.freeIdentifiers('jest');
  if (jest)
    return refusal(
      'loader-hook',
      'What Jest can run depends on the whole project.',
      module.repaired?.offsetAsWritten(jest.range[0]) ?? jest.range[0],
    );
  return liesOnCycle(project, file) ? refusal('load-cycle', ON_CYCLE) : undefined;
}

export function convertCommonJs(file: SourceFile, project = projectAround(file.path)): FileConversion {
  const context = { project, files: new PlannedFiles(project.root), aliases: () => undefined };
  const module = readModule(context, file.path, Buffer.from(file.text), true);
  if (module.format !== 'commonjs' && module.format !== 'mixed') return UNCHANGED;
  if (module.syntax.bindings.free.has('define') || /^\s*require(?:js)?\s*(?:\(\s*\[|\.config)/m.test(file.text))
    return UNCHANGED;
  const asWritten = (reason: Reason): Reason => ({
    ...reason,
    offset: module.repaired?.offsetAsWritten(reason.offset) ?? reason.offset,
  });
  const [obstacle] = module.obstacles;
  const early = obstacle
    ? ({ kind: 'refused', reason: asWritten(obstacle) } as const)
    : whyNotAlone(project, module, file);
  if (early) return early;

  for (const load of module.requires) load.target = asNeighbour(load.target);
  const analysis = analyze(graphOf(context, new Map([[module.path, module]])), nodeTarget(), TOOL_MIGRATIONS);
  const { namesIn } = analysis;
  analysis.namesIn = (each) => (each === file.path ? visibleNames(project.resolver, each, file.text) : namesIn(each));
  // Anything may load it, in either way.
  Object.assign(analysis.constraints.of(module), { isOutOfScope: false, isRun: !hasExports(module), isPublic: true });
  const decisions = decide(analysis, undefined, noRenames);
  const { outcome, reasons = [] } = decisions.of(module) ?? {};
  if (!decisions.conversions.has(module))
    return outcome && reasons[0] ? { kind: 'refused', reason: asWritten(reasons[0]) } : UNCHANGED;
  const rewriting = rewriteContext(analysis, decisions, context.files);
  const { text } = rewriteModule(rewriting, module);
  context.files.writeBytes(module.path, Buffer.from(text));
  const [failure] = checkLinks(rewriting, () => undefined);
  if (failure && 'reason' in failure) return { kind: 'refused', reason: failure.reason };
  return text === file.text ? UNCHANGED : { kind: 'converted', text, bridged: reasons.map(asWritten) };
}
