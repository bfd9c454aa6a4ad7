// How a test runner's mocks limit the loads of tests, and what it allows them that other files may not do.

import type { Node } from '../../src/core/syntax/nodes.js';
import type { Reason } from '../plan/reasons.js';
import type { Load, Module } from '../read/module.js';

export class TestLoads {
  /** Files that only a test runner loads, which waits for their top level and for their test callbacks. */
  readonly mayAwait = new Set<Module>();
  /** Loads that have to run where they stand, since a mock or a stub is set up first. */
  readonly inPlace = new Map<Load, Reason>();
  /** Loads inside a function that may as well run at the top level. */
  readonly hoistable = new Set<Load>();
  /** Calls that run a callback at once, and that have a form which waits for it. */
  readonly waitingCalls: Set<Node> = new Set<Node>();
  /** Each file that stands in for a module, with that module. The two have to export in the same way. */
  readonly standIns = new Map<Module, Module>();
}
