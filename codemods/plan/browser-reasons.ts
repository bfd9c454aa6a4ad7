/** The next steps for scripts that run in pages. docs/browser-reasons.md has a section for each. */
export const BROWSER_NEXT_STEPS = {
  // Why a script stays classic.
  'document-write': 'Put the markup in the page or insert it through the DOM, then migrate again.',
  'current-script': 'Use `import.meta.url`, or find the element by its id, then migrate again.',
  'half-parsed-page': 'Change it to work after the whole page is parsed, then migrate again.',
  'needed-by-classic': 'Convert or defer the script that needs it, then migrate again.',
  'template-tag': 'Add type="module" to the tag by hand, and convert the script with it.',
  'worker-script': "Start the worker with { type: 'module' } and use imports in it, by hand.",
  'loaded-by-code': 'Load it with `import()`, by hand.',
  'runs-twice': 'Export a function and call it each time, by hand.',
  'script-encoding': 'Save it as UTF-8, then migrate again.',
  'content-policy': 'Let the policy allow module scripts and their imports, then migrate again.',
  'loader-feature': 'Remove what needs the loader, then migrate again.',

  // What to review.
  'needs-server': 'Open the page through a web server, such as `npx serve`.',
  'change-tags': 'Change the tags in the pages that load these files.',
  'stays-global': 'Use `addEventListener` and imports in its place, and remove the name from `window`.',
  'loader-unused': 'Delete it, unless a page outside this project loads it.',
} as const;
