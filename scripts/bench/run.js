// Runs the files in sections/ and prints their results as Markdown.
//
// A section exports `run({ wants, hasPeers, log })`, which returns `{ title, columns, rows, missed }`. `wants(name)`
// tells whether a project was chosen, and `missed` has a sentence for each target that was not met.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

import { Command } from 'commander';

const folder = new URL('sections/', import.meta.url);
const known = fs.readdirSync(folder).map((file) => path.basename(file, '.js'));

const command = new Command('npm run bench --')
  .argument('[sections...]', `any of ${known.join(', ')} (default: all)`)
  .option('--only <projects>', 'measure only the projects whose names start like these, with commas between')
  .option('--no-peers', 'leave out the other tools, which take most of the time')
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse();
const { only, peers } = command.opts();
const unknown = command.args.find((name) => !known.includes(name));
if (unknown) command.error(`There is no section "${unknown}". Choose from ${known.join(', ')}.`);

const options = {
  wants: (name) => only?.split(',').some((start) => name.startsWith(start)) ?? true,
  hasPeers: peers,
  log: (line) => console.error(line),
};
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`);

const [{ model }, memory] = [os.cpus()[0], Math.round(os.totalmem() / 2 ** 30)];
console.log(`Node ${process.versions.node} on ${os.type()}, ${os.availableParallelism()} × ${model}, ${memory} GB.`);

let hasMeasured = false;
for (const name of command.args.length > 0 ? command.args : known) {
  const section = await import(`./sections/${name}.js`);
  const { title, columns, rows, missed } = await section.run(options);
  if (rows.length === 0) continue;
  hasMeasured = true;
  console.log(`\n### ${title}\n`);
  [columns, columns.map((_, index) => (index === 0 ? '---' : '---:')), ...rows].forEach(printRow);
  for (const sentence of missed) console.log(`\n**Missed:** ${sentence}`);
  if (missed.length > 0) process.exitCode = 1;
}
if (!hasMeasured) command.error(`No project matches "${only}".`);
