import { execSync } from 'node:child_process';

import { ESLint, Linter } from 'eslint';

const code = 'var a = 1\nif (a == "1") { unknown(a) }\nfunction unused() { return; 2 }\n';
const linter = new Linter();
const rules = Object.fromEntries([...linter.getRules().keys()].map((name) => [name, 'error']));
console.log(Object.keys(rules).length, linter.verifyAndFix(code, { parserOptions: { ecmaVersion: 2022 }, rules }));

const eslint = new ESLint({ useEslintrc: false, baseConfig: { extends: 'eslint:recommended' } });
const formatter = await eslint.loadFormatter('compact');
console.log(formatter.format(await eslint.lintText(code)));
console.log(execSync('node_modules/.bin/eslint --version', { encoding: 'utf8' }));
