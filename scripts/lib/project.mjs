// Where the project is, and how its scripts run other programs. Needs no installed package.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = path.resolve(fileURLToPath(import.meta.url), '../../..');
export const inRoot = (...parts) => path.join(root, ...parts);
export const readJson = (file) => JSON.parse(fs.readFileSync(file, 'utf8'));
export const manifest = readJson(inRoot('package.json'));
export const vsixFile = inRoot(`${manifest.name}-${manifest.version}.vsix`);

/** A failure whose message says all there is to say, so it is printed without a stack. */
export class ScriptError extends Error {}

/** The body of a script: a ScriptError ends it with its message and status 1. */
export async function main(body) {
  try {
    await body();
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}

function isProgram(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}

/** The full path of the first of the named programs that is on the PATH, or undefined. */
export function findProgram(...names) {
  const folders = (process.env.PATH ?? '').split(path.delimiter).filter(Boolean);
  const endings = process.platform === 'win32' ? ['.exe', '.cmd', '.bat'] : [''];
  const files = names.flatMap((name) => endings.map((ending) => name + ending));
  return files.flatMap((file) => folders.map((folder) => path.resolve(folder, file))).find(isProgram);
}

/** Runs a program to its end, in the root and on this terminal unless told otherwise. Returns spawnSync's result. */
export function attempt(program, args, options = {}) {
  const settings = { cwd: root, stdio: 'inherit', encoding: 'utf8', ...options };
  if (!/\.(cmd|bat)$/i.test(program)) return spawnSync(program, args, settings);
  // Windows starts batch files (npm.cmd, code.cmd) only through its shell. No Windows path holds a quote.
  const line = [program, ...args].map((word) => `"${word}"`).join(' ');
  return spawnSync(line, { ...settings, shell: true });
}

/** As attempt(), but a failure is a ScriptError. Returns the standard output if that was piped. */
export function run(program, args, options) {
  const { status, signal, error, stdout, stderr } = attempt(program, args, options);
  if (status === 0) return stdout;
  const reason = error?.message ?? (signal ? `ended by ${signal}` : `exit status ${status}`);
  throw new ScriptError(`${stderr ?? ''}Failed (${reason}): ${[path.basename(program), ...args].join(' ')}`);
}

export const runNode = (args, options) => run(process.execPath, args, options);
export const runNpm = (args, options) => run(findProgram('npm') ?? 'npm', args, options);

/** The script behind an installed package's command. Running it with Node needs no shell. */
export function binOf(packageName, command = packageName) {
  const folder = inRoot('node_modules', packageName);
  const { bin } = readJson(path.join(folder, 'package.json'));
  return path.join(folder, typeof bin === 'string' ? bin : bin[command]);
}

/** Runs `npm ci` unless every package is there in the version that package-lock.json gives. */
export function installDependencies() {
  const { packages } = readJson(inRoot('package-lock.json'));
  const isInstalled = (name) => {
    const file = inRoot('node_modules', name, 'package.json');
    return fs.existsSync(file) && readJson(file).version === packages[`node_modules/${name}`]?.version;
  };
  if (Object.keys({ ...manifest.dependencies, ...manifest.devDependencies }).every(isInstalled)) return;
  console.log('Installing the npm packages...');
  runNpm(['ci', '--include=dev', '--no-audit', '--no-fund']);
}
