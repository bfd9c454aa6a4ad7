// Installs the last commit as a user would, from a packed file and from a git URL, and uses it in a small project.

import { pathToFileURL } from 'node:url';

import { checkLint, checkMigrate, newProject, run, withPackedClone } from './install/trial.js';

function checkInstall(source, spec) {
  const dir = newProject();
  run(dir, 'npm', 'install', '--save-dev', 'eslint', spec);
  for (const command of ['esmith', 'eslint-plugin-esmith']) {
    checkMigrate(dir, command);
    console.log(`ok, from ${source}: npx ${command} migrate`);
  }
  checkLint(dir);
  console.log(`ok, from ${source}: npx eslint --fix`);
}

withPackedClone((tarball, clone) => {
  checkInstall('a packed file', tarball);
  checkInstall('a git URL', `git+${pathToFileURL(clone).href}`);
});
