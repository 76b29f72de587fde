// node scripts/start.mjs [FILE]
// Installs what is lacking, builds, and opens a model in VS Code with the extension; or else solves it in the terminal.
import fs from 'node:fs';
import path from 'node:path';
import { attempt, findProgram, inRoot, installDependencies, main, root, runNode, ScriptError } from './lib/project.mjs';

const HOW_TO_GET_THE_EDITOR = `To see plots beside the model as you edit, get VS Code from https://code.visualstudio.com,
put its "code" command on the PATH (on macOS: "Shell Command: Install 'code' command in PATH"
in its palette), and run "npm start" again.`;

function chooseModel(argument) {
  if (!argument) return inRoot('examples/sir.epi.json');
  // npm runs scripts in the root, and keeps the folder that it was called from in INIT_CWD.
  const file = path.resolve(process.env.INIT_CWD ?? '.', argument);
  if (fs.existsSync(file)) return file;
  throw new ScriptError(`There is no file ${file}.`);
}

function openInEditor(code, model) {
  const args = ['--new-window', `--extensionDevelopmentPath=${root}`, path.dirname(model), model];
  return attempt(code, args).status === 0;
}

await main(() => {
  const model = chooseModel(process.argv[2]);
  installDependencies();
  runNode(['scripts/build.mjs']);

  const code = findProgram('code');
  if (code && openInEditor(code, model)) {
    console.log(`Opened ${path.basename(model)} in VS Code. Save it to see its results beside it.`);
    return;
  }
  const reason = code ? 'VS Code did not start' : 'There is no "code" on the PATH';
  console.log(`${reason}, so ${path.basename(model)} is solved here.\n`);
  process.exitCode = attempt(process.execPath, ['dist/cli.js', 'optimize', model]).status ?? 1;
  console.log(`\n${HOW_TO_GET_THE_EDITOR}`);
});
