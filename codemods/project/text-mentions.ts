// Finds the names of scripts in files that are not JavaScript: package.json, shell scripts, workflows, pages.

import path from 'node:path';

import { visit } from 'jsonc-parser';
import picomatch from 'picomatch';

import { type Command, parseLines, programName, type Word } from '../../src/core/config/commands.js';
import { isWithin, relativePath } from '../../src/core/project/paths.js';
import { readStart } from '../../src/core/project/read-file.js';
import { decode } from '../../src/core/text/encoding.js';
import { endsLine, type Range } from '../../src/core/text/lines.js';
import { TOOLS } from '../../src/tools/index.js';
import { commandsOf } from '../../src/tools/tool.js';
import type { PlannedFiles } from '../plan/planned-files.js';

import type { Project } from './discover.js';
import { isFixturePath, isMarkup } from './file-roles.js';
import { COMMAND_KEY, commandsInJson, PRELOAD_FLAGS } from './tool-uses.js';
import { filesEndingLike } from './urls.js';

/**
 * - `entry`: `main`, `exports`, `imports` or `browser`; `bin` is apart.
 * - `command`: run by a command; `preload`: given to `--require` or the like.
 * - `listed`: in `files`, an ignore file or a document, which loads nothing.
 * - `setting`: in a tool's settings; `page`: in HTML or a template.
 */
export type MentionRole = 'entry' | 'browser' | 'bin' | 'command' | 'preload' | 'listed' | 'setting' | 'page';

export interface Glob {
  text: string;
  matches: (file: string) => boolean;
}

