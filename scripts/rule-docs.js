// The parts of the docs that come from the rules' metadata.

import fs from 'node:fs';
import { fileURLToPath } from 'node:url';

const root = new URL('..', import.meta.url);
const code = (text) => `\`${text}\``;

export function table(columns, rows) {
  return [columns, columns.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function presetsOf({ configs }, name) {
  return Object.keys(configs).filter((preset) => `esmith/${name}` in configs[preset].rules);
}

function helpOf({ fixable, hasSuggestions }) {
  return [fixable && code('--fix'), hasSuggestions && 'suggestions'].filter(Boolean);
}

function ruleTable(plugin) {
  const rows = Object.entries(plugin.rules).map(([name, { meta }]) => [
    `[${code(name)}](docs/rules/${name}.md)`,
    meta.docs.description,
    presetsOf(plugin, name).join(', '),
    helpOf(meta).join(', '),
  ]);
  return table(['Rule', 'What it does', 'Presets', 'Offers'], rows);
}

function header(plugin, name) {
  const { meta } = plugin.rules[name];
  const help = helpOf(meta).join(' and ') || 'no fix';
  return `# ${name}\n\n${meta.docs.description}.\n\nPresets: ${presetsOf(plugin, name).map(code).join(', ')}. Offers ${help}.`;
}

function optionTable({ schema: [{ properties }], defaultOptions: [defaults] }) {
  const literal = (value) => code(JSON.stringify(value).replaceAll('"', "'").replaceAll(',', ', '));
  const rows = Object.entries(properties).map(([option, { description, enum: values }]) => [
    code(option),
    literal(defaults[option]),
    values ? `${description} One of ${values.map(literal).join(', ')}.` : description,
  ]);
  return table(['Option', 'Default', 'Meaning'], rows);
}

/** Puts each part between its `<!-- name -->` and `<!-- /name -->`. */
export function fill(name, parts) {
  const file = fileURLToPath(new URL(name, root));
  let text = fs.readFileSync(file, 'utf8');
  for (const [part, content] of Object.entries(parts)) {
    const [open, close] = [`<!-- ${part} -->`, `<!-- /${part} -->`];
    const [start, end] = [text.indexOf(open), text.indexOf(close)];
    if (start === -1 || end === -1) throw new Error(`${name} needs ${open} and ${close}.`);
    text = `${text.slice(0, start)}${open}\n\n${content}\n\n${text.slice(end)}`;
  }
  return { name, file, text };
}

/** Each file that has generated parts, with the text that it should have. */
export function generatedDocs(plugin) {
  const pages = Object.entries(plugin.rules).map(([name, { meta }]) =>
    fill(`docs/rules/${name}.md`, {
      'generated header': header(plugin, name),
      ...(meta.schema.length > 0 && { 'generated options': optionTable(meta) }),
    }),
  );
  return [fill('README.md', { 'generated rules': ruleTable(plugin) }), ...pages];
}
