import { vsixFile } from '../../scripts/lib/project.mjs';
import { launch } from '../vscode/driver.mjs';
import { removeFolder } from '../vscode/profile.mjs';
import { createWorkspace } from '../vscode/workspace.mjs';

/**
 * VS Code with the packaged extension installed, on a temporary copy of examples/ with `files` (name -> text) added.
 * Takes and returns what launch() does, and also returns the `workspace` folder, which `close` removes.
 */
export async function launchOnExamples({ files, ...options } = {}) {
  const workspace = createWorkspace(files);
  try {
    const app = await launch({ workspace, vsix: options.extension ? undefined : vsixFile, ...options });
    return { ...app, workspace, close: () => app.close().finally(() => removeFolder(workspace)) };
  } catch (error) {
    removeFolder(workspace);
    throw error;
  }
}
