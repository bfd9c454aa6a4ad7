import path from 'node:path';

import { generatedBecause } from '../../project/file-roles.js';

const LIBRARY_FOLDER = /(?:^|\/)(?:vendors?|libs?|librar(?:y|ies)|ext|externals?|plugins|components|3rd-?party)\//i;
const MAY_BE_OWN_FOLDER = /(?:^|\/)(?:plugins|components)\//i;
const INSTALLED = /(?:^|\/)(?:node_modules|jspm_packages|vendors)\//;
const VERSION = /\bv?\d+\.\d+\.\d+\b|\bv\d+\.\d+\b/;
const RIGHTS = /licen[cs]e|copyright|\(c\)|©/i;
// Below this, a file in lib/ with no banner is more likely the project's own.
const SMALLEST_UNSIGNED_LIBRARY = 40_000;

/** The comments at the top, also those just inside a wrapper. */
function bannerOf(text: string): string {
  return (text.slice(0, 1500).match(/\/\*[^]*?(?:\*\/|(?![^]))|^\s*\/\/.*/gm) ?? []).join('\n');
}

/** `jquery-ui` calls itself "jQuery UI", and `chart.js` may say "ChartJS". */
function namesProject(text: string, projectName: string): boolean {
  const letters = (words: string): string => words.toLowerCase().replaceAll(/[-_. ]/g, '');
  return letters(text).includes(letters(path.basename(projectName)));
}

/** Whether somebody else supplies the file. `name` is relative to the project, and `projectName` its package's name. */
export function isThirdParty(name: string, text: string, projectName: string | undefined): boolean {
  if (
    INSTALLED.test(name) ||
    generatedBecause(name, text) !== undefined ||
    VERSION.test(path.basename(name).replaceAll('-', ' '))
  )
    return true;
  const banner = bannerOf(text);
  if (projectName !== undefined && namesProject(`${path.basename(name)}\n${banner}`, projectName)) return false;
  const [hasVersion, hasRights] = [VERSION.test(banner), RIGHTS.test(banner)];
  if (!LIBRARY_FOLDER.test(name)) return hasVersion && hasRights;
  // A URL alone is weak evidence in plugins/ or components/, where the project's own files link to docs too.
  const hasHome = /https?:\/\//.test(banner) && (hasRights || !MAY_BE_OWN_FOLDER.test(name));
  return hasVersion || hasHome || /\bMIT\b/.test(banner) || text.length > SMALLEST_UNSIGNED_LIBRARY;
}

/** Whether an inline script is a snippet that loads a service, such as analytics. */
export function isPastedSnippet(code: string): boolean {
  const fetchesScript =
    /createElement|document\.write/.test(code) &&
    /script/.test(code) &&
    /\/\/[\w-]+\.[\w.-]+\/|\.(?:com|net|io|org)\//.test(code);
  return fetchesScript || /\b(?:dataLayer|_gaq|_paq)\s*=/.test(code);
}
