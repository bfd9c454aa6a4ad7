import fs from 'node:fs';

const STEPS = [
  'mkdirSync',
  'openSync',
  'writeFileSync',
  'fchmodSync',
  'fchownSync',
  'fsyncSync',
  'renameSync',
  'unlinkSync',
  'rmdirSync',
];

/** Calls `onStep` before each call that changes the disk, and again halfway through each write. Gives a way to stop. */
export function watchSteps(onStep) {
  const originals = Object.fromEntries(STEPS.map((name) => [name, fs[name]]));
  for (const name of STEPS) {
    fs[name] = (...args) => {
      if (name === 'openSync' && (args[1] ?? 'r') === 'r') return originals.openSync(...args);
      onStep(name, args);
      if (name !== 'writeFileSync') return originals[name](...args);

      const [file, content] = args;
      const half = Math.floor(content.length / 2);
      originals.writeFileSync(file, content.slice(0, half));
      onStep(name, args);
      return originals.writeFileSync(file, content.slice(half), { flag: 'a' });
    };
  }
  return () => Object.assign(fs, originals);
}

export function systemError(code) {
  return Object.assign(new Error(`${code}: injected`), { code });
}
