import fs from 'node:fs';
import path from 'node:path';

import fc from 'fast-check';
import { expect, test } from 'vitest';

import { CycleGroup } from '../../src/core/graph/cycle-group.js';
import { suggestImportsToRemove } from '../../src/core/graph/imports-to-remove.js';
import { scanSpecifiers } from '../../src/core/graph/scan-specifiers.js';
import { Project } from '../../src/core/project/project.js';
import { parseSource } from '../../src/core/syntax/parse.js';
import { createProject } from '../support/lint-project.js';

/** The number of files on the shortest way from one file to another, by plain breadth-first search. */
function filesOnWay(graph, from, to) {
  const counts = new Map([[from, 1]]);
  for (const [file, count] of counts)
    for (const next of graph[file]) if (!counts.has(next)) counts.set(next, count + 1);
  return counts.get(to);
}

test('finds every cycle and its shortest path, for saved and unsaved imports alike', () => {
  const size = 10;
  const targets = fc.uniqueArray(fc.nat(size - 1), { maxLength: 3 });
  const graphs = fc.array(targets, { minLength: size, maxLength: size });
  const dir = createProject({});
  const fileAt = (index) => path.join(dir, `${index}.js`);

  const property = fc.property(graphs, graphs, (saved, unsaved) => {
    for (const [index, imports] of saved.entries())
      fs.writeFileSync(fileAt(index), imports.map((to) => `import './${to}.js';`).join(''));
    const graph = new Project().graph();

    for (const [index, imports] of [...unsaved.entries(), ...saved.entries()]) {
      const cycles = graph.cyclesThrough(
        fileAt(index),
        imports.map((to) => ({ specifier: `./${to}.js`, to })),
      );
      const expected = imports.map((to) => [to, filesOnWay(saved, to, index)]).filter(([, count]) => count);
      expect(cycles.map(({ request, chain }) => [request.to, chain.length])).toEqual(expected);
      for (const { chain } of cycles) {
        const steps = chain.slice().map((file) => Number(path.basename(file, '.js')));
        expect(steps.slice(1).every((step, before) => saved[steps[before]].includes(step))).toBe(true);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('in a cycle group too large to search, gives a real chain with no file twice', () => {
  const size = 4000;
  const files = Array.from({ length: size }, (_, index) => String(index));
  const successorsOf = (file) => [1, 3].map((step) => String((Number(file) + step) % size));
  const read = { file: '3', target: '6', name: 'a' };
  const group = new CycleGroup(files, { successorsOf, earlyReadsOf: (file) => (file === read.file ? [read] : []) });

  for (let goal = 0; goal < size; goal += 37) {
    const [start] = successorsOf(files[goal]);
    const chain = group.chainBetween(start, files[goal]);
    const steps = chain.slice();
    expect([steps[0], steps.at(-1), new Set(steps).size]).toEqual([start, files[goal], chain.length]);
    expect(steps.slice(1).every((step, before) => successorsOf(steps[before]).includes(step))).toBe(true);
    expect(chain.firstEarlyRead()).toBe(steps.join().includes(',3,6,') ? read : undefined);
  }
});

test('untying leaves no cycle, and removes no import that could stay', () => {
  const size = 8;
  const hasCycle = (arcs) => {
    const graph = Array.from({ length: size }, (_, vertex) =>
      arcs.filter(([from]) => from === vertex).map(([, to]) => to),
    );
    return arcs.some(([from, to]) => filesOnWay(graph, to, from));
  };
  const graphs = fc.uniqueArray(fc.tuple(fc.nat(size - 1), fc.nat(size - 1)), {
    selector: String,
    minLength: 5,
    maxLength: 30,
  });
  const property = fc.property(graphs, (arcs) => {
    const cut = suggestImportsToRemove(size, arcs);
    const rest = arcs.filter((arc) => !cut.includes(arc));
    expect(hasCycle(rest)).toBe(false);
    expect(cut.filter((arc) => !hasCycle([...rest, arc]))).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('the quick scan finds the imports that the parser does', () => {
  const lines = fc.constantFrom(
    "import a$ from './$.js';",
    'import{b$,c$ as d$}from"./$.js"',
    "import * as from$ from\n  './$.js'",
    "import './$.js' with {\n type: 'json' };",
    "export * from './$.js';",
    "import { /* from './no.js' */ e$ } from /* why */ './$.js';",
    "// import no from './no.js';",
    "/* a */ run(); /* import './no.js' **/",
    "const text$ = `\nimport './no.js'`;",
    'export const f$ = () => { use("from \'./no.js\'"); };',
    'run();\n'.repeat(40),
  );
  const property = fc.property(fc.array(lines, { maxLength: 6 }), (chosen) => {
    const code = chosen.map((line, index) => line.replaceAll('$', index)).join('\n');
    const { body } = parseSource(code, { language: 'js', sourceType: 'module' }).program;
    const { specifiers } = scanSpecifiers({ code, isTypeScript: false, hasJsx: false }, {});
    expect(specifiers).toEqual(body.flatMap(({ source }) => source?.value ?? []));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('the quick scan gets past megabytes of comments', () => {
  const code = `${'// a\n'.repeat(3e6)}import 'a';`;
  expect(scanSpecifiers({ code, isTypeScript: false, hasJsx: false }, {}).specifiers).toEqual(['a']);
});
