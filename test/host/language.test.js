/* global describe, it, afterEach */
const assert = require('node:assert/strict');
const vscode = require('vscode');

const MODEL = `{
  "time": { "end": 100 },
  "parameters": { "beta": { "value": 0.3, "unit": "1/day" }, "gamma": 0.1, "N": 1000 },
  "compartments": {
    "S": "N - 1",
    "I": { "initial": 1, "infected": true, "description": "ill" },
    "R": 0
  },
  "equations": { "S": "-(1 - u)*beta*S*I/N", "I": "(1 - u)*beta*S*I/N - gamma*I", "R": "gamma*I" },
  "controls": { "u": { "max": 0.5, "cost": "500*u^2" } },
  "objective": { "running": "I" },
  "strategies": { "all": { "controls": ["u"] } },
  "claims": []
}`;
const POLL_MS = 50;
const PATIENCE_MS = 60_000;

const execute = (name, ...args) => vscode.commands.executeCommand(`vscode.execute${name}`, ...args);
const at = (document, text) => document.positionAt(document.getText().indexOf(text));
const problemsOf = ({ uri }) => vscode.languages.getDiagnostics(uri);
const problem = (document, code) => until(() => problemsOf(document).find((each) => each.code?.value === code));
const lensTitles = async ({ uri }) => (await execute('CodeLensProvider', uri)).map(({ command }) => command.title);

async function until(look) {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline;) {
    const found = await look();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  throw new Error(`Never true: ${look}`);
}

let count = 0;
async function open(text, ending = '.epi.json') {
  const uri = vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, `language-${++count}${ending}`);
  await vscode.workspace.fs.writeFile(uri, Buffer.from(text));
  const { document } = await vscode.window.showTextDocument(uri);
  await vscode.extensions.getExtension('episweep.episweep').activate();
  return document;
}

async function replace(document, before, after) {
  const edit = new vscode.WorkspaceEdit();
  const start = at(document, before);
  edit.replace(document.uri, new vscode.Range(start, start.translate(0, before.length)), after);
  assert.ok(await vscode.workspace.applyEdit(edit));
}

async function quickFix(document, { range }, title) {
  // The editor cancels a request when its list of problems changes.
  const offered = () => execute('CodeActionProvider', document.uri, range).then(undefined, () => []);
  const action = await until(async () => (await offered()).find((each) => each.title === title));
  assert.ok(await vscode.workspace.applyEdit(action.edit));
}

async function hoverText(document, text) {
  const hovers = await execute('HoverProvider', document.uri, at(document, text));
  return hovers.flatMap(({ contents }) => contents.map(({ value }) => value)).join('\n');
}

describe('in the editor', () => {
  afterEach(() => vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor'));

  it('a problem comes with an unsaved edit, links to the manual, and goes with its fix', async () => {
    const document = await open(MODEL);
    await replace(document, '- gamma*I', '- gama*I');
    const found = await problem(document, 'unknown-name');
    assert.equal(document.getText(found.range), 'gama');
    assert.match(found.code.target.toString(true), /explainProblem.*unknown-name/);
    await quickFix(document, found, 'Change gama to gamma');
    await until(() => problemsOf(document).length === 0);
    assert.equal(document.getText(), MODEL);
  });

  it('a missing comma is underlined once', async () => {
    const document = await open(MODEL.replace('"N - 1",', '"N - 1"').replace('- gamma', '- gama'));
    await problem(document, 'unknown-name');
    await until(() => problemsOf(document).some(({ source }) => source.startsWith('json')));
    await until(() => problemsOf(document).length === 2);
  });

  it('a modelling slip and a false claim are found and mended', async () => {
    const text = MODEL.replace('"claims": []', '"claims": [{ "of": "r0", "is": 2.5 }]');
    const document = await open(text.replace('"R": "gamma*I"', '"R": "gamma*S"'));
    await quickFix(document, await problem(document, 'mismatched-transfer'), 'Change gamma*S to gamma*I');
    assert.equal(document.getText(), text);
    const claim = await until(
      () =>
        problemsOf(document).length === 1 &&
        problemsOf(document).find(({ range }) => document.getText(range) === '2.5'),
    );
    assert.equal(claim.severity, vscode.DiagnosticSeverity.Error);
    await quickFix(document, claim, 'Change 2.5 to 3.000');
    await until(() => problemsOf(document).length === 0);
  });

  it('a rename is one step for Undo', async () => {
    const document = await open(MODEL);
    await vscode.workspace.applyEdit(
      await execute('DocumentRenameProvider', document.uri, at(document, 'beta*S'), 'β'),
    );
    assert.equal(document.getText(), MODEL.replaceAll('beta', 'β'));
    await vscode.commands.executeCommand('undo');
    await until(() => document.getText() === MODEL);
  });

  it('completion, definition, references, outline and colours work in a broken file', async () => {
    const document = await open(MODEL.replace('"N": 1000 }', '"N": 1000'));
    const { uri } = document;
    const position = at(document, 'gamma*I');
    const { items } = await execute('CompletionItemProvider', uri, position);
    assert.ok(items.some(({ label }) => label.label === 'I' && label.description === 'ill'));
    const [{ targetRange }] = await execute('DefinitionProvider', uri, position);
    assert.deepEqual(targetRange.start, at(document, 'gamma"'));
    assert.equal((await execute('ReferenceProvider', uri, position)).length, 3);
    const sections = await execute('DocumentSymbolProvider', uri);
    assert.ok(sections.flatMap(({ children }) => children).some(({ name }) => name === 'S′'));
    assert.ok((await vscode.commands.executeCommand('vscode.provideDocumentSemanticTokens', uri)).data.length > 0);
  });

  it('lenses and hovers show results, and never those of an earlier text', async () => {
    const document = await open(MODEL);
    const titles = await until(async () => {
      const all = await lensTitles(document);
      return all.some((title) => title.startsWith('J = ')) && all;
    });
    assert.deepEqual([titles[0], titles[2]], ['R₀ = 3: a few cases can start an outbreak', '$(play) Solve']);
    assert.match(await hoverText(document, 'I/N'), /data:image\/svg\+xml/);
    assert.match(await hoverText(document, 'gamma*I'), /Sensitivity index −1:/);

    await replace(document, '0.3', '0.05');
    assert.ok(!(await lensTitles(document))[0].includes('= 3'));
    await until(async () => (await lensTitles(document))[0] === 'R₀ = 0.5: a few cases die out');
  });

  it('settings turn the previews off', async () => {
    const document = await open(MODEL);
    await until(async () => (await hoverText(document, 'I/N')).includes('data:image'));
    const settings = vscode.workspace.getConfiguration('episweep.previews');
    const set = (value) => Promise.all(['codeLens', 'hoverPlots'].map((key) => settings.update(key, value, true)));
    try {
      await set(false);
      assert.deepEqual(await lensTitles(document), []);
      assert.doesNotMatch(await hoverText(document, 'I/N'), /data:image/);
    } finally {
      await set(undefined);
    }
  });

  it('other JSON files are left alone', async () => {
    const document = await open(MODEL, '.json');
    assert.deepEqual(await lensTitles(document), []);
    assert.deepEqual(await execute('DefinitionProvider', document.uri, at(document, 'gamma*I')), []);
  });
});
