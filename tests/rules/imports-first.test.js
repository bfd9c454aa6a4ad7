import path from 'node:path';

import { importsFirst } from '../../rules/imports-first.js';
import { createProject } from '../support/lint-project.js';
import { testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const [A, B] = ['a', 'b'].map((name) => `import ${name} from '${name}';`);
const moves = (before, after, count = 1) => ({
  code: before.join('\n'),
  output: after?.join('\n') ?? null,
  errors: Array.from({ length: count }, () => ({ messageId: 'late' })),
});

testWithBothParsers(importsFirst, {
  valid: [
    `'use client';\n${A}\nrun();`,
    `export * from 'c';\n${A}`,
    `${A}\nrun();\nexport * from 'c';\nimport('b');`,
    `${A}\nconst mocks = vi.hoisted(() => 1);\nvi.mock('b');\n${B}`,
  ],
  invalid: [
    moves([A, 'run();', B, 'more();'], [A, B, 'run();', 'more();']),
    moves(['run();', B, 'more();', A, ''], [B, A, '', 'run();', 'more();', ''], 2),
    moves(
      [A, '', 'run();', '', '// About b.', `${B} // Too.`, '', 'more();'],
      [A, '// About b.', `${B} // Too.`, '', 'run();', '', 'more();'],
    ),
    moves(
      ['#!/usr/bin/env node', '// Copyright us.', '', '/** Runs. */', 'run();', A, ''],
      ['#!/usr/bin/env node', '// Copyright us.', '', A, '', '/** Runs. */', 'run();', ''],
    ),
    moves(["'use client';", 'run();', A, ''], ["'use client';", '', A, 'run();', '']),
    moves([A, 'run();', "export * from 'c';", B, ''], [A, "export * from 'c';", B, 'run();', '']),
    moves([`${A}\r`, 'run();\r', `${B}\r`, ''], [`${A}\r`, `${B}\r`, 'run();\r', '']),
    moves([A, 'run()', B, '[a].map(b)'], [A, B, 'run()', ';', '[a].map(b)']),
    moves([A, 'run();', '// #if DEBUG', B, '// #endif']),
  ],
});

const filename = path.join(
  createProject({ 'package.json': {}, 'tsconfig.json': { compilerOptions: { module: 'commonjs' } } }),
  'a.ts',
);

testTypeScript(importsFirst, {
  valid: [`import c = require('c');\n${A}`, `run();\ndeclare module 'm' {\n  ${A}\n}`],
  invalid: [
    {
      ...moves(['run();', "import type { T } from 'a';", ''], ["import type { T } from 'a';", '', 'run();', '']),
      filename,
    },
    {
      filename,
      code: `setUp();\n${A}\n`,
      errors: [{ messageId: 'lateAndOrdered', suggestions: [{ messageId: 'move', output: `${A}\n\nsetUp();\n` }] }],
    },
  ],
});
