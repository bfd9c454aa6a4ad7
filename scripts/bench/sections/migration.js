import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { checkOut, install } from '../cache.js';
import { seconds, times } from '../lint/measure.js';

const ESMITH = fileURLToPath(new URL('../../../dist/src/cli/bin.js', import.meta.url));
const PEAK_MEMORY = `data:text/javascript,process.on('exit',()=>process.stderr.write('\\npeak '+process.resourceUsage().maxRSS))`;
const TARGETS = { againstLebab: 2.2, megabytes: 500, growth: 12, help: 2 };

/** Runs a command on a fresh copy of the project that `fill` makes, and gives its wall time and peak memory. */
function measure(args, fill) {
  const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'esmith-bench-')));
  const cwd = path.join(scratch, 'project');
  fs.mkdirSync(cwd);
  fill?.(cwd);
  const env = { ...process.env, ESMITH_STATE_DIR: path.join(scratch, 'state') };
  // The probe starts Node's ES module loader, which would flatter us beside a bare start-up.
  const probe = fill ? ['--import', PEAK_MEMORY] : [];
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, [...probe, ...args], {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const time = performance.now() - start;
  fs.rmSync(scratch, { recursive: true, force: true });
  if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${stderr}`);
  return { time, megabytes: fill && Math.round(Number(/peak (\d+)$/.exec(stderr)[1]) / 1024) };
}

/** The median of each command. They take turns, so that a slow moment of the machine falls on all. */
function race(rounds, commands) {
  const runs = Array.from({ length: rounds }, () => commands.map((command) => measure(...command)));
  return commands.map((_, index) => runs.map((run) => run[index]).sort((a, b) => a.time - b.time)[rounds >> 1]);
}

function fillWithWebpack(cwd) {
  const source = checkOut('webpack', '5.97.1');
  for (const name of ['lib', 'schemas', 'package.json'])
    fs.cpSync(path.join(source, name), path.join(cwd, name), { recursive: true });
  fs.symlinkSync(path.join(source, '../node_modules'), path.join(cwd, 'node_modules'), 'junction');
}

/** Each file uses the four before it. */
const generated = (count) => (cwd) => {
  fs.writeFileSync(path.join(cwd, 'package.json'), '{ "private": true }\n');
  for (let index = 0; index < count; index++) {
    const used = [1, 2, 3, 4].map((step) => index - step).filter((other) => other >= 0);
    const requires = used.map((other) => `const { f${other} } = require('./m${other}');\n`).join('');
    fs.writeFileSync(
      path.join(cwd, `m${index}.js`),
      `${requires}\nexports.f${index} = () => [${used.map((other) => `f${other}`).join(', ')}];\n`,
    );
  }
};

export function run({ wants, hasPeers, log }) {
  const [rows, missed] = [[], []];
  const row = (name, { time, megabytes }, ratio = '') =>
    rows.push([
      name,
      time < 1000 ? `${Math.round(time)} ms` : seconds(time),
      megabytes ? `${megabytes} MB` : '',
      ratio,
    ]);

  if (wants('webpack')) {
    log('webpack: migration');
    const peers =
      hasPeers &&
      path.join(install('converters', { lebab: '3.2.4', cjstoesm: '3.0.0', typescript: '5.6.3' }), 'node_modules/.bin');
    const lebab = peers
      ? [[[path.join(peers, 'lebab'), '--replace', 'lib', '--transform', 'commonjs'], fillWithWebpack]]
      : [];
    const [ours, theirs] = race(3, [[[ESMITH, 'migrate', 'lib'], fillWithWebpack], ...lebab]);
    row('esmith on webpack@5.97.1 `lib/`', ours);
    if (ours.megabytes >= TARGETS.megabytes) missed.push(`The migration has to stay under ${TARGETS.megabytes} MB.`);
    if (peers) {
      row('lebab', theirs, `${times(theirs.time / ours.time)} of ours`);
      const slowest = measure([path.join(peers, 'cjstoesm'), 'lib/**/*.js'], fillWithWebpack);
      row('cjstoesm', slowest, `${times(slowest.time / ours.time)} of ours`);
      if (theirs.time / ours.time < TARGETS.againstLebab)
        missed.push(`The migration has to be ${TARGETS.againstLebab} times as fast as lebab.`);
    }
  }
  if (wants('generated')) {
    log('generated: migration');
    const [few, many] = race(
      1,
      [1000, 10_000].map((count) => [[ESMITH, 'migrate'], generated(count)]),
    );
    row('esmith on 1,000 generated files', few);
    row('esmith on 10,000', many, `${times(many.time / few.time)} of 1,000`);
    if (many.time / few.time > TARGETS.growth)
      missed.push(`Ten times the files may take at most ${TARGETS.growth} times as long.`);
  }
  if (wants('help')) {
    const [bare, help] = race(21, [[['-e', '']], [[ESMITH, '--help']]]);
    row('`node -e ""`', bare);
    row('`esmith --help`', help, `${times(help.time / bare.time)} of Node's`);
    if (help.time / bare.time >= TARGETS.help)
      missed.push(`--help has to answer in under ${TARGETS.help} times Node's start-up.`);
  }
  return { title: 'Migration', columns: ['Command', 'Wall time', 'Peak memory', 'Time'], rows, missed };
}
