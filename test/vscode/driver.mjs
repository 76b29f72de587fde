// Starts a real VS Code in a clean profile, to drive its window or to run a suite in its extension host.
import path from 'node:path';
import { chooseEditor } from './choose-editor.mjs';
import { createProfile } from './profile.mjs';
import { waitForWorkbench, workbenchActions } from './workbench.mjs';

const DEFAULT_VIEWPORT = { width: 1400, height: 850 };
const SUITE_TIMEOUT_MS = 20 * 60_000;

/** The options with absolute paths, a profile, and `onClose` for what `close` must undo, last first. */
function createSession({
  workspace,
  vsix,
  extension,
  suite,
  file,
  settings,
  theme,
  restricted,
  withoutFolder,
  ...rest
}) {
  const absolute = (target) => target && path.resolve(target);
  const profile = createProfile({ settings, theme });
  const cleanups = [profile.remove];
  return {
    viewport: DEFAULT_VIEWPORT,
    timeout: SUITE_TIMEOUT_MS,
    ...rest,
    workspace: path.resolve(workspace),
    folder: withoutFolder ? undefined : path.resolve(workspace),
    trustFlags: restricted ? [] : ['--disable-workspace-trust'],
    file: file && path.resolve(workspace, file),
    vsix: absolute(vsix),
    extension: absolute(extension),
    suite: absolute(suite),
    profile,
    onClose: (cleanup) => cleanups.push(cleanup),
    async close() {
      while (cleanups.length > 0) await cleanups.pop()();
    },
  };
}

/**
 * Opens a window. Returns Playwright's `page`, `command(title)`, `open(file)`, `webview()` and `close()`.
 *
 * @param {object} options
 * @param {string} options.workspace The folder to open.
 * @param {string} [options.vsix] A package to install.
 * @param {string} [options.extension] Or the folder of a built extension, to load in development mode.
 * @param {string} [options.file] A file of the workspace to show.
 * @param {boolean} [options.withoutFolder] Opens only the file.
 * @param {boolean} [options.restricted] Leaves the folder untrusted, so that the window is in Restricted Mode.
 * @param {object} [options.settings] User settings.
 * @param {string} [options.theme] `light` (default), `dark`, `high-contrast`, `high-contrast-light` or a theme's id.
 * @param {{width: number, height: number}} [options.viewport]
 * @param {object} [options.env] Environment variables for the extension host.
 */
export async function launch(options) {
  // On Linux code-server runs without a window, so that using the desktop cannot take a test's focus.
  const editor = await chooseEditor({ preferDesktop: process.platform !== 'linux' });
  const session = createSession(options);
  try {
    const page = await editor.openWindow(session);
    await waitForWorkbench(page, session.file);
    return { page, ...workbenchActions(page, session.workspace), close: session.close };
  } catch (error) {
    await session.close();
    throw error;
  }
}

/** Calls `run` of the module `options.suite` in the extension host. Returns 0 if it passed. Options as for launch(). */
export async function runSuite(options) {
  const editor = await chooseEditor({ preferDesktop: true });
  console.log(`Running in ${editor.description}.`);
  const session = createSession(options);
  try {
    return await editor.runSuite(session);
  } finally {
    await session.close();
  }
}
