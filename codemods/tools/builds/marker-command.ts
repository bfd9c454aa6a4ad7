// Where a script writes the package.json of an output folder.

import { reachable } from '../../../src/core/collections.js';
import type { Command } from '../../../src/core/config/commands.js';
import { readText } from '../../../src/core/project/read-file.js';
import type { TextEditor } from '../../../src/core/text/text-editor.js';
import { jsonNodeAt } from '../../rewrite/json-edits.js';

/** The name of the script that a command stands in, and where its text ends. */
export function scriptOf(command: Command): { name: string; end: number } | undefined {
  const scripts = jsonNodeAt(readText(command.file), ['scripts'])?.children ?? [];
  const script = scripts.find(
    ({ offset, length }) => offset <= command.range[0] && command.range[1] <= offset + length,
  );
  return script && { name: String(script.children?.[0]?.value), end: script.offset + script.length - 1 };
}

/** A command after this one would never run, or would get the arguments that are meant for this one. */
export function mustComeLast(command: Command, all: Command[]): boolean {
  const watches = command.words.some(({ value }) => /^(?:-w|(?:--)?(?:watch|serve)(?:=.*)?)$/.test(value));
  const script = scriptOf(command);
  const passesArguments = ({ words }: Command): boolean => {
    const index = words.findIndex(({ value }) => value === script?.name);
    return index > 0 && words.slice(index + 1).some(({ value }) => value.startsWith('-'));
  };
  return watches || command.parent !== undefined || (script?.end === command.range[1] && all.some(passesArguments));
}

function pipelineAround(text: string, command: Command, all: Command[]): Command[] {
  const feeds = (first: Command, next: Command): boolean =>
    first.range[1] < next.range[0] && text.slice(first.range[1], next.range[0]).trim() === '|';
  const found = reachable([command], (each) => all.filter((other) => feeds(each, other) || feeds(other, each)));
  return all.filter((each) => found.has(each));
}

/** Whether the command is one that `addMarkerCommand` has written, or a part of one. */
export function writesMarker({ words, parent }: Command): boolean {
  return (
    words.some(({ value }) => /fs\.writeFileSync\('[^']+\/package\.json'/.test(value)) ||
    (parent !== undefined && writesMarker(parent))
  );
}

export interface Marker {
  /** From the package's folder. */
  folder: string;
  isCommonJs: boolean;
  comesFirst: boolean;
}

/** `node -e` has `fs` at hand, and these quotes mean the same to sh and to cmd.exe. */
export function addMarkerCommand(editor: TextEditor, command: Command, all: Command[], marker: Marker): void {
  const { folder, isCommonJs, comesFirst } = marker;
  const write = `fs.writeFileSync('${folder}/package.json', ${isCommonJs ? "JSON.stringify({ type: 'commonjs' })" : "'{}'"})`;
  const outer = command.parent?.parent ?? command.parent ?? command;
  const pipeline = pipelineAround(editor.original, outer, all);
  const [start] = (pipeline[0] ?? outer).range;
  const [, end] = (pipeline.at(-1) ?? outer).range;
  if (comesFirst)
    editor.insertBefore(start, `node -e \\"fs.mkdirSync('${folder}', { recursive: true }); ${write}\\" && `);
  else editor.insertAfter(end, ` && node -e \\"${write}\\"`);
}
