/* global describe, it, afterEach */
const assert = require('node:assert/strict');
const vscode = require('vscode');

const inWorkspace = (name) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, name);
const pages = () =>
  vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs).filter(({ label }) => label === 'New Model');

async function pageOpened() {
  while (pages().length === 0) await new Promise((resolve) => setTimeout(resolve, 50));
}

describe('import', () => {
  afterEach(() => vscode.window.tabGroups.close(pages()));

  it('shows files in one page, and writes nothing yet', async () => {
    const [file, folder] = [inWorkspace('decay.tex'), inWorkspace('')];
    await vscode.workspace.fs.writeFile(file, Buffer.from('$\\dot X = -k X$ with $k = 2$ and $X(0) = 1$.'));
    const before = await vscode.workspace.fs.readDirectory(folder);
    await vscode.commands.executeCommand('episweep.import', file);
    await vscode.commands.executeCommand('episweep.import', file);
    await pageOpened();
    assert.equal(pages().length, 1);
    assert.deepEqual(await vscode.workspace.fs.readDirectory(folder), before);
  });

  it('fails for a file that is not there', async () => {
    await assert.rejects(
      async () => vscode.commands.executeCommand('episweep.import', inWorkspace('absent.tex')),
      /absent\.tex/,
    );
    assert.equal(pages().length, 0);
  });
});
