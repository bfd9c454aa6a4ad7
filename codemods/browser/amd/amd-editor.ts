// The code by which a file reaches each kind of dependency.

import type { Node } from '../../../src/core/syntax/nodes.js';
import type { RepairContext } from '../../read/repairs/repaired-source.js';
import { ModuleEditor } from '../../rewrite/module-editor.js';
import type { Script } from '../project/model.js';
import { importBaseOf, urlFrom } from '../project/urls.js';
import { refuse } from '../read/application.js';

import type { FlatFile } from './flatten.js';
import type { GraphNode, Target } from './graph.js';

/** What a file needs to know about the others. */
export interface Surroundings {
  /** The specifier for a module, or the relative URL of a file or a folder. */
  specifierOf: (target: Target) => string;
  /** `filled` is an `exports` object, which is there before its module has run. */
  valueOf: (script: Script) => 'returned' | 'filled' | 'none';
  /** Called for a module whose exports are used before it has run. */
  needNames: (script: Script) => void;
}

/** The specifier or relative URL for a target that is not one of the application's modules. */
export function plainSpecifierOf(user: Script, target: Target): string {
  if ('path' in target) return urlFrom(importBaseOf(user), target.path);
  return target.kind === 'bare' ? target.id : '';
}

/** Edits one AMD file, and writes the code that refers to each of its dependencies. */
export class AmdEditor extends ModuleEditor<RepairContext> {
  readonly file: FlatFile;
  readonly node: GraphNode;
  readonly around: Surroundings;

  constructor(context: RepairContext, file: FlatFile, node: GraphNode, around: Surroundings) {
    super(context);
    this.file = file;
    this.node = node;
    this.around = around;
  }
  refuse(node: Node | undefined, message: string): never {
    refuse(this.file, node, message);
  }

  target(key: string): Target {
    return this.node.targets.get(key) ?? this.refuse(undefined, `It asks for '${key}', which could not be followed.`);
  }

  source(target: Target): string {
    return this.quote(this.around.specifierOf(target));
  }

  url(target: Target): string {
    return `new URL(${this.source(target)}, import.meta.url)`;
  }

  jsonAttribute(): string {
    return `{ type: ${this.quote('json')} }`;
  }

  /** The code for a value that takes no import. */
  plainValue(id: string, target: Target): string | undefined {
    if (target.kind === 'value') return target.code;
    if (target.kind === 'module') return this.around.valueOf(target.script) === 'none' ? 'undefined' : undefined;
    if (target.kind !== 'library') return undefined;
    if (target.global === undefined && target.hasValue)
      this.refuse(undefined, `It uses '${id}', and nothing shows which global that library sets without a loader.`);
    return target.global === undefined ? 'undefined' : `window.${target.global}`;
  }

  fetchedText(target: Target): string {
    return `await (await fetch(${this.url(target)})).text()`;
  }
}
