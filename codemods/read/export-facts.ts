import { AST_NODE_TYPES as T } from '@typescript-eslint/types';

import { type ModuleVariable, moduleVariableReferences } from '../../src/core/commonjs/module-variables.js';
import {
  ancestorsOf,
  assignmentTo,
  contains,
  isWritten,
  memberOf,
  type Node,
  propertyName,
} from '../../src/core/syntax/nodes.js';
import type { Syntax } from '../../src/core/syntax/syntax.js';
import { isErased } from '../../src/core/typescript/import-use.js';

import type { ExportFacts } from './module.js';

const BINDS_THIS = new Set([T.FunctionExpression, T.FunctionDeclaration, T.ClassBody]);

function isTopLevelThis(node: Node): boolean {
  for (const ancestor of ancestorsOf(node)) if (BINDS_THIS.has(ancestor.type)) return false;
  return true;
}

/** References inside `ignored` do not count. */
export function readExports(syntax: Syntax, ignored: Node[] = []): ExportFacts {
  const referencesOf = (name: ModuleVariable): Node[] =>
    moduleVariableReferences(syntax.bindings, name).filter(
      (node) => !isErased(node) && !ignored.some((each) => contains(each, node)),
    );
  const facts: ExportFacts = {
    viaModule: referencesOf('module')
      .flatMap((reference) => memberOf(reference) ?? [])
      .filter((member) => propertyName(member) === 'exports'),
    viaExports: referencesOf('exports'),
    viaThis: syntax.sourceType === 'commonjs' ? syntax.all(T.ThisExpression).filter(isTopLevelThis) : [],
    assignments: [],
    declared: syntax.program.body.find((node) => node.type === T.TSExportAssignment),
    members: new Map(),
    otherUses: [],
  };

  const references = [...facts.viaModule, ...facts.viaExports, ...facts.viaThis].sort(
    (a, b) => a.range[0] - b.range[0],
  );
  for (const reference of references) {
    const assignment = reference.type === T.MemberExpression ? assignmentTo(reference) : undefined;
    const member = memberOf(reference);
    const name = member && propertyName(member);
    if (assignment) {
      facts.assignments.push(assignment);
    } else if (member && name !== undefined) {
      const uses = facts.members.get(name) ?? { writes: [], reads: [] };
      facts.members.set(name, uses);
      (isWritten(member) ? uses.writes : uses.reads).push(member);
    } else {
      facts.otherUses.push(reference);
    }
  }
  return facts;
}
