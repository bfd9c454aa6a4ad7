import { type MessagePort, workerData } from 'node:worker_threads';

import type { Outcome, Request } from './outcome.js';

export interface Channel {
  port: MessagePort;
  /** Set to 1 once an answer is on the port. */
  signal: Int32Array;
}

export type Answer = Outcome | { error: unknown };

const { port, signal } = workerData as Channel;

async function answer(request: Request): Promise<void> {
  try {
    // Imported here, so that a failure to load is an answer too, and nobody waits for ever.
    const { outcomeOf } = await import('./outcome.js');
    port.postMessage(outcomeOf(request));
  } catch (error) {
    port.postMessage({ error });
  }
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
}

port.on('message', (request: Request) => void answer(request));
