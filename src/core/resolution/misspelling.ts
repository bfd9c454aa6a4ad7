import path from 'node:path';

import { isTypeScript } from '../project/file-kinds.js';
import type { ProjectFiles } from '../project/project-files.js';
import { closest } from '../text/closest.js';

import { fileNamesFor } from './resolver.js';
import { isRelative } from './specifier.js';

/** Picks, from the names that could stand for a step of a path, the one that was meant. */
type Pick = (written: string, names: string[]) => string | undefined;

const MOST_LEVELS_UP = 4;

/** The names in a folder, as a specifier like `written` would spell them. */
function spellingsLike(written: string, names: string[]): string[] {
  const extension = /\.[cm]?[jt]sx?$/.exec(written)?.[0];
  const stems = names.flatMap((name) => /^(.+?)(?:\.d)?\.[cm]?[jt]sx?$/.exec(name)?.[1] ?? []);
  if (extension === undefined) return [...stems, ...names];
  return [...stems.map((stem) => stem + extension), ...names];
}

/** Walks the steps that `specifier` has in common with `place`, where it leads, and corrects each that is not on disk. */
function correct(
  layout: ProjectFiles,
  importer: string,
  specifier: string,
  place: string,
  pick: Pick,
): string | undefined {
  const steps = specifier.split('/');
  let [folder, first] = [place, steps.length];
  for (; first > 0 && path.basename(folder) === steps[first - 1]; first--) folder = path.dirname(folder);

  for (let index = first; index < steps.length; index++) {
    const listing = layout.disk.list(folder);
    let step = steps[index] ?? '';
    if (!listing) return undefined;
    const isLast = index === steps.length - 1;
    const isPresent =
      listing.has(step) || (isLast && fileNamesFor(step, isTypeScript(importer)).some((name) => listing.has(name)));
    if (!isPresent) {
      const names = [...listing.keys()];
      const picked = pick(step, isLast ? spellingsLike(step, names) : names);
      if (picked === undefined) return undefined;
      steps[index] = step = picked;
    }
    folder += path.sep + step;
  }
  const corrected = steps.join('/');
  return corrected !== specifier && layout.resolve(importer, corrected) !== undefined ? corrected : undefined;
}

/** The specifier in the letter case that the disk has, if that differs. It asks no file system that may ignore case. */
export function correctCase(
  layout: ProjectFiles,
  importer: string,
  specifier: string,
  place: string,
): string | undefined {
  return correct(layout, importer, specifier, place, (written, names) =>
    names.includes(written) ? undefined : names.find((name) => name.toLowerCase() === written.toLowerCase()),
  );
}

/** A specifier that resolves, and differs by a typing slip, by its extension, or by the number of folders it goes up. */
export function likelySpecifier(
  layout: ProjectFiles,
  importer: string,
  specifier: string,
  place: string,
): string | undefined {
  const tail = specifier.replaceAll('\\', '/').replace(/^(?:\.\.?\/)+/, '');
  const starts = Array.from({ length: MOST_LEVELS_UP + 1 }, (_, levels) => '../'.repeat(levels) || './');
  const isOther = (candidate: string): boolean => ![undefined, importer].includes(layout.resolve(importer, candidate));
  const moved = isRelative(specifier.replaceAll('\\', '/'))
    ? starts.map((start) => start + tail).find(isOther)
    : undefined;

  const stemOf = (name: string): string => name.replace(/\.\w+$/, '');
  const corrected = correct(layout, importer, specifier, place, (written, names) => {
    const others = names.filter((name) => name !== written);
    if (stemOf(written) === written) return closest(written, others);
    const stem = closest(stemOf(written), others.map(stemOf));
    return others.find((name) => stemOf(name) === stemOf(written)) ?? others.find((name) => stemOf(name) === stem);
  });
  return moved ?? (corrected !== undefined && isOther(corrected) ? corrected : undefined);
}
