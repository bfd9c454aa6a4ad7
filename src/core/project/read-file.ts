import fs from 'node:fs';

/** Undefined if it is missing or may not be read. */
export function readBytes(file: string): Buffer | undefined {
  try {
    return fs.readFileSync(file);
  } catch {
    return undefined;
  }
}

/** The first bytes as text: enough to tell what kind of file it is, however large. */
export function readStart(file: string): string {
  const start = Buffer.alloc(512);
  try {
    const descriptor = fs.openSync(file, 'r');
    const length = fs.readSync(descriptor, start);
    fs.closeSync(descriptor);
    return start.toString('utf8', 0, length);
  } catch {
    return '';
  }
}

export function readText(file: string): string {
  return readBytes(file)?.toString() ?? '';
}
