// Finds what a script does as it loads, following calls into its own functions and those of other scripts on its pages.

import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { appendTo, memoize } from '../../../src/core/collections.js';
import { remember } from '../../../src/core/project/remember.js';
import { readsOf, soleValueOf } from '../../../src/core/syntax/bindings.js';
import {
  callOf,
  isClass,
  isFunction,
  isWritten,
  lastName,
  memberOf,
  type Node,
  propertyName,
} from '../../../src/core/syntax/nodes.js';
import { walk } from '../../../src/core/syntax/walk.js';
import { CALLS_BACK_AT_ONCE } from '../../analyze/effects/inputs.js';
import { type AnalyzedScript, defines } from '../read/analyzed-script.js';
import { isBuiltin, isPlatform, storedIn } from '../read/names.js';

import type { GlobalScopes } from './global-scopes.js';

export interface ScriptNode {
  script: AnalyzedScript;
  node: Node;
}

export interface EffectsAtLoad {
  /** The calls and member accesses that may run. */
  steps: ScriptNode[];
  functions: Set<Node | undefined>;
  /** The globals that it uses, less the language's builtins. `ready` stands for the page's load events. */
  touches: Set<string>;
  /** It changes a builtin, which any script may notice. */
  patches: boolean;
}

/** The functions of a script by the name that they are stored under. */
function functionsByName({ repaired: { syntax } }: AnalyzedScript): Map<string, Node[]> {
  const index = new Map<string, Node[]>();
  const functions = [
    T.FunctionDeclaration,
    T.FunctionExpression,
    T.ArrowFunctionExpression,
    T.ClassDeclaration,
  ].flatMap((type) => syntax.all(type));
  for (const fn of functions) {
    const { parent } = fn;
    const target = storedIn(fn) ?? ('id' in fn ? fn.id : undefined);
    const name =
      parent && 'key' in parent && 'computed' in parent ? propertyName(parent) : target ? lastName(target) : undefined;
    if (name !== undefined) appendTo(index, name, fn);
  }
  // `return { add: put }`, `App.Store = Store`
  for (const [key, value] of [
    ...syntax.all(T.Property).map((each) => [propertyName(each), each.value] as const),
    ...syntax.all(T.AssignmentExpression).map(({ left, right }) => [lastName(left), right] as const),
  ]) {
    const fn = soleValueOf(syntax.bindings.variableOf(value));
    if (key !== undefined && (isFunction(fn) || isClass(fn))) appendTo(index, key, fn);
  }
  return index;
}

function callsParameter({ script, node }: ScriptNode): boolean {
  const { bindings } = script.repaired.syntax;
  if (!isFunction(node)) return false;
  const reads = node.params.flatMap((parameter) => bindings.variableOf(parameter) ?? []).flatMap(readsOf);
  return reads.some((read) => callOf(read)?.parent.parent === node.body);
}

function patchesBuiltin(node: Node): boolean {
  let chain = node;
  for (let member = memberOf(chain); member; member = memberOf(chain)) chain = member;
  return isWritten(chain);
}

/** The functions that a name or an expression may stand for. */
interface Callees {
  places: ScriptNode[];
  callsParameter: boolean;
}

function calleesAt(places: ScriptNode[]): Callees {
  return { places, callsParameter: places.some(callsParameter) };
}

/** What happens when a function, a class or a program runs, less what the functions that it calls do. */
interface Run {
  steps: ScriptNode[];
  /** The constructor of a class, and what is called. */
  next: Callees[];
}

/** Scripts that see each other's globals. Each of them asks the same questions, so the answers are kept. */
class Neighbours {
  readonly #scripts: readonly AnalyzedScript[];
  readonly #functionsOf: typeof functionsByName;
  readonly #runs = new Map<Node, Run>();

  constructor(scripts: readonly AnalyzedScript[], functionsOf: typeof functionsByName) {
    this.#scripts = scripts;
    this.#functionsOf = functionsOf;
  }

  readonly isOwnGlobal = memoize((name: string) =>
    this.#scripts.some((script) => script.raw.role === 'own' && defines(script, name)),
  );

  #named(script: AnalyzedScript, name: string): ScriptNode[] {
    return (this.#functionsOf(script).get(name) ?? []).map((node) => ({ script, node }));
  }

  readonly #namedAnywhere = memoize((name: string) =>
    calleesAt(this.#scripts.flatMap((script) => (script.raw.role === 'third-party' ? [] : this.#named(script, name)))),
  );

