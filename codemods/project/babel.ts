import type { Package, Project } from './discover.js';
import { settingsOf } from './tools.js';

function babelSettingsOf(project: Project, owner: Package): string {
  return settingsOf(project, owner, 'babel', /^(?:\.babelrc|babel\.config\.)/);
}

/** Whether it turns ES modules into CommonJS for a caller that does not ask to keep them, as Jest and its own command do not. */
export function babelEmitsCommonJs(project: Project, owner: Package): boolean {
  const settings = babelSettingsOf(project, owner);
  const keepsModules = /\bmodules["']?\s*:\s*false/.test(settings) && !/\btest\b|modules-commonjs/.test(settings);
  return (
    !keepsModules &&
    /preset-env|\/env\b|["']env["']\s*[,\]]|modules-commonjs|es2015|react-app|next\/babel|react-native|preset-expo/.test(
      settings,
    )
  );
}

/** Whether it hands even a bundler `require` calls, or imports of polyfills that have no ending. */
export function babelNeedsLooseModules(project: Project, owner: Package): boolean {
  return /\bmodules["']?\s*:\s*["'](?:commonjs|cjs|umd|amd)|modules-commonjs|useBuiltIns/.test(
    babelSettingsOf(project, owner),
  );
}

/** Unlike `babel.config.*`, these settings do not reach past a nested package.json. */
export function babelStopsAtManifests(project: Project, owner: Package): boolean {
  return settingsOf(project, owner, 'babel', /^\.babelrc/).trim() !== '';
}
