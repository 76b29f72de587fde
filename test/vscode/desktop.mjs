// Desktop VS Code, through @vscode/test-electron.
import {
  downloadAndUnzipVSCode,
  resolveCliPathFromVSCodeExecutablePath,
  runTests,
  TestRunFailedError,
} from '@vscode/test-electron';
import fs from 'node:fs';
import path from 'node:path';
import { _electron as electron } from 'playwright-core';
import { findProgram, run } from '../../scripts/lib/project.mjs';
import { cacheFolder } from './install.mjs';

/** The version inside code-server, so that both ways test the same editor. */
const VERSION = '1.100.3';
const WINDOW_FLAGS = ['--disable-updates', '--skip-welcome', '--skip-release-notes'];
/** The executable, from the folder of the `code` command. */
const EXECUTABLES = {
  linux: ['../code'],
  win32: ['../Code.exe'],
  darwin: ['../../../MacOS/Electron', '../../../MacOS/Code'],
};

const hasDisplay = () => process.platform !== 'linux' || Boolean(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
/** A bare display, such as Xvfb on a build machine, is no desktop, and nothing is downloaded there. */
const isDesktop = () => process.platform !== 'linux' || Boolean(process.env.XDG_CURRENT_DESKTOP);

function isCached() {
  const folders = fs.existsSync(cacheFolder()) ? fs.readdirSync(cacheFolder()) : [];
  const isComplete = (name) => fs.existsSync(path.join(cacheFolder(), name, 'is-complete'));
  return folders.some((name) => name.startsWith('vscode-') && name.endsWith(VERSION) && isComplete(name));
}

function findInstalled() {
  const command = findProgram('code');
  if (!command) return undefined;
  const folder = path.dirname(fs.realpathSync(command));
  return EXECUTABLES[process.platform]?.map((file) => path.resolve(folder, file)).find(fs.existsSync);
}

/** The executable of a desktop VS Code that can run here, or undefined. */
export async function findDesktop({ download = isDesktop() } = {}) {
  if (!hasDisplay()) return undefined;
  try {
    if (download || isCached()) return await downloadAndUnzipVSCode({ version: VERSION, cachePath: cacheFolder() });
  } catch (error) {
    console.log(`Could not download VS Code ${VERSION}: ${error.message}`);
  }
  return findInstalled();
}

/** VS Code's own terminal may set this, which would start the editor as plain Node. */
const editorEnv = (env) => ({ ...process.env, ELECTRON_RUN_AS_NODE: undefined, ...env });

async function openWindow(executablePath, session) {
  const { profile, vsix, extension, folder, file, viewport, env, trustFlags, onClose } = session;
  if (vsix) {
    const command = resolveCliPathFromVSCodeExecutablePath(executablePath);
    run(command, [...profile.args, '--install-extension', vsix], { stdio: 'pipe' });
  }
  const development = extension && `--extensionDevelopmentPath=${extension}`;
  const args = ['--no-sandbox', ...WINDOW_FLAGS, ...trustFlags, ...profile.args, development, folder, file].filter(
    Boolean,
  );
  const app = await electron.launch({ executablePath, args, env: editorEnv(env) });
  onClose(() => app.close());
  const page = await app.firstWindow();
  await page.setViewportSize(viewport);
  return page;
}

async function runSuite(vscodeExecutablePath, { profile, extension, suite, workspace, env }) {
  // On Windows runTests goes through the shell, and leaves quoting the arguments to its caller.
  const quoted = (word) => (process.platform === 'win32' ? `"${word}"` : word);
  try {
    return await runTests({
      vscodeExecutablePath,
      extensionDevelopmentPath: quoted(extension),
      extensionTestsPath: quoted(suite),
      extensionTestsEnv: editorEnv(env),
      launchArgs: [workspace, ...profile.args].map(quoted),
      // The profile is ours, so test-electron is not to add one.
      reuseMachineInstall: true,
    });
  } catch (error) {
    if (error instanceof TestRunFailedError) return error.code ?? 1;
    throw error;
  }
}

export const desktopEditor = (executable) => ({
  description: `desktop VS Code (${executable}) through @vscode/test-electron`,
  openWindow: (session) => openWindow(executable, session),
  runSuite: (session) => runSuite(executable, session),
});
