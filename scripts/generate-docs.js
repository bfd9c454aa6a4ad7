// Writes the generated parts of the source and the docs. tests/docs.test.js fails when they are out of date.

import { execSync } from 'node:child_process';
import fs from 'node:fs';

import { generatedDocs } from './rule-docs.js';
import { toolDocs, toolIndex } from './tool-docs.js';

const write = ({ file, text }) => fs.writeFileSync(file, text);

// A new tool has to be in the index before the build can have it.
write(toolIndex());
execSync('npm run build', { stdio: 'inherit' });
const { default: esmith } = await import('../dist/src/index.js');
const { TOOLS } = await import('../dist/src/tools/index.js');
[...generatedDocs(esmith), toolDocs(TOOLS)].forEach(write);
