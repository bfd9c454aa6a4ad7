// Files are held as latin1 strings, one character a byte, so that no byte is lost.

import fs from 'node:fs';
import path from 'node:path';

export const BOM = '\xEF\xBB\xBF';

export const toBytes = (text) => Buffer.from(text).toString('latin1');

const nonAscii = (bytes) => bytes.replace(/\p{ASCII}/gu, '');

/** How to give UTF-8 bytes with LF line endings each encoding, and how to tell that a migration kept it. */
export const ENCODINGS = {
  crlf: { apply: (bytes) => bytes.replaceAll('\n', '\r\n'), isKept: (now) => !/(?<!\r)\n/.test(now) },
  bom: { apply: (bytes) => BOM + bytes, isKept: (now) => now.lastIndexOf(BOM) === 0 },
  latin1: {
    apply: (bytes) => Buffer.from(bytes, 'latin1').toString(),
    isKept: (now, was) => nonAscii(now) === nonAscii(was),
  },
};

/** Every file under `dir` as a map of relative path to bytes. Links are not followed. */
export function readTree(dir, prefix = '', files = new Map()) {
  for (const entry of fs.readdirSync(path.join(dir, prefix), { withFileTypes: true })) {
    const name = prefix + entry.name;
    if (entry.isDirectory()) readTree(dir, `${name}/`, files);
    else if (entry.isSymbolicLink()) files.set(name, `-> ${fs.readlinkSync(path.join(dir, name))}`);
    else files.set(name, fs.readFileSync(path.join(dir, name), 'latin1'));
  }
  return files;
}

/** The files that were added, removed or edited between two results of `readTree`. */
export function changedFiles(before, after) {
  return [...new Set([...before.keys(), ...after.keys()])].filter((name) => before.get(name) !== after.get(name));
}
