import globals from 'globals';

import { noGlobalAssignments } from '../../rules/no-global-assignments.js';
import { spanOf, testTypeScript, testWithBothParsers } from '../support/rule-tester.js';

const reported = (code, messageId, path, at = path) => ({
  code,
  errors: [{ messageId, data: { path }, ...spanOf(code, at) }],
});

testWithBothParsers(noGlobalAssignments, {
  valid: [
    "window.onload = start; self.onmessage = f; window.ontouchstart = f; window.location = '/'; window.name = 'a';",
    "window.location.href = '/'; window.document.title = 'a'; globalThis.process.exitCode = 1;",
    'const app = window.app; use(window.other); delete window.app;',
    'function f(window) { window.a = 1; const self = this; self.a = 1; }',
    'class Array {} Array.prototype.a = 1;',
    'Shape.prototype.area = f;',
    'Array.prototype.slice.call(list).a = 1;',
    'Object.assign({}, window);',
    {
      code: 'window.dataLayer = []; globalThis.__DEV__ = 1; Array.prototype.at = f;',
      options: [{ allow: ['dataLayer', '__*', 'Array.prototype.at'] }],
    },
  ],
  invalid: [
    ...['window', 'global', 'globalThis', 'self'].map((name) => reported(`${name}.app = {};`, 'shared', `${name}.app`)),
    { ...reported('window.app ??= {};', 'shared', 'window.app'), languageOptions: { globals: globals.browser } },
    reported('window.online = true;', 'shared', 'window.online'),
    reported('window.app.count++;', 'shared', 'window.app.count'),
    reported('window[name] = 1;', 'shared', 'window[…]', 'window[name]'),
    reported(
      'Object.assign(window, { onload, app })',
      'shared',
      'window.app',
      'Object.assign(window, { onload, app })',
    ),
    reported(
      "const root = typeof window === 'object' ? window : global; root.app = 1;",
      'shared',
      'window.app',
      'root.app',
    ),
    reported('globalThis.fetch = f;', 'replaced', 'globalThis.fetch'),
    reported('Array.prototype.last = f;', 'prototype', 'Array.prototype.last'),
    reported('window.Element.prototype.hide = f;', 'prototype', 'window.Element.prototype.hide'),
    reported(
      "Object.defineProperty(String.prototype, 'a', {})",
      'prototype',
      'String.prototype.a',
      "Object.defineProperty(String.prototype, 'a', {})",
    ),
    { ...reported('window.other = 1;', 'shared', 'window.other'), options: [{ allow: ['dataLayer'] }] },
  ],
});

testTypeScript(noGlobalAssignments, {
  valid: ['declare global { interface Window { app: 1 } }'],
  invalid: [
    reported('(window as any).app = 1;', 'shared', 'window.app', '(window as any).app'),
    reported('declare const self: Worker; self.app = 1;', 'shared', 'self.app'),
    reported(
      '(Array.prototype as any).last = f;',
      'prototype',
      'Array.prototype.last',
      '(Array.prototype as any).last',
    ),
  ],
});
