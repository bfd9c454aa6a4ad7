// Serves a folder on the loopback address, uses its pages in Chromium, and records what they log and show.

import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';

import { chromium } from 'playwright-core';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.json': 'application/json' };
const BLANK_PAGE = '/.blank.html';
// With no icon, the browser would ask for one once the server has gone.
const BLANK_TEXT = '<!doctype html><link rel="icon" href="data:,">';
const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];

/** Undefined on a machine without it. */
export const CHROMIUM = [
  process.env.ESMITH_CHROMIUM,
  ...process.env.PATH.split(path.delimiter).flatMap((folder) => NAMES.map((name) => path.join(folder, name))),
].find((file) => file && fs.existsSync(file));

export function launch() {
  const quiet = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-gpu'];
  const offline = ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
  return chromium.launch({ executablePath: CHROMIUM, args: [...quiet, ...offline] });
}

const usedPorts = new Set();

/** A port of its own gives each visit its own storage and cache. */
async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  if (!usedPorts.has(port)) return usedPorts.add(port);
  await once(server.close(), 'close');
  return listen(server);
}

async function serve(root, mounts) {
  const server = http.createServer(async (request, response) => {
    const url = decodeURIComponent(request.url.split('?')[0]);
    const [prefix = '', folder = ''] = mounts.find(([start]) => url.startsWith(start)) ?? [];
    const file = path.join(root, folder, path.normalize(`/${url.slice(prefix.length)}`));
    const body = url === BLANK_PAGE ? BLANK_TEXT : await fs.promises.readFile(file).catch(() => undefined);
    if (body) response.writeHead(200, { 'content-type': TYPES[path.extname(file)] ?? 'text/plain' }).end(body);
    else response.writeHead(url === '/favicon.ico' ? 204 : 404).end();
  });
  await listen(server);
  return server;
}

/** Runs before a page's scripts: makes random numbers repeat, and counts the short timers that are waiting. */
function instrument() {
  let seed = 1;
  Math.random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  const { setTimeout } = globalThis;
  let timers = 0;
  globalThis.setTimeout = (handler, delay, ...rest) => {
    const id = setTimeout(handler, delay, ...rest);
    if (!(delay >= 100)) {
      timers++;
      setTimeout(() => timers--, delay);
    }
    return id;
  };
  globalThis[Symbol.for('busy')] = () => new Promise((resolve) => setTimeout(() => resolve(timers > 0), 25));
}

/** Opening a tab starts a process, which costs more than most visits. So tabs are used again. */
const idleTabs = [];

async function takeTab(browser) {
  const index = idleTabs.findIndex((page) => page.context().browser() === browser);
  if (index !== -1) return idleTabs.splice(index, 1)[0];
  const page = await browser.newPage({ serviceWorkers: 'block' });
  await page.addInitScript(instrument);
  return page;
}

/** Clears what would outlast a change of port. The blank page is the site's own, so that the process stays. */
async function releaseTab(page, origin) {
  await page.goto(origin + BLANK_PAGE);
  await page.evaluate(() => (globalThis.name = ''));
  await page.context().clearCookies();
  idleTabs.push(page);
}

/**
 * @param {{ pages: string[], clicks: string[], mounts: string[][], probe?: Function }} plan `mounts` pairs the start
 *   of a URL with the folder that serves it.
 */
export async function visit(browser, root, { pages, clicks, mounts, probe }) {
  const server = await serve(root, mounts);
  const origin = `http://127.0.0.1:${server.address().port}`;
  const page = await takeTab(browser);
  const record = { lines: [], errors: [], globals: new Set() };
  const open = new Set();
  const listeners = Object.entries({
    pageerror: (error) => record.errors.push(`${error.name}: ${error.message}`),
    console: (message) => {
      const text = message.text().replaceAll(origin, '');
      if (message.type() === 'error') record.errors.push(`${text} (${message.location().url})`);
      else if (message.args().length > 0) record.lines.push(`log ${text}`);
    },
    request: (request) => open.add(request),
    requestfinished: (request) => open.delete(request),
    requestfailed: (request) => open.delete(request),
  });
  for (const [event, listener] of listeners) page.on(event, listener);

  const settle = async () => {
    for (let quiet = 0; quiet < 3 && record.errors.length === 0;) {
      const seen = record.lines.length;
      const isBusy = await page.evaluate(() => globalThis[Symbol.for('busy')]());
      quiet = isBusy || open.size > 0 || record.lines.length > seen ? 0 : quiet + 1;
    }
    if (record.errors.length > 0) throw new Error(record.errors.join('\n'));
  };
  const see = async (label, selector) => {
    await settle();
    const texts = await page.locator(selector).filter({ visible: true }).allInnerTexts();
    record.lines.push(`see ${label}: ${texts.map((text) => text.trim().replaceAll(/\s+/g, ' ')).join(' | ')}`);
  };

  try {
    for (const name of pages) {
      open.clear();
      await page.goto(`${origin}/${name}`);
      await settle();
      for (const selector of clicks) {
        if ((await page.locator(selector).count()) > 0) await page.click(selector);
        await settle();
      }
      await (probe ? probe({ page, see }) : see(name, 'body'));
      for (const key of await page.evaluate(() => Object.getOwnPropertyNames(globalThis))) record.globals.add(key);
    }
    for (const [event, listener] of listeners) page.off(event, listener);
    await releaseTab(page, origin);
    return record;
  } catch (error) {
    await page.close();
    throw error;
  } finally {
    server.close().closeAllConnections();
  }
}