export function globAt(base: string, text: string, options: picomatch.PicomatchOptions = {}): Glob {
  const isMatch = picomatch(text.replace(/^\.\//, ''), { dot: true, ...options });
  return { text, matches: (file) => isWithin(base, file) && isMatch(relativePath(base, file)) };
}

export interface TextMention {
  referrer: string;
  role: MentionRole;
  /** The name as it is written. */
  range: Range;
  /** The absolute path that the name stands for, which may lack the file's extension. Undefined for a glob. */
  namedPath?: string;
  glob?: Glob;
  targets: string[]; /** It stands where a command is given the program to run. */
  isProgram?: boolean;
  /** For a glob, the word that can be written twice to cover a second extension, and what goes between. */
  repeatable?: { range: Range; separator: string };
}

const COMMAND_FILES =
  /\.(?:sh|bash|zsh|bat|cmd|ps1|mk|service)$|^(?:GNUm|M|m)akefile$|^(?:Procfile|Justfile|justfile|mocha\.opts)$|Dockerfile/;
const SETTING_FILES = /\.(?:jsonc?|json5|ya?ml|toml|ini|gyp|tf)$|^\.\w+rc$/;
const LISTING_FILES =
  /^\.\w+ignore$|^(?:\.gitattributes|CODEOWNERS)$|^(?!change|history|release|news).*\.(?:md|markdown)$/i;
/** Settings that say which files to measure or label, and load none. */
const ONLY_SELECTS = /^\.?(?:c8rc|codecov|codeclimate|labeler|istanbul)(?:\.\w+)?$/;
/** The text up to a value of a key that names folders, and never a folder's index. */
const FOLDER_KEY =
  /(?:dirs?|director(?:y|ies)|folders?|roots?|baseUrl|include|exclude|ignore|watch)["']?\s*[:=][^:=]*$/i;
const LOCK_FILES = /(?:[-.]lock|shrinkwrap)\.\w+$/;
const LARGEST_SCANNED = 500_000;

// The groups of a glob, as in `*.{js,ts}`, `*.+(js|ts)` and `*[sS]pec.js`, do not end a word.
const WORD = /(?:\{[\w,.-]+\}|[@+?]\([\w|.]+\)|(?<=[*/])\[\w+\]|[^\s"'`=:;,()<>|&[\]\\!])+/g;
/** The end of a glob that can be made to cover another extension. */
export const GLOB_EXTENSION = /\.(?:js|\{(?:\w+,)*js(?:,\w+)*\})(?=(?:\\?["'])?$)/;
const LOADING_FLAGS = ['-r', '--require', '--config', '-c', '--reporter', '--file'];
const RUNNERS = TOOLS.filter((tool) => tool.runsPrograms).flatMap(commandsOf);
const TAKES_ONE_VALUE = /^(?:-x|-o|--ignore.*|--exclude|--include|--watch.*|--spec|--out.*)$/;
const MANIFEST_ROLES: Record<string, MentionRole | undefined> = {
  main: 'entry',
  module: 'entry',
  exports: 'entry',
  imports: 'entry',
  browser: 'browser',
  bin: 'bin',
  scripts: 'command',
  files: 'listed',
  sideEffects: 'listed',
};
const PROSE_FIELDS = /^(?:name|description|keywords|homepage|repository|bugs|_.*|.*[dD]ependencies)$/;

export function roleOfFile(file: string): MentionRole | undefined {
  const name = path.basename(file);
  if (LOCK_FILES.test(name)) return undefined;
  if (
    COMMAND_FILES.test(name) ||
    /[\\/]\.(?:github|circleci|husky)[\\/].*(?<!\.md)$|\.(?:travis|gitlab-ci)\.yml$|compose.*\.ya?ml$/.test(file)
  )
    return 'command';
  if (ONLY_SELECTS.test(name)) return 'listed';
  if (SETTING_FILES.test(name)) return 'setting';
  if (LISTING_FILES.test(name)) return 'listed';
  if (isMarkup(name)) return 'page';
  return path.extname(name) === '' && /^#!.*sh\b/.test(readStart(file)) ? 'command' : undefined;
}

/** The whole item of a JSON or YAML list that a word is, with what would go between it and a second one. */
function listItemAround(text: string, [start, end]: Range): TextMention['repeatable'] {
  const opening = /["']?!?$/.exec(text.slice(Math.max(0, start - 2), start))?.[0] ?? '';
  const quote = opening.replace('!', '');
  if (!text.startsWith(quote, end)) return undefined;
  const range = [start - opening.length, end + quote.length] as const;
  const [before, after] = [text.slice(0, range[0]), text.slice(range[1])];
  const dash = /\r?\n[ \t]*-[ \t]+$/.exec(before.slice(-200))?.[0];
  if (dash !== undefined) return endsLine(text, range[1]) ? { range, separator: dash } : undefined;
  const gap = /[[,](\s*)$/.exec(before.slice(-200))?.[1];
  const isItem = quote !== '' && gap !== undefined && /^\s*[,\]]/.test(after);
  return isItem ? { range, separator: `,${gap.includes('\n') ? gap : ' '}` } : undefined;
}

/** What a command does with the name at an offset, going by the words before it. */
function useInCommand(
  commands: Command[],
  text: string,
  [start, end]: Range,
): { role: 'preload' | 'command'; isLoose: boolean; isProgram: boolean; repeatable?: TextMention['repeatable'] } {
  const holds = ({ range }: Word): boolean => range[0] <= start && end <= range[1];
  const words = commands.findLast((command) => command.words.some(holds))?.words ?? [];
  const word = words.find(holds);

  const before = words
    .slice(0, words.findIndex(holds))
    .map(({ value }) => value)
    .filter((value) => !COMMAND_KEY.test(value));
  const ownFlag = word && /^(.*)=\\?["']?$/.exec(text.slice(word.range[0], start))?.[1];
  const flag = ownFlag ?? before.at(-1) ?? '';
  const programs = before
    .filter(
      (value, index) => !value.startsWith('-') && !PRELOAD_FLAGS.includes(before[index - 1] ?? '') && value !== 'start',
    )
    .map((value) => programName({ value, range: [0, 0] }));
  const followsRunner = word !== undefined && ownFlag === undefined && RUNNERS.includes(programs.at(-1) ?? '');
  const isPreload = LOADING_FLAGS.includes(flag);
  return {
    role: isPreload ? 'preload' : 'command',
    isLoose: isPreload || followsRunner,
    isProgram: word !== undefined && (followsRunner || before.length === 0 || programs.includes('node')),
    repeatable:
      word?.value === text.slice(start, end) && !TAKES_ONE_VALUE.test(flag)
        ? { range: word.range, separator: ' ' }
        : undefined,
  };
}

class Scanner {
  readonly mentions: TextMention[] = [];
  readonly #project: Project;
  readonly #scripts: ReadonlySet<string>;

  constructor(project: Project, scripts: ReadonlySet<string>) {
    this.#project = project;
    this.#scripts = scripts;
  }

  #basesOf(referrer: string): string[] {
    const folder = path.dirname(referrer);
    if (path.basename(referrer) === 'package.json') return [folder];
    return [...new Set([folder, this.#project.packageOf(referrer).folder, this.#project.root])];
  }

  /** `loose` also accepts a name that `require` would complete. */
  word(referrer: string, text: string, role: MentionRole, range: Range, loose: boolean): TextMention | undefined {
    // What a variable or the root of a site or a container stands for is one of the bases, as likely as not.
    const name = text.slice(...range).replace(/^(?:\$\{?\w+\}?|%~?\w+%?)?\/|[?#](?!\().*$/g, '');
    const isGlob = /[*{]/.test(name);
    if (isGlob ? !/js(?:[,|][\w,|]+)?[)}]?$|\/\*$/.test(name) : !loose && !/\.c?js$|\//.test(name)) return undefined;
    const suffixes =
      role === 'page' || path.isAbsolute(text.slice(...range))
        ? name.split('/').map((_, index, parts) => parts.slice(index).join('/'))
        : [name];
    for (const base of this.#basesOf(referrer)) {
      for (const suffix of suffixes) {
        const namedPath = path.join(base, suffix).replace(/[\\/]$/, '');
        const extensions =
          loose && (namedPath !== base || role === 'entry') ? ['', '.js', `${path.sep}index.js`] : [''];
        // In `exports`, a star also crosses folders.
        const options = { bash: role === 'entry', basename: role === 'listed' && !suffix.includes('/') };
        const glob = isGlob ? globAt(base, suffix, options) : undefined;
        const targets = glob
          ? [...this.#scripts].filter(glob.matches)
          : extensions
              .map((extension) => namedPath + extension)
              .filter((file) => this.#scripts.has(file))
              .slice(0, 1);
        if (targets.length === 0) continue;
        const end = range[1] - (/[?#](?!\().*$/.exec(text.slice(...range))?.[0].length ?? 0);
        const mention = {
          referrer,
          role,
          range: [range[0], end] as const,
          targets,
          glob,
          namedPath: isGlob ? undefined : namedPath,
        };
        this.mentions.push(mention);
        return mention;
      }
    }
    return undefined;
  }

  /** A server may map the start of a URL to any folder. */
  url(referrer: string, text: string, range: Range): void {
    const url = text.slice(...range);
    if (this.word(referrer, text, 'page', range, false) || /^(?:\w+:)?\/\//.test(url)) return;
    const targets = filesEndingLike(this.#scripts, url);
    if (targets.length > 0) this.mentions.push({ referrer, role: 'page', range, targets });
  }

  words(referrer: string, text: string, role: MentionRole, [start, end]: Range, commands: Command[]): void {
    for (const { index, 0: word } of text.slice(start, end).matchAll(WORD)) {
      const range = [start + index, start + index + word.length] as const;
      if (word.startsWith('-') || word.length > 300) continue;
      const use = role === 'command' ? useInCommand(commands, text, range) : undefined;
      const isLoose =
        use?.isLoose ??
        (role === 'setting' &&
          /^(?:\.|<rootDir>)?\//.test(word) &&
          !FOLDER_KEY.test(text.slice(Math.max(0, range[0] - 300), range[0])));
      const mention = this.word(referrer, text, use?.role ?? role, range, isLoose);
      if (!mention) continue;
      mention.isProgram = use?.isProgram ?? true;
      if (mention.namedPath !== undefined) continue;
      if (mention.role === 'command' && (GLOB_EXTENSION.test(word) || /\*(?:js)?$/.test(word)))
        mention.repeatable = use?.repeatable;
      else if (mention.role === 'setting' && GLOB_EXTENSION.test(word))
        mention.repeatable = listItemAround(text, range);
    }
  }

  manifest(referrer: string, text: string): void {
    const commands = commandsInJson(referrer, text, ['scripts']);
    const scan = (field: string, offset: number, length: number): void => {
      const role = MANIFEST_ROLES[field];
      // A pattern that leaves files out is about those files, and not about all the others.
      const isNegated = role === 'listed' && text.charAt(offset + 1) === '!';
      const inside = [offset + (isNegated ? 2 : 1), offset + length - 1] as const;
      if (role === undefined || role === 'command') {
        if (!PROSE_FIELDS.test(field)) this.words(referrer, text, role ?? 'setting', inside, commands);
        return;
      }
      const mention = this.word(referrer, text, role, inside, field === 'main' || role === 'browser');
      if (mention && role === 'listed') mention.repeatable = listItemAround(text, mention.range);
    };
    visit(text, {
      onLiteralValue: (value, offset, length, _line, _column, pathOf) => {
        if (typeof value === 'string') scan(String(pathOf()[0]), offset, length);
      },
      onObjectProperty: (name, offset, length, _line, _column, pathOf) => {
        // The keys of `browser` are the files that its values replace.
        if (pathOf()[0] === 'browser' && /[./]/.test(name))
          this.word(referrer, text, 'listed', [offset + 1, offset + length - 1], true);
      },
    });
  }
}

export function findTextMentions(project: Project, files: PlannedFiles, scripts: ReadonlySet<string>): TextMention[] {
  const scanner = new Scanner(project, scripts);
  for (const file of project.files) {
    const role = scripts.has(file) || isFixturePath(project.nameOf(file)) ? undefined : roleOfFile(file);
    const bytes = role && files.bytes(file);
    if (!role || !bytes || bytes.length > LARGEST_SCANNED) continue;
    const { text } = decode(bytes);
    if (path.basename(file) === 'package.json') {
      scanner.manifest(file, text);
    } else if (role === 'page') {
      for (const { indices } of text.matchAll(/\bsrc\s*=\s*["']?([^\s"'>)]+)/dgi))
        if (indices?.[1]) scanner.url(file, text, indices[1]);
    } else {
      scanner.words(file, text, role, [0, text.length], role === 'command' ? parseLines(file, text) : []);
    }
  }
  return scanner.mentions;
}
