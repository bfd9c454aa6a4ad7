// Writes the generated parts of the README and the rule pages. tests/docs.test.js fails when they are out of date.

import fs from 'node:fs';

import esmith from '../dist/src/index.js';

import { generatedDocs } from './rule-docs.js';

for (const { file, text } of generatedDocs(esmith)) fs.writeFileSync(file, text);
