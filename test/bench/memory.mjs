// Saves a model again and again in a real VS Code with the panel open, and prints the extension host's memory on the way.
import { inRoot, root } from '../../scripts/lib/project.mjs';
import { runSuite } from '../vscode/driver.mjs';
import { removeFolder } from '../vscode/profile.mjs';
import { createWorkspace } from '../vscode/workspace.mjs';

const workspace = createWorkspace();
try {
  process.exitCode = await runSuite({ workspace, extension: root, suite: inRoot('test/bench/memory-in-host.js') });
} finally {
  removeFolder(workspace);
}
