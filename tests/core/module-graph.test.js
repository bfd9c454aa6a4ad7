import fs from 'node:fs';
import path from 'node:path';

import fc from 'fast-check';
import { expect, test } from 'vitest';

import { Project } from '../../src/core/project/project.js';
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
    const { graph } = new Project();

    for (const [index, imports] of [...unsaved.entries(), ...saved.entries()]) {
      const cycles = graph.cyclesThrough(
        fileAt(index),
        imports.map((to) => ({ specifier: `./${to}.js`, to })),
      );
      const expected = imports.map((to) => [to, filesOnWay(saved, to, index)]).filter(([, count]) => count);
      expect(cycles.map(({ request, path: way }) => [request.to, way.length])).toEqual(expected);
      for (const { path: way } of cycles) {
        const steps = way.map((file) => Number(path.basename(file, '.js')));
        expect(steps.slice(1).every((step, before) => saved[steps[before]].includes(step))).toBe(true);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
