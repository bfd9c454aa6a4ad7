// Decides which scripts of a site are converted, and which stay classic.

import { memoize } from '../../../src/core/collections.js';
import type { ReportProgress } from '../../plan/plan.js';
import { type Reason, reasonAt } from '../../plan/reasons.js';
import { type GlobalScope, GlobalScopes, unavailableScripts } from '../analyze/global-scopes.js';
import { ScriptEffects } from '../analyze/script-effects.js';
import type { SiteContext } from '../analyze/site-context.js';
import { formatOf, needsNode, usesAmd } from '../project/formats.js';
import { type Page, runOrder, type Script, scriptsIn, type Tag, taggedScripts } from '../project/model.js';
import type { Site } from '../project/read-site.js';
import { type AnalyzedScript, readScript, readUnchanged } from '../read/analyzed-script.js';
import type { Application } from '../read/application.js';
import { readGlobalFacts } from '../read/global-facts.js';

import { decideClassic } from './classic.js';
import { tagsToDefer } from './timing.js';

export interface SitePlanAttempt extends SiteContext {
  /** The applications that are converted, and whose loaders are removed. */
  applications: Application[];
  converted: Set<AnalyzedScript>;
  kept: Map<Script, Reason>;
  /** The classic tags that get `defer`. */
  newlyDeferred: Set<Tag>;
}

type SiteParts = Pick<Site, 'project' | 'pages' | 'mentions'>;

export class SitePlanner {
  readonly #site: SiteParts;
  readonly #pageless: Script[];
  readonly #applications: Application[];
  readonly #readUnchanged = memoize(readUnchanged);
  readonly #readRepaired: (script: Script) => AnalyzedScript;

  constructor(site: SiteParts, pageless: Script[], applications: Application[]) {
    this.#site = site;
    this.#applications = applications;
    this.#pageless = pageless.filter(
      (script) => !applications.some(({ scripts }) => scripts.includes(script)) && !usesAmd(script),
    );
    const hasAllScripts = pageless.length === 0 && site.pages.flatMap(unavailableScripts).length === 0;
    const facts = readGlobalFacts([...new Set([...taggedScripts(site.pages), ...pageless])], hasAllScripts);
    this.#readRepaired = memoize((script: Script) =>
      script.syntax ? readScript(script, script.syntax, facts) : this.#readUnchanged(script),
    );
  }

  /** Whether it is one of the site's own classic scripts, and is not run by a loader or by Node. */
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

  #scopes(applications: Application[], analyzedOf: (script: Script) => AnalyzedScript): GlobalScopes {
    const loadedOn = (page: Page | undefined): Script[] =>
      this.#applications.flatMap(({ loaded }) => loaded.get(page) ?? []);
    for (const tag of this.#site.pages.flatMap(({ tags }) => tags))
      tag.isReplaced = applications.some(({ tagChanges }) => tagChanges.has(tag));
    const scopeOf = (page: Page | undefined, scripts: Script[]): GlobalScope => ({
      page,
      scripts: [...new Set([...scripts, ...loadedOn(page)])].map(analyzedOf),
    });
    const scopes = this.#site.pages.map((page) => scopeOf(page, scriptsIn(runOrder(page))));
    return new GlobalScopes([...scopes, scopeOf(undefined, this.#pageless)]);
  }

  #keepApplication({ scripts, obstacle }: Application, kept: Map<Script, Reason>): void {
    if (!obstacle) return;
    const { script: cause, reason } = obstacle;
    for (const script of scripts) kept.set(script, reason);
    if (!cause) return;
    const message = `${this.#site.project.nameOf(cause.path)} needs the loader, so all of its modules stay as they are.`;
    for (const script of scripts)
      if (script !== cause) kept.set(script, reasonAt('loader-feature', undefined, message));
  }

  /** `forced` has the scripts that failed in an earlier attempt, and so stay classic. */
  planSite(forced: ReadonlyMap<Script, Reason>, report?: ReportProgress): SitePlanAttempt {
    const { project, mentions } = this.#site;
    const wanted = this.#applications.filter(({ format }) => project.converts(format));
    const applications = wanted.filter(({ obstacle }) => !obstacle);
    const loaded = new Map(applications.flatMap(({ analyzed }) => [...analyzed]));
    const analyzedOf = memoize(
      (script: Script): AnalyzedScript =>
        loaded.get(script) ?? (this.#isCandidate(script) ? this.#readRepaired(script) : this.#readUnchanged(script)),
    );
    const scopes = this.#scopes(applications, analyzedOf);
    const context: SiteContext = {
      project,
      report,
      scopes,
      effects: new ScriptEffects(scopes),
      scriptAt: ({ script }: Tag) => script && analyzedOf(script),
    };

    const candidates = new Set(scopes.scripts.filter(({ raw }) => loaded.has(raw) || this.#isCandidate(raw)));
    const named = [...candidates].flatMap(({ raw }) => {
      const reason = raw.inline || loaded.has(raw) ? undefined : mentions.reasons.get(raw.path);
      return reason ? [[raw, reason] as const] : [];
    });
    const classic = decideClassic(context, candidates, new Map([...named, ...forced]));
    const blocked = applications.find(({ analyzed }) => [...analyzed.values()].some((script) => classic.has(script)));
    for (const [{ raw }, reason] of blocked ? classic : [])
      if (blocked?.analyzed.has(raw)) blocked.obstacle ??= { script: raw, reason };
    if (blocked) return this.planSite(forced, report);

    const converted = new Set([...candidates].filter((script) => !classic.has(script)));
    const kept = new Map([...classic].map(([{ raw }, reason]) => [raw, reason]));
    // Inline scripts stay as they are on a page that loads no converted file.
    for (const { scripts } of scopes.all) {
      if (scripts.some((script) => converted.has(script) && !script.raw.inline)) continue;
      const hasOwnFile = scripts.some(({ raw }) => kept.has(raw) && !raw.inline);
      for (const script of scripts.filter(({ raw }) => raw.inline)) {
        converted.delete(script);
        if (!hasOwnFile) kept.delete(script.raw);
      }
    }
    for (const application of wanted) this.#keepApplication(application, kept);
    const newlyDeferred = new Set(
      this.#site.pages.flatMap((page) => tagsToDefer({ ...context, converted, classic }, page)),
    );
    return { ...context, applications, converted, kept, newlyDeferred };
  }
}
