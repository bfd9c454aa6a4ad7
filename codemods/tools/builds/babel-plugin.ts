// The plugin that a project gets, so that the CommonJS which Babel makes of its ES modules is what it was before.
// https://babeljs.io/docs/plugins#plugin-development

import path from 'node:path';

import type { CodeStyle } from '../../../src/core/text/code-style.js';
import { detectStyle } from '../../../src/core/text/code-style.js';
import { typeIn } from '../../decide/renames.js';
import type { Module } from '../../read/module.js';
import type { RewriteContext } from '../../rewrite/context.js';

const PLUGIN_NAME = 'babel-plugin-commonjs-build';

const VISITORS = {
  value: `
// \`require\` gives the export named 'module.exports', as it does in Node.
ExportSpecifier(path) {
  if (path.node.exported.value !== 'module.exports') return;
  const statement = template.statement.ast(\`module.exports = exports['module.exports']\`);
  path.scope.getProgramParent().path.pushContainer('body', statement);
}`,
  names: String.raw`
// Every built file ends in .js.
StringLiteral({ node, key, parent }) {
  const isSpecifier = key === 'source' || parent.callee?.name === 'require';
  if (isSpecifier) node.value = node.value.replace(/^(\..*)\.(?:cjs|jsx)$/, '$1.js');
}`,
  paths: `
// CommonJS has its own names for import.meta.dirname and import.meta.filename.
MetaProperty({ parent, parentPath }) {
  const name = parent.property?.name;
  if (name === 'dirname' || name === 'filename') parentPath.replaceWithSourceString(\`__\${name}\`);
}`,
};

type PluginNeeds = Record<keyof typeof VISITORS, boolean>;

function pluginText(needs: PluginNeeds, { quote, semicolon, newline, indent }: CodeStyle): string | undefined {
  const visitors = (['value', 'names', 'paths'] as const).filter((name) => needs[name]).map((name) => VISITORS[name]);
  if (visitors.length === 0) return undefined;
  return `// Keeps the names and the exports of the CommonJS that Babel builds from our ES modules.
export default function commonJsBuild(${needs.value ? '{ template }' : ''}) {
  return {
    visitor: {${visitors.join(',').replaceAll('\n', '\n      ')}
    }
  };
}
`
    .replaceAll("'", quote)
    .replaceAll(/;$/gm, semicolon)
    .replaceAll(/^ +/gm, (spaces) => indent.repeat(spaces.length / 2))
    .replaceAll('\n', newline);
}

/** Writes the plugin into the package of `model`, in its style. Gives its specifier, unless the build needs none. */
export function writePlugin(
  { decisions, files }: RewriteContext,
  model: Module,
  needs: PluginNeeds,
): string | undefined {
  const code = pluginText(needs, detectStyle(model.syntax.text, model.syntax.program));
  if (code === undefined) return undefined;
  const { folder, manifest } = model.package;
  const isModule = manifest.type === 'module' || typeIn(decisions.paths.types, folder) === 'module';
  const name = `${PLUGIN_NAME}.${isModule ? 'js' : 'mjs'}`;
  files.write(path.join(folder, name), code);
  return `./${name}`;
}
