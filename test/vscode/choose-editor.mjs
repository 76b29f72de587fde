// Which VS Code the tests use. EPISWEEP_VSCODE overrides it: `code-server`, `desktop`, or a desktop executable's path.
import fs from 'node:fs';
import path from 'node:path';
import { ScriptError } from '../../scripts/lib/project.mjs';
import * as codeServer from './code-server.mjs';
import { desktopEditor, findDesktop } from './desktop.mjs';

async function editorNamed(setting) {
  if (setting === 'code-server') return codeServer;
  const executable = setting === 'desktop' ? await findDesktop({ download: true }) : path.resolve(setting);
  if (executable && fs.existsSync(executable)) return desktopEditor(executable);
  throw new ScriptError(`EPISWEEP_VSCODE is "${setting}", but there is no such VS Code here, or no display for it.`);
}

/** Returns its `description`, `openWindow(session)` and `runSuite(session)`. */
export async function chooseEditor({ preferDesktop }) {
  if (process.env.EPISWEEP_VSCODE) return editorNamed(process.env.EPISWEEP_VSCODE);
  const executable = preferDesktop && (await findDesktop());
  return executable ? desktopEditor(executable) : codeServer;
}
