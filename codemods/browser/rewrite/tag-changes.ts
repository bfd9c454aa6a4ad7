// Carries the decisions into the tags of a page.

import { encode } from '../../../src/core/text/encoding.js';
import type { Arrangement } from '../decide/script-order.js';
import type { Round } from '../decide/site-planner.js';
import { attributeOf, type Page, type Script, type Tag, type TagChange } from '../project/model.js';
import { urlOfTag } from '../project/urls.js';

import type { Output } from './named-exports.js';
import { integrityOf } from './page-editor.js';
import { queryFor } from './rewrite-scripts.js';

function changeFor(tag: Tag, output: Output, isImported: boolean): TagChange {
  const { text } = output.revision.syntax;
  const attributes: TagChange['attributes'] = {
    type: 'module',
    defer: undefined,
    language: undefined,
    charset: undefined,
  };
  if (output.script.inline)
    return output.revision.syntax.program.body.length === 0 && !tag.attributes.has('id')
      ? { isRemoved: true }
      : { attributes: { ...attributes, async: undefined }, content: text };

  const [url, query, integrity] = [urlOfTag(tag), queryFor(output.script), attributeOf(tag, 'integrity')];
  if (isImported && url.suffix !== query) attributes.src = url.path + query;
  if (integrity !== undefined)
    attributes.integrity = integrityOf(integrity, encode({ text, encoding: output.script.encoding }));
  // An async module would run what it imports out of turn.
  if (output.targets.size > 0 || isImported) attributes.async = undefined;
  return { attributes };
}

/** Modules run in the order of their tags, so what used to wait for the blocking scripts has to stand below them. */
function moveWaitingTags(page: Page, changes: Map<Tag, TagChange>, waitsNow: (tag: Tag) => boolean): void {
  const blocking = page.tags.filter((tag) => waitsNow(tag) && tag.timing !== 'deferred' && !tag.isRetired);
  const last = blocking.at(-1);
  const startsModule = (tag: Tag): boolean => tag.isRetired === true && changes.get(tag)?.attributes?.type === 'module';
  const waiting = page.tags.filter(
    (tag) =>
      last &&
      tag.range[0] < last.range[0] &&
      (tag.timing === 'deferred' || startsModule(tag)) &&
      /^(?:classic|module|systemjs-module)$/.test(tag.kind),
  );
  for (const tag of waiting) changes.set(tag, { ...changes.get(tag), movesAfter: last });
}

export function tagChangesOf(
  round: Round,
  arrangement: Arrangement,
  outputs: Map<Script, Output>,
  imported: ReadonlySet<Script>,
  page: Page,
): Map<Tag, TagChange> {
  const changes = new Map<Tag, TagChange>();
  for (const tag of page.tags) {
    const output = tag.script && outputs.get(tag.script);
    const ofLoader = round.applications.map(({ tagChanges }) => tagChanges.get(tag)).find(Boolean);
    if (ofLoader) changes.set(tag, ofLoader);
    else if (round.postponed.has(tag)) changes.set(tag, { attributes: { defer: '' } });
    else if (output)
      changes.set(
        tag,
        arrangement.dropped.has(tag) ? { isRemoved: true } : changeFor(tag, output, imported.has(output.script)),
      );
  }
  moveWaitingTags(
    page,
    changes,
    (tag) => round.postponed.has(tag) || (tag.script !== undefined && outputs.has(tag.script)),
  );
  return changes;
}
