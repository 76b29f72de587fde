/* global describe, it, before, afterEach */
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const vscode = require('vscode');

const folder = vscode.workspace.workspaceFolders[0].uri;
const extension = vscode.extensions.getExtension('episweep.episweep');
const run = vscode.commands.executeCommand;
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** R0 = beta/gamma = 10 beta. */
const sir = (beta, more = {}) =>
  JSON.stringify({
    time: { end: 50 },
    parameters: { beta, gamma: 0.1 },
    compartments: { S: 0.99, I: { initial: 0.01, infected: true }, R: 0 },
    equations: { S: '-(1 - u)*beta*S*I', I: '(1 - u)*beta*S*I - gamma*I', R: 'gamma*I' },
    controls: { u: { cost: 'u^2' } },
    objective: { running: 'I' },
    ...more,
  });

async function until(what, holds) {
  for (let tries = 0; tries < 1200; tries++) {
    if (holds()) return;
    await pause(50);
  }
  assert.fail(`Never saw ${what}.`);
}

async function open(name, text) {
  const uri = vscode.Uri.joinPath(folder, name);
  await vscode.workspace.fs.writeFile(uri, Buffer.from(text));
  return (await vscode.window.showTextDocument(uri, { viewColumn: 1, preview: false })).document;
}

async function saveAs(document, text) {
  const edit = new vscode.WorkspaceEdit();
  edit.replace(document.uri, new vscode.Range(0, 0, document.lineCount, 0), text);
  await vscode.workspace.applyEdit(edit);
  await document.save();
}

const panelTab = () =>
  vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs).find(({ input }) => input instanceof vscode.TabInputWebview);
const panelShows = (name) => until(`the panel on ${name}`, () => panelTab()?.label === `Episweep: ${name}`);
const messagesOf = ({ uri }) =>
  vscode.languages
    .getDiagnostics(uri)
    .map(({ message }) => message)
    .join('\n');

