// Installs code-server (VS Code as a server) and a browser for it, from npm and the system's packages only.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { findProgram, run, runNpm, ScriptError } from '../../scripts/lib/project.mjs';
import { removeFolder, temporaryFolder } from './profile.mjs';

/** VS Code 1.100.3: the oldest line that the extension supports, and the last built for Node 20. */
export const CODE_SERVER_VERSION = '4.100.3';

/** Outside the checkout, so that clones share one copy. */
export function cacheFolder() {
  if (process.env.EPISWEEP_VSCODE_DIR) return path.resolve(process.env.EPISWEEP_VSCODE_DIR);
  const byPlatform = { win32: process.env.LOCALAPPDATA, darwin: path.join(os.homedir(), 'Library', 'Caches') };
  const caches = byPlatform[process.platform] || process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache');
  return path.join(caches, 'episweep');
}

/** Installs the Debian packages where that takes no password, and otherwise says what to install. */
function installSystemPackages(packages) {
  if (packages.length === 0) return;
  const apt = findProgram('apt-get');
  if (!apt || process.getuid() !== 0) {
    throw new ScriptError(
      `The tests in code-server need ${packages.join(', ')}. Install with your package manager; on Debian:\n` +
        `  sudo apt-get install ${packages.join(' ')}`,
    );
  }
  const options = { env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
  run(apt, ['update', '-qq'], options);
  run(apt, ['install', '-y', '-qq', '--no-install-recommends', ...packages], options);
}

/** Returns the path of Chromium or Chrome. */
export function ensureBrowser() {
  const find = () => process.env.EPISWEEP_BROWSER || findProgram('chromium', 'chromium-browser', 'google-chrome');
  if (!find()) installSystemPackages(['chromium', 'fonts-dejavu-core']);
  return find();
}

function unpackCodeServer(folder) {
  const pack = ['pack', '--loglevel=error', `code-server@${CODE_SERVER_VERSION}`];
  const tarball = runNpm(pack, { cwd: folder, stdio: 'pipe' }).trim();
  run('tar', ['xzf', tarball, '--strip-components=1'], { cwd: folder });
  fs.rmSync(path.join(folder, tarball));
}

/** code-server's install scripts download binaries, so they are left off and the steps that matter are done here. */
function setUpCodeServer(folder) {
  const vscode = path.join(folder, 'lib/vscode');
  for (const cwd of [folder, vscode, path.join(vscode, 'extensions')]) {
    runNpm(['install', '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'], { cwd });
  }
  fs.symlinkSync('node_modules', path.join(vscode, 'node_modules.asar'));
  const ripgrep = path.join(vscode, 'node_modules/@vscode/ripgrep/bin');
  fs.mkdirSync(ripgrep, { recursive: true });
  fs.symlinkSync(findProgram('rg'), path.join(ripgrep, 'rg'));

  const env = { ...process.env, JOBS: 'max', npm_config_build_from_source: 'true' };
  // argon2 is loaded at the start even with no password. node-pty is not built: there is no terminal.
  runNpm(['rebuild', '--loglevel=error', 'argon2'], { cwd: folder, env });
  runNpm(['rebuild', '--loglevel=error', '@vscode/spdlog', 'native-watchdog'], { cwd: vscode, env });
}

/** Copies to a folder beside the target first, so that an interrupted copy is never taken for a whole one. */
function copyIntoPlace(source, target) {
  fs.mkdirSync(path.dirname(target), { recursive: true });
  const unfinished = fs.mkdtempSync(`${target}-unfinished-`);
  try {
    fs.cpSync(source, unfinished, { recursive: true, verbatimSymlinks: true });
    if (!fs.existsSync(target)) fs.renameSync(unfinished, target); // another run may have been quicker
  } finally {
    removeFolder(unfinished);
  }
}

function installCodeServer(target) {
  console.log(`Installing code-server ${CODE_SERVER_VERSION} (330 MB) in ${target}...`);
  installSystemPackages(['python3', 'make', 'g++'].filter((tool) => !findProgram(tool)));
  // Not in the cache itself: native modules do not compile in a path with a space.
  const folder = temporaryFolder('install');
  try {
    unpackCodeServer(folder);
    setUpCodeServer(folder);
    copyIntoPlace(folder, target);
  } finally {
    removeFolder(folder);
  }
}

/** Returns the script that starts code-server. */
export function ensureCodeServer() {
  if (process.platform === 'win32') {
    throw new ScriptError('code-server does not run on Windows. Install desktop VS Code, or use WSL.');
  }
  if (!findProgram('rg')) installSystemPackages(['ripgrep']);
  // Its native modules are compiled for one major version of Node.
  const folder = path.join(cacheFolder(), `code-server-${CODE_SERVER_VERSION}-node${parseInt(process.versions.node)}`);
  if (!fs.existsSync(folder)) installCodeServer(folder);
  return path.join(folder, 'out/node/entry.js');
}