  #calleesOf(script: AnalyzedScript, node: Node): Callees {
    if (isFunction(node)) return calleesAt([{ script, node }]);
    const name = lastName(node);
    if (node.type === T.MemberExpression && /^(?:call|apply)$/.test(name ?? ''))
      return this.#calleesOf(script, node.object);
    const variable = script.repaired.syntax.bindings.variableOf(node);
    const value = soleValueOf(variable);
    if (isFunction(value) || isClass(value)) return calleesAt([{ script, node: value }]);
    if (name === undefined) return calleesAt([]);
    return variable ? calleesAt(this.#named(script, name)) : this.#namedAnywhere(name);
  }

  #readRun({ script, node: root }: ScriptNode): Run {
    const { steps, next }: Run = { steps: [], next: [] };
    walk(root, (node) => {
      if (isFunction(node) && node !== root) {
        if (isClass(root) && node.parent.type === T.MethodDefinition && node.parent.kind === 'constructor')
          next.push(calleesAt([{ script, node }]));
        return false;
      }
      const isCall = node.type === T.CallExpression || node.type === T.NewExpression;
      if (isCall || node.type === T.MemberExpression) steps.push({ script, node });
      if (!isCall) return true;
      const callees = this.#calleesOf(script, node.callee);
      next.push(callees);
      if (callees.callsParameter || CALLS_BACK_AT_ONCE.test(lastName(node.callee) ?? ''))
        for (const argument of node.arguments) next.push(this.#calleesOf(script, argument));
      return true;
    });
    return { steps, next };
  }

  follow(start: AnalyzedScript): { steps: ScriptNode[]; reached: Map<Node, ScriptNode> } {
    const { program } = start.repaired.syntax;
    const reached = new Map<Node, ScriptNode>([[program, { script: start, node: program }]]);
    const followed = new Set<Callees>();
    const steps: ScriptNode[] = [];
    for (const place of reached.values()) {
      const run = remember(this.#runs, place.node, () => this.#readRun(place));
      for (const step of run.steps) steps.push(step);
      for (const callees of run.next) {
        if (followed.has(callees)) continue;
        followed.add(callees);
        for (const callee of callees.places) if (!reached.has(callee.node)) reached.set(callee.node, callee);
      }
    }
    return { steps, reached };
  }
}

export class ScriptEffects {
  readonly #scopes: GlobalScopes;
  readonly #functions = memoize(functionsByName);
  readonly #neighbours = memoize((scripts: readonly AnalyzedScript[]) => new Neighbours(scripts, this.#functions));

  constructor(scopes: GlobalScopes) {
    this.#scopes = scopes;
  }

  readonly of = memoize((start: AnalyzedScript): EffectsAtLoad => {
    const neighbours = this.#neighbours(this.#scopes.sharingWith(start));
    const { steps, reached } = neighbours.follow(start);
    const effects: EffectsAtLoad = { steps, functions: new Set(reached.keys()), touches: new Set(), patches: false };
    for (const script of new Set([...reached.values()].map((place) => place.script))) {
      for (const [name, references] of script.references) {
        const used = references.filter(({ fn }) => (fn ? reached.has(fn) : script === start));
        if (used.length === 0) continue;
        effects.patches ||= isPlatform(name) && /^[A-Z]/.test(name) && used.some(({ node }) => patchesBuiltin(node));
        const listens =
          name === 'document' && used.every(({ node }) => lastName(memberOf(node) ?? node) === 'addEventListener');
        if (!isBuiltin(name)) effects.touches.add(listens ? 'ready' : name);
        // Calls into a library are not followed, so assume that they use the page.
        if (!isPlatform(name) && !neighbours.isOwnGlobal(name)) effects.touches.add('document').add('ready');
      }
    }
    effects.functions.add(undefined);
    return effects;
  });

  /** Whether it could matter which of the two runs first. */
  interfere(first: AnalyzedScript, second: AnalyzedScript): boolean {
    const [one, other] = [this.of(first), this.of(second)];
    return one.patches || other.patches || [...one.touches].some((name) => other.touches.has(name));
  }

  /** Whether it does nothing but define its own globals. */
  onlyDefinesGlobals(script: AnalyzedScript): boolean {
    const { touches, patches } = this.of(script);
    return !patches && [...touches].every((name) => !isPlatform(name) && defines(script, name));
  }

  usesAtLoad(script: AnalyzedScript, name: string): boolean {
    return this.of(script).touches.has(name);
  }
}
