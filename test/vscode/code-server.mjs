// VS Code as code-server on a free loopback port, shown in headless Chromium.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { format } from 'node:util';
import { chromium } from 'playwright-core';
import { inRoot, runNode } from '../../scripts/lib/project.mjs';
import { CODE_SERVER_VERSION, ensureBrowser, ensureCodeServer } from './install.mjs';

const START_TIMEOUT_MS = 120_000;
const SERVER_FLAGS = [
  ...['--bind-addr', '127.0.0.1:0', '--disable-proxy', '--disable-update-check'],
  '--disable-getting-started-override',
];
const BROWSER_FLAGS = ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
/** What the workbench logs at every start. */
const NOISE =
  /builtin extensions|^Creating a socket|connection token|^ChatSessionStore|Service Worker|No search provider/;

export const description = `code-server ${CODE_SERVER_VERSION} under Chromium`;

function within(milliseconds, what, promise) {
  const late = new Promise((_, reject) => {
    setTimeout(() => reject(new Error(`Timed out after ${milliseconds / 1000} s: ${what}`)), milliseconds).unref();
  });
  return Promise.race([promise, late]);
}

function addressOf(server) {
  let log = '';
  return new Promise((resolve, reject) => {
    const read = (text) => {
      log += text;
      const found = /listening on http:\/\/(127\.0\.0\.1:\d+)/.exec(log);
      if (found) resolve(found[1]);
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    server.on('error', reject).on('exit', () => reject(new Error(`code-server ended:\n${log}`)));
  });
}

function startServer({ profile, vsix, env: extraEnv, trustFlags, onClose }) {
  const config = path.join(profile.folder, 'config.yaml');
  fs.writeFileSync(config, 'auth: none\n');
  const args = [ensureCodeServer(), '--config', config, '--disable-telemetry', ...profile.args];
  const env = { PATH: process.env.PATH, HOME: profile.folder, EXTENSIONS_GALLERY: '{}', ...extraEnv };
  if (vsix) runNode([...args, '--install-extension', vsix], { env, stdio: 'pipe' });

  const supervised = [inRoot('test/vscode/supervise.mjs'), ...args, ...SERVER_FLAGS, ...trustFlags];
  const server = spawn(process.execPath, supervised, { env, detached: true });
  const ended = new Promise((resolve) => server.on('exit', resolve).on('error', resolve));
  onClose(() => {
    server.stdin.destroy();
    return ended;
  });
  return within(START_TIMEOUT_MS, 'starting code-server', addressOf(server));
}

async function newPage({ viewport, onClose }) {
  const browser = await chromium.launch({ executablePath: ensureBrowser(), args: BROWSER_FLAGS });
  onClose(() => browser.close());
  return browser.newPage({ viewport, permissions: ['clipboard-read', 'clipboard-write'] });
}

/** The web workbench takes in its address what the desktop's takes on its command line. */
function workbenchUrl(host, { folder, file, extension, suite }) {
  const payload = Object.entries({ openFile: file, extensionDevelopmentPath: extension, extensionTestsPath: suite })
    .filter(([, target]) => target)
    .map(([key, target]) => [key, `vscode-remote://${host}${pathToFileURL(target).pathname}`]);
  const opened = folder ? { folder } : { ew: true };
  return `http://${host}/?${new URLSearchParams({ ...opened, payload: JSON.stringify(payload) })}`;
}

export async function openWindow(session) {
  const host = await startServer(session);
  const page = await newPage(session);
  await page.goto(workbenchUrl(host, session), { timeout: START_TIMEOUT_MS });
  return page;
}

export async function runSuite(session) {
  const host = await startServer(session);
  const page = await newPage(session);
  let finish;
  const status = new Promise((resolve) => (finish = resolve));
  page.on('crash', () => finish(1)).on('close', () => finish(1));
  // VS Code's own hooks for its test runs: the extension host's console, and the suite's end.
  await page.exposeFunction('codeAutomationExit', finish);
  await page.exposeFunction('codeAutomationLog', (_level, args) => {
    const line = format(...args);
    if (!NOISE.test(line)) console.log(line);
  });
  await page.goto(workbenchUrl(host, session), { timeout: START_TIMEOUT_MS });
  return within(session.timeout, 'the extension-host suite', status);
}
