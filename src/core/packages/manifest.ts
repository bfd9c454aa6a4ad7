import { createRequire } from 'node:module';

import type * as Jsonc from 'jsonc-parser';

export type Json = string | number | boolean | null | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json | undefined;
}

/** A package.json as people write it: no field can be trusted to have the documented type. */
export type Manifest = JsonObject;

export function isJsonObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Undefined unless the text is a JSON object. Like Node, it accepts a byte order mark and nothing else. */
export function parseManifest(text: string): Manifest | undefined {
  try {
    const value = JSON.parse(text.replace(/^\uFEFF/, '')) as Json;
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** As much as can be read of JSON that may have comments and trailing commas. */
export function parseJsonWithComments(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    // Loaded only now, since many projects never need it.
    return (createRequire(import.meta.url)('jsonc-parser') as typeof Jsonc).parse(text) as Json | undefined;
  }
}

const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'peerDependencies', 'optionalDependencies'];

export function dependsOn(manifest: Manifest, name: string): boolean {
  return DEPENDENCY_FIELDS.some((field) => {
    const dependencies = manifest[field];
    return isJsonObject(dependencies) && Object.hasOwn(dependencies, name);
  });
}

export function dependencyNames(manifest: Manifest): string[] {
  return DEPENDENCY_FIELDS.map((field) => manifest[field]).flatMap((list) =>
    isJsonObject(list) ? Object.keys(list) : [],
  );
}

/** The strings in a value, at any depth. */
export function stringsIn(value: Json | undefined): string[] {
  if (typeof value === 'string') return [value];
  if (Array.isArray(value)) return value.flatMap(stringsIn);
  return isJsonObject(value) ? Object.values(value).flatMap(stringsIn) : [];
}
