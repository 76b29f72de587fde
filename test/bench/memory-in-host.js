// The part of memory.mjs that runs inside the extension host.
const vscode = require('vscode');

const SAVES = 2000;
const REPORT_EVERY = 200;

require('node:v8').setFlagsFromString('--expose-gc');
const collectGarbage = require('node:vm').runInNewContext('gc');

function report(saves) {
  collectGarbage();
  const { rss, heapUsed } = process.memoryUsage();
  const [whole, live] = [rss, heapUsed].map((bytes) => (bytes / 2 ** 20).toFixed(1));
  console.log(`After ${saves} saves: ${whole} MB with the workers; ${live} MB of live objects on the main thread`);
}

exports.run = async function run() {
  const { results } = await vscode.extensions.getExtension('episweep.episweep').activate();
  const uri = vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, 'tb-two-age.epi.json');
  const { document } = await vscode.window.showTextDocument(uri);
  const text = document.getText();
  for (let save = 1; save <= SAVES; save++) {
    const edit = new vscode.WorkspaceEdit();
    edit.replace(uri, new vscode.Range(0, 0, document.lineCount, 0), text.replace(': 0.02,', `: 0.02${save}1,`));
    await vscode.workspace.applyEdit(edit);
    await document.save();
    while (results.get(document)?.version !== document.version) await new Promise((go) => setTimeout(go, 10));
    if (save % REPORT_EVERY === 0) report(save);
  }
};
