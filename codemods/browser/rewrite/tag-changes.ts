// Works out how each `<script>` tag of a page changes.

import { encode } from '../../../src/core/text/encoding.js';
import type { ScriptOrder } from '../decide/script-order.js';
import type { SitePlanAttempt } from '../decide/site-planner.js';
import { attributeOf, type Page, type Script, type Tag, type TagChange } from '../project/model.js';
import { urlOfTag } from '../project/urls.js';

import type { ConvertedScript } from './named-exports.js';
import { integrityOf } from './page-editor.js';
import { queryFor } from './rewrite-scripts.js';

function changeFor(tag: Tag, output: ConvertedScript, isImported: boolean): TagChange {
  const { text } = output.repaired.syntax;
  const attributes: TagChange['attributes'] = {
    type: 'module',
    defer: undefined,
    language: undefined,
    charset: undefined,
  };
  if (output.script.inline)
    return output.repaired.syntax.program.body.length === 0 && !tag.attributes.has('id')
      ? { isRemoved: true }
      : { attributes: { ...attributes, async: undefined }, content: text };

  const [url, query, integrity] = [urlOfTag(tag), queryFor(output.script), attributeOf(tag, 'integrity')];
  if (isImported && url.suffix !== query) attributes.src = url.path + query;
  if (integrity !== undefined)
    attributes.integrity = integrityOf(integrity, encode({ text, encoding: output.script.encoding }));
  // An async module would run its imports before the scripts that used to precede them.
  if (output.targets.size > 0 || isImported) attributes.async = undefined;
  return { attributes };
}

/** Moves deferred tags below the tags that used to block, since all of them now run in document order. */
function moveWaitingTags(page: Page, changes: Map<Tag, TagChange>, waitsNow: (tag: Tag) => boolean): void {
  const blocking = page.tags.filter((tag) => waitsNow(tag) && tag.timing !== 'deferred' && !tag.isReplaced);
  const last = blocking.at(-1);
  const startsModule = (tag: Tag): boolean =>
    tag.isReplaced === true && changes.get(tag)?.attributes?.type === 'module';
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
  attempt: SitePlanAttempt,
  order: ScriptOrder,
  outputs: Map<Script, ConvertedScript>,
  imported: ReadonlySet<Script>,
  page: Page,
): Map<Tag, TagChange> {
  const changes = new Map<Tag, TagChange>();
  for (const tag of page.tags) {
    const output = tag.script && outputs.get(tag.script);
    const ofLoader = attempt.applications.map(({ tagChanges }) => tagChanges.get(tag)).find(Boolean);
    if (ofLoader) changes.set(tag, ofLoader);
    else if (attempt.newlyDeferred.has(tag)) changes.set(tag, { attributes: { defer: '' } });
    else if (output)
      changes.set(
        tag,
        order.dropped.has(tag) ? { isRemoved: true } : changeFor(tag, output, imported.has(output.script)),
      );
  }
  moveWaitingTags(
    page,
    changes,
    (tag) => attempt.newlyDeferred.has(tag) || (tag.script !== undefined && outputs.has(tag.script)),
  );
  return changes;
}
