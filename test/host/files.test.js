/* global describe, it, before, afterEach */
const assert = require('node:assert/strict');
const fs = require('node:fs');
const vscode = require('vscode');

const folder = vscode.workspace.workspaceFolders[0].uri;
const run = vscode.commands.executeCommand;
const execute = (name, ...args) => run(`vscode.execute${name}`, ...args);
const at = (document, text, shift = 0) => document.positionAt(document.getText().indexOf(text) + shift);
const codesOf = ({ uri }) => vscode.languages.getDiagnostics(uri).map(({ code }) => code?.value ?? code);

/** With beta = gamma, R0 is the largest eigenvalue of C: the sum of a row, where those are equal. */
const modelOf = (file) => `{
  "time": { "end": 10 },
  "indices": { "i": ["child", "65+"], "j": "i" },
  "parameters": { "beta": 0.1, "N[i]": [1000, 4000], "C[i,j]": { "file": "${file}" } },
  "compartments": { "S[i]": "N[i]", "I[i]": { "initial": 0, "infected": true } },
  "flows": [
    { "from": "S[i]", "to": "I[i]", "rate": "beta*S[i]*sum(j, C[i,j]*I[j]/N[j])" },
    { "from": "I[i]", "rate": "beta*I[i]" }
  ],
  "definitions": { "young": "I[child]" }
}`;
const contacts = (total) => `,child,65+\nchild,${total - 4},4\n65+,1,${total - 1}\n`;

async function until(what, look) {
  for (let tries = 0; tries < 1200; tries++) {
    const found = await look();
    if (found) return found;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return assert.fail(`Never saw ${what}.`);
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

describe('a model with a matrix in a file', () => {
  let results;
  const solved = (document, r0) => until(`R0 = ${r0}`, () => Math.abs(results.get(document)?.r0?.r0 - r0) < 1e-6);
  const problem = (document, code) => until(code, () => codesOf(document).includes(code));

  before(async () => {
    ({ results } = await vscode.extensions.getExtension('episweep.episweep').activate());
  });
  afterEach(() => run('workbench.action.closeAllEditors'));

  it('shows no false problem, and follows each save of the file', async () => {
    const matrix = await open('saved.csv', contacts(5));
    const seen = [];
    const listener = vscode.languages.onDidChangeDiagnostics(({ uris }) =>
      seen.push(...uris.filter(({ path }) => path.includes('matrix-saved')).flatMap((uri) => codesOf({ uri }))),
    );
    const document = await open('matrix-saved.epi.json', modelOf('saved.csv'));
    await run('episweep.openPanel', document.uri);
    await solved(document, 5);
    await saveAs(matrix, contacts(7));
    await solved(document, 7);
    listener.dispose();
    assert.deepEqual(seen, []);

    await saveAs(matrix, contacts(7).replace('\nchild', '\nkid'));
    await problem(document, 'data-label');
    assert.equal(results.get(document), undefined);
    await saveAs(matrix, ',child,65+\nchild,2,1\n65+,4,5\n');
    await problem(document, 'transposed-matrix');
    await solved(document, 6);
  });

  it('is solved once another program writes the file, and exported with its values', async () => {
    const document = await open('matrix-late.epi.json', modelOf('late.csv'));
    await problem(document, 'data-file');
    fs.writeFileSync(vscode.Uri.joinPath(folder, 'late.csv').fsPath, contacts(8.25));
    await solved(document, 8.25);
    await until('no problem', () => codesOf(document).length === 0);

    const [script, matrix] = ['late.py', 'late.csv'].map((name) => vscode.Uri.joinPath(folder, name));
    for (const out of [script, matrix]) await run('episweep.export', { to: 'python', out });
    assert.match(fs.readFileSync(script.fsPath, 'utf8'), /7\.25/);
    assert.equal(fs.readFileSync(matrix.fsPath, 'utf8'), contacts(8.25));
  });

  it('reads nothing outside the workspace', async () => {
    const document = await open('matrix-outside.epi.json', modelOf('../outside.csv'));
    await problem(document, 'data-file');
    assert.match(vscode.languages.getDiagnostics(document.uri)[0].message, /outside the workspace/);
  });

  it('has hovers, completions and renaming that know the file and the labels', async () => {
    await open('known.csv', contacts(9));
    const document = await open('matrix-known.epi.json', modelOf('known.csv'));
    await until('the table', async () => {
      const hovers = await execute('HoverProvider', document.uri, at(document, 'C[i,j]*'));
      return hovers.some(({ contents }) => contents.some(({ value }) => value.includes('5 |&ensp;4 |')));
    });
    const offered = async (text, shift) =>
      (await execute('CompletionItemProvider', document.uri, at(document, text, shift))).items.map(
        ({ label }) => label.label ?? label,
      );
    assert.ok((await offered('I[child]', 2)).includes("'65+'"));
    assert.ok((await offered('known.csv', 1)).includes('known.csv'));

    const edit = await execute('DocumentRenameProvider', document.uri, at(document, 'I[child]', 3), '0-64');
    await vscode.workspace.applyEdit(edit);
    assert.equal(document.getText(), modelOf('known.csv').replace('"child"', '"0-64"').replace('child', "'0-64'"));
    await problem(document, 'data-label');
    await document.save();
  });
});