describe('the panel and its workers', () => {
  let results;
  const solved = (document, r0) =>
    until(`R0 = ${r0}`, () => {
      const latest = results.get(document);
      return latest?.version === document.version && Math.abs(latest.r0?.r0 - r0) < 1e-9 && latest.optimal?.converged;
    });

  before(async () => {
    ({ results } = await extension.activate());
  });
  afterEach(() => run('workbench.action.closeAllEditors'));

  it('registers every command that it declares', async () => {
    const registered = new Set(await vscode.commands.getCommands());
    const declared = extension.packageJSON.contributes.commands.map(({ command }) => command);
    assert.deepEqual(
      declared.filter((command) => !registered.has(command)),
      [],
    );
  });

  it('allows comments in models, and leaves other JSON alone', async () => {
    assert.equal((await open('commented.epi.json', `// A note\n${sir(0.2)}`)).languageId, 'jsonc');
    assert.equal((await open('other.json', '{}')).languageId, 'json');
  });

  it('opens on saving, without the focus, unless the setting is off', async () => {
    const document = await open('saved.epi.json', sir(0.2));
    const settings = vscode.workspace.getConfiguration('episweep');
    await settings.update('solveOnSave', false, true);
    await saveAs(document, sir(0.3));
    await settings.update('solveOnSave', undefined, true);
    assert.equal(panelTab(), undefined);
    await saveAs(document, sir(0.4));
    await panelShows('saved');
    await solved(document, 4);
    assert.equal(vscode.window.activeTextEditor.document, document);
  });

  it('solves quietly on request', async () => {
    const document = await open('quiet.epi.json', sir(0.25));
    results.request(document);
    await solved(document, 2.5);
    assert.equal(panelTab(), undefined);
  });

  it('solves the strategy that a command names', async () => {
    const strategies = { masks: { controls: ['u'], parameters: { beta: 0.15 } } };
    const document = await open('strategy.epi.json', sir(0.3, { strategies }));
    await run('episweep.optimize', document.uri, 'masks');
    await solved(document, 1.5);
    assert.equal(results.get(document).strategy, 'masks');
  });

  it("lists the solver's errors in Problems until they are mended", async () => {
    const document = await open('blow-up.epi.json', sir(0.2));
    await saveAs(document, JSON.stringify({ time: { end: 2 }, compartments: { x: 1 }, equations: { x: 'x^2' } }));
    await until('the blow-up', () => messagesOf(document).includes('grows without bound'));
    await saveAs(document, sir(0.2));
    await solved(document, 2);
    assert.doesNotMatch(messagesOf(document), /grows without bound/);
  });

  it('ends on the last of 200 quick saves, with no thread left over', async () => {
    const alive = new Set();
    const watch = (worker) => alive.add(worker.on('exit', () => alive.delete(worker)));
    process.on('worker', watch);
    const document = await open('quick.epi.json', sir(0.1));
    for (let k = 1; k <= 200; k++) await saveAs(document, sir(0.2 + k / 1000));
    await solved(document, 4);
    process.off('worker', watch);
    await until('at most one thread a lane', () => alive.size <= 2);
  });

  it('follows the active model, and keeps the results of several apart', async () => {
    const documents = [];
    for (const k of [2, 3, 4]) documents.push(await open(`several-${k}.epi.json`, sir(0.1)));
    await Promise.all(documents.map((document, i) => saveAs(document, sir((i + 2) / 10))));
    for (const [i, document] of documents.entries()) await solved(document, i + 2);
    await panelShows('several-4');
    await vscode.window.showTextDocument(documents[0], 1);
    await panelShows('several-2');
  });

  it('finishes a job whose worker is killed', async () => {
    const { prototype } = require('node:worker_threads').Worker;
    const { postMessage } = prototype;
    const document = await open('killed.epi.json', sir(0.1));
    const text = sir(0.35);
    let killed = false;
    prototype.postMessage = function (message) {
      if (killed || message.job?.run?.text !== text) return postMessage.call(this, message);
      killed = true;
      void this.terminate();
    };
    await saveAs(document, text);
    await solved(document, 3.5).finally(() => (prototype.postMessage = postMessage));
    assert.ok(killed);
  });

  it('can be closed in mid-job, and opens again', async () => {
    const document = await open('closed.epi.json', sir(0.2));
    await run('episweep.show.uncertainty');
    await panelShows('closed');
    await vscode.window.tabGroups.close(panelTab());
    await saveAs(document, sir(0.6));
    await panelShows('closed');
    await solved(document, 6);
  });

  it('follows a renamed file with its strategy', async () => {
    const strategies = { masks: { controls: ['u'], parameters: { beta: 0.15 } } };
    const document = await open('before.epi.json', sir(0.3, { strategies }));
    await run('episweep.optimize', document.uri, 'masks');
    const renamed = vscode.Uri.joinPath(folder, 'after.epi.json');
    const edit = new vscode.WorkspaceEdit();
    edit.renameFile(document.uri, renamed);
    await vscode.workspace.applyEdit(edit);
    await panelShows('after');
    await solved(await vscode.workspace.openTextDocument(renamed), 1.5);
  });

  it('solves a model on a virtual file system, and reads its data there', async () => {
    const fit = { data: 'cases.csv', time: 'day', observe: { cases: { value: 'I' } }, estimate: ['beta'] };
    const files = new Map([
      ['/study/virtual.epi.json', sir(0.3, { fit })],
      ['/study/cases.csv', 'day,cases\n1,0.012\n2,many\n3,0.018\n'],
    ]);
    const readFile = (uri) => {
      if (!files.has(uri.path)) throw vscode.FileSystemError.FileNotFound(uri);
      return Buffer.from(files.get(uri.path));
    };
    const unused = ['readDirectory', 'createDirectory', 'writeFile', 'delete', 'rename'];
    const provider = {
      ...Object.fromEntries(unused.map((name) => [name, () => assert.fail(name)])),
      readFile,
      stat: (uri) => ({ type: vscode.FileType.File, ctime: 0, mtime: 0, size: readFile(uri).length }),
      watch: () => new vscode.Disposable(() => undefined),
      onDidChangeFile: new vscode.EventEmitter().event,
    };
    const registration = vscode.workspace.registerFileSystemProvider('memory', provider, { isReadonly: true });
    const { document } = await vscode.window.showTextDocument(vscode.Uri.parse('memory:/study/virtual.epi.json'));
    await run('episweep.show.fit', document.uri);
    await solved(document, 3);
    await until('the cell that is no number', () => messagesOf(document).includes('"many"'));
    await run('episweep.optimize');
    await run('workbench.action.closeAllEditors');
    registration.dispose();
  });

  it('reads no data from outside the workspace', async () => {
    const outside = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-outside-'));
    const secret = path.join(outside, 'cases.csv');
    fs.writeFileSync(secret, 'day,cases\n1,0.01\n2,0.02\n3,0.03\n');
    fs.symlinkSync(outside, path.join(folder.fsPath, 'link'), 'junction');
    const paths = [secret, path.relative(folder.fsPath, secret), 'link/cases.csv'];
    for (const [k, data] of paths.entries()) {
      const fit = { data, time: 'day', observe: { cases: { value: 'I' } }, estimate: ['beta'] };
      const document = await open(`outside-${k}.epi.json`, sir(0.2, { fit }));
      await run('episweep.show.fit', document.uri);
      await until(`a refusal of ${data}`, () => messagesOf(document).includes('outside the workspace'));
    }
    fs.rmSync(outside, { recursive: true });
    await run('episweep.optimize');
  });
});
