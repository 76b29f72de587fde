/* global describe, it, before */
const assert = require('node:assert/strict');
const vscode = require('vscode');

const inWorkspace = (name) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, name);
const read = async (name) => Buffer.from(await vscode.workspace.fs.readFile(inWorkspace(name))).toString();
const exportTo = (name, to, item) =>
  vscode.commands.executeCommand('episweep.export', { to, item, out: inWorkspace(name) });

describe('export', () => {
  before(() => vscode.window.showTextDocument(inWorkspace('boarding-school.epi.json')));

  it('writes a report with the fit to the data beside the model', async () => {
    await exportTo('school.html', 'html');
    const page = await read('school.html');
    // The least-squares estimate of beta, as SciPy finds it.
    assert.match(page, /<h2>Fit<\/h2>[^]*1\.669/);
    assert.match(page, /<math[^]*<svg/);
  });

  it('writes every figure into a folder', async () => {
    await exportTo('figures', 'svg', 'all');
    assert.match(await read('figures/overview.series-I.svg'), /^<svg/);
  });

  it('leaves the model and its data as they are', async () => {
    for (const name of ['boarding-school.csv', 'boarding-school.epi.json']) {
      const original = await read(name);
      await exportTo(name, 'csv');
      assert.equal(await read(name), original);
    }
  });
});
