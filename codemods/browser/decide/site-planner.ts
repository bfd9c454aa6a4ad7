// One try at the whole site: who runs where, and who stays classic.

import { memoize } from '../../../src/core/collections.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import { Stages, unseenScripts } from '../analyze/global-scopes.js';
import { LoadTime } from '../analyze/script-effects.js';
import type { Scene } from '../analyze/site-context.js';
import { formatOf, needsNode, usesAmd } from '../project/formats.js';
import { type Page, runOrder, type Script, scriptsIn, type Tag, taggedScripts } from '../project/model.js';
import type { Site } from '../project/read-site.js';
import { readAsItIs, readScript, type Unit } from '../read/analyzed-script.js';
import type { Application } from '../read/application.js';
import { readGlobalFacts } from '../read/global-facts.js';

import { decideClassic } from './classic.js';
import { postponedTags } from './timing.js';

export interface Round extends Scene {
  /** The applications whose loaders go. */
  applications: Application[];
  converted: Set<Unit>;
  kept: Map<Script, Reason>;
  /** The classic tags that get `defer`. */
  postponed: Set<Tag>;
}

type SiteParts = Pick<Site, 'project' | 'pages' | 'mentions'>;

export class Rounds {
  readonly #site: SiteParts;
  readonly #pageless: Script[];
  readonly #applications: Application[];
  readonly #asItIs = memoize(readAsItIs);
  readonly #asScript: (script: Script) => Unit;

  constructor(site: SiteParts, pageless: Script[], applications: Application[]) {
    this.#site = site;
    this.#applications = applications;
    this.#pageless = pageless.filter(
      (script) => !applications.some(({ scripts }) => scripts.includes(script)) && !usesAmd(script),
    );
    const hasAllScripts = pageless.length === 0 && site.pages.flatMap(unseenScripts).length === 0;
    const facts = readGlobalFacts([...new Set([...taggedScripts(site.pages), ...pageless])], hasAllScripts);
    this.#asScript = memoize((script: Script) =>
      script.syntax ? readScript(script, script.syntax, facts) : this.#asItIs(script),
    );
  }

  /** Whether it is a classic script of the site's own, which no loader and no Node runs. */
  #isCandidate(script: Script): boolean {
    const { role, syntax, inline } = script;
    if (role !== 'own' || this.#applications.some(({ scripts }) => scripts.includes(script))) return false;
    if (!syntax) return true;
    const format = formatOf(syntax);
    return (
      !needsNode(syntax) &&
      format !== 'amd' &&
      format !== 'system' &&
      (inline !== undefined || this.#site.project.converts(format))
    );
  }

  #stages(applications: Application[], unitOf: (script: Script) => Unit): Stages {
    const loadedOn = (page: Page | undefined): Script[] =>
      this.#applications.flatMap(({ loaded }) => loaded.get(page) ?? []);
    for (const tag of this.#site.pages.flatMap(({ tags }) => tags))
      tag.isRetired = applications.some(({ tagChanges }) => tagChanges.has(tag));
    const ofPages = this.#site.pages.map((page) => {
      const scripts = new Set([...scriptsIn(runOrder(page)), ...loadedOn(page)]);
      return { page, units: [...scripts].map(unitOf) };
    });
    const loose = [...new Set([...this.#pageless, ...loadedOn(undefined)])];
    return new Stages([...ofPages, ...(loose.length > 0 ? [{ units: loose.map(unitOf) }] : [])]);
  }

  #keepApplication({ scripts, obstacle }: Application, kept: Map<Script, Reason>): void {
    if (!obstacle) return;
    const { script: cause, reason } = obstacle;
    for (const script of scripts) kept.set(script, reason);
    if (!cause) return;
    const message = `${this.#site.project.nameOf(cause.path)} needs the loader, so all of the loader’s modules stay as they are.`;
    for (const script of scripts)
      if (script !== cause) kept.set(script, reasonAt('loader-feature', undefined, message));
  }

  /** `forced` has the scripts that an earlier try showed must stay. */
  play(forced: ReadonlyMap<Script, Reason>): Round {
    const { project, mentions } = this.#site;
    const wanted = this.#applications.filter(({ format }) => project.converts(format));
    const applications = wanted.filter(({ obstacle }) => !obstacle);
    const loaded = new Map(applications.flatMap(({ units }) => [...units]));
    const unitOf = (script: Script): Unit =>
      loaded.get(script) ?? (this.#isCandidate(script) ? this.#asScript(script) : this.#asItIs(script));
    const stages = this.#stages(applications, unitOf);
    const scene: Scene = {
      project,
      stages,
      loadTime: new LoadTime(stages),
      unitAt: ({ script }: Tag) => script && unitOf(script),
    };

    const candidates = new Set(stages.units.filter(({ script }) => loaded.has(script) || this.#isCandidate(script)));
    const named = [...candidates].flatMap(({ script }) => {
      const reason = script.inline || loaded.has(script) ? undefined : mentions.reasons.get(script.path);
      return reason ? [[script, reason] as const] : [];
    });
    const classic = decideClassic(scene, candidates, new Map([...named, ...forced]));
    const stuck = applications.find(({ units }) => [...units.values()].some((unit) => classic.has(unit)));
    for (const [{ script }, reason] of stuck ? classic : [])
      if (stuck?.units.has(script)) stuck.obstacle ??= { script, reason };
    if (stuck) return this.play(forced);

    const converted = new Set([...candidates].filter((unit) => !classic.has(unit)));
    const kept = new Map([...classic].map(([{ script }, reason]) => [script, reason]));
    // Inline scripts gain nothing from being modules on a page that has no other.
    for (const { units } of stages.all) {
      if (units.some((unit) => converted.has(unit) && !unit.script.inline)) continue;
      const hasOwnFile = units.some(({ script }) => kept.has(script) && !script.inline);
      for (const unit of units.filter(({ script }) => script.inline)) {
        converted.delete(unit);
        if (!hasOwnFile) kept.delete(unit.script);
      }
    }
    for (const application of wanted) this.#keepApplication(application, kept);
    const timing = { isConverted: (unit: Unit) => converted.has(unit), isKept: (unit: Unit) => classic.has(unit) };
    const postponed = new Set(this.#site.pages.flatMap((page) => postponedTags(scene, page, timing)));
    return { ...scene, applications, converted, kept, postponed };
  }
}
