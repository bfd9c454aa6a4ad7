// The stored form of a journal, specified in docs/undo.md. Every later release must still open version 1.

import { hash } from 'node:crypto';
import path from 'node:path';

export const JOURNAL_VERSION = 1;

export interface Journal {
  /** Random, and part of the name of each staged file. */
  id: string;
  root: string;
  /** Where the command was typed, which may be outside the root. */
  cwd: string;
  /** Folders that the migration makes, parents first. */
  folders: string[];
  entries: JournalEntry[];
  /** The plan is being tried out, and may well be one that fails. */
  isTrial?: boolean;
}

/** One path, with `null` for "no file". A rename is two entries. */
export interface JournalEntry {
  path: string;
  before: OriginalFile | null;
  after: { sha256: string } | null;
  /** A package manager is writing it, so any content counts as the migration's. */
  isPending?: boolean;
}

export interface Permissions {
  mode: number;
  uid: number;
  gid: number;
}

export interface OriginalFile extends Permissions {
  sha256: string;
  bytes: Uint8Array;
}

/** What the first line holds in every version, so that any release can tell whose journal it is. */
export interface JournalHeading {
  version: number;
  root: string;
  cwd: string;
}

export function sha256(bytes: Uint8Array): string {
  return hash('sha256', bytes);
}

/** Two lines of JSON: the heading, which is cheap to read alone, and the body. */
export function encodeJournal({ id, root, cwd, folders, entries, isTrial }: Journal): string {
  const heading: JournalHeading = { version: JOURNAL_VERSION, root, cwd };
  const body = { id, folders, entries: entries.map(encodeEntry), isTrial };
  return `${JSON.stringify(heading)}\n${JSON.stringify(body)}\n`;
}

function encodeEntry({ path, before, after, isPending }: JournalEntry): object {
  if (!before) return { path, before, after, isPending };
  const { mode, uid, gid, sha256, bytes } = before;
  return { path, before: { mode, uid, gid, sha256, base64: Buffer.from(bytes).toString('base64') }, after, isPending };
}

/** Throws on anything but a valid heading. */
export function decodeHeading(text: string): JournalHeading {
  const { version, root, cwd } = asRecord(JSON.parse(text.split('\n', 1).join('')));
  return { version: asInteger(version), root: asString(root), cwd: asString(cwd) };
}

/** Throws on anything but a whole, valid journal: restoring from a damaged one would destroy files. */
export function decodeJournal(text: string): Journal {
  const { root, cwd } = decodeHeading(text);
  const { id, folders, entries, isTrial } = asRecord(JSON.parse(text.slice(text.indexOf('\n'))));
  if (!/^[\da-f]+$/.test(asString(id))) throw new Error('its id is not hexadecimal');
  return {
    id: asString(id),
    root,
    cwd,
    folders: asArray(folders).map(asProjectPath),
    entries: asArray(entries).map(decodeEntry),
    isTrial: isTrial === true,
  };
}

function decodeEntry(value: unknown): JournalEntry {
  const { path, before, after, isPending } = asRecord(value);
  return {
    path: asProjectPath(path),
    before: before === null ? null : decodeOriginal(before),
    after: after === null ? null : { sha256: asString(asRecord(after).sha256) },
    isPending: isPending === true,
  };
}

function decodeOriginal(value: unknown): OriginalFile {
  const { mode, uid, gid, sha256: expected, base64 } = asRecord(value);
  const bytes = Buffer.from(asString(base64), 'base64');
  if (sha256(bytes) !== expected) throw new Error('a saved file does not match its checksum');
  return { mode: asInteger(mode), uid: asInteger(uid), gid: asInteger(gid), sha256: expected, bytes };
}

/** Only a plain relative path is sure to stay under the root, and to be the only path for its file. */
export function asProjectPath(value: unknown): string {
  const text = asString(value);
  const parts = text.split('/');
  if (parts.some((part) => ['', '.', '..'].includes(part) || part.includes(path.sep))) {
    throw new Error(`${text} is not a path inside the project`);
  }
  return text;
}

function asRecord(value: unknown): Record<string, unknown> {
  if (typeof value !== 'object' || value === null) throw new Error('an object is missing');
  return value as Record<string, unknown>;
}

function asArray(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new Error('a list is missing');
  return value;
}

function asString(value: unknown): string {
  if (typeof value !== 'string') throw new Error('a string is missing');
  return value;
}

function asInteger(value: unknown): number {
  if (typeof value !== 'number' || !Number.isInteger(value)) throw new Error('a number is missing');
  return value;
}
