// jscodeshift has Babel compile to CommonJS all that a transform requires, packages included, which `import.meta` does
// not survive. So this file is CommonJS, and the work is done in a thread, where that hook is not installed.
/* eslint-disable @typescript-eslint/no-require-imports */
import path = require('node:path');
import threads = require('node:worker_threads');

import type { Request } from './outcome.js' with { 'resolution-mode': 'import' };
import type { Answer, Channel } from './worker.js' with { 'resolution-mode': 'import' };

/** The parts of jscodeshift's arguments that we use. Its parser is not among them, since we splice text. */
type Transform = (
  file: { path: string; source: string },
  api?: { report?: (message: string) => void; stats?: (name: string) => void },
) => string | undefined;

let channel: Channel | undefined;

function openChannel(): Channel {
  const { port1, port2 } = new threads.MessageChannel();
  const signal = new Int32Array(new SharedArrayBuffer(4));
  const workerData: Channel = { port: port2, signal };
  new threads.Worker(path.join(__dirname, 'worker.js'), { workerData, transferList: [port2], execArgv: [] }).unref();
  return { port: port1, signal };
}

function ask(request: Request): Answer {
  const { port, signal } = (channel ??= openChannel());
  Atomics.store(signal, 0, 0);
  port.postMessage(request);
  Atomics.wait(signal, 0, 0);
  return threads.receiveMessageOnPort(port)?.message as Answer;
}

function transformFor(format: Request['format']): Transform {
  return (file, { report, stats } = {}) => {
    const answer = ask({ format, path: path.resolve(file.path), source: file.source });
    if ('error' in answer) throw answer.error;
    if (answer.stat) stats?.(answer.stat);
    for (const message of answer.reports) report?.(message);
    return answer.text;
  };
}

export = transformFor;
