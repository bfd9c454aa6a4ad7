// Generates the code by which an AMD file gets each kind of dependency.

import type { Node } from '../../../src/core/syntax/nodes.js';
import type { RepairContext } from '../../read/repairs/repaired-source.js';
import { ModuleEditor } from '../../rewrite/module-editor.js';
import type { Script } from '../project/model.js';
import { importBaseOf, urlFrom } from '../project/urls.js';
import { refuse } from '../read/application.js';

import type { FlatFile } from './flatten.js';
import type { AmdModule, AmdTarget } from './graph.js';

/** What an AMD file needs to know about the other modules of its application. */
export interface OtherModules {
  /** The specifier for a module, or the relative URL of a file or a folder. */
  specifierOf: (target: AmdTarget) => string;
  /** `filled` is an `exports` object, which is there before its module has run. */
  valueOf: (script: Script) => 'returned' | 'filled' | 'none';
  /** Called for a module whose exports are used before it has run. */
  needNames: (script: Script) => void;
}

/** The specifier or relative URL for a target that is not one of the application's modules. */
export function plainSpecifierOf(user: Script, target: AmdTarget): string {
  if ('path' in target) return urlFrom(importBaseOf(user), target.path);
  return target.kind === 'bare' ? target.id : '';
}

/** Edits one AMD file, and writes the code that refers to each of its dependencies. */
export class AmdEditor extends ModuleEditor<RepairContext> {
  readonly file: FlatFile;
  readonly node: AmdModule;
  readonly others: OtherModules;

  constructor(context: RepairContext, file: FlatFile, node: AmdModule, others: OtherModules) {
    super(context);
    this.file = file;
    this.node = node;
    this.others = others;
  }
  refuse(node: Node | undefined, message: string): never {
    refuse(this.file, node, message);
  }

  target(key: string): AmdTarget {
    return this.node.targets.get(key) ?? this.refuse(undefined, `It asks for '${key}', which could not be followed.`);
  }

  source(target: AmdTarget): string {
    return this.quote(this.others.specifierOf(target));
  }

  url(target: AmdTarget): string {
    return `new URL(${this.source(target)}, import.meta.url)`;
  }

  jsonAttribute(): string {
    return `{ type: ${this.quote('json')} }`;
  }

  /** The code for a dependency that needs no import, such as a library's global. */
  plainValue(id: string, target: AmdTarget): string | undefined {
    if (target.kind === 'value') return target.code;
    if (target.kind === 'module') return this.others.valueOf(target.script) === 'none' ? 'undefined' : undefined;
    if (target.kind !== 'library') return undefined;
    if (target.global === undefined && target.hasValue)
      this.refuse(undefined, `It uses '${id}', and nothing shows which global that library sets without a loader.`);
    return target.global === undefined ? 'undefined' : `window.${target.global}`;
  }

  fetchedText(target: AmdTarget): string {
    return `await (await fetch(${this.url(target)})).text()`;
  }
}
