import path from 'node:path';
import * as vscode from 'vscode';
import { distinct } from '../core/collections';
import { isReadableBy } from './models/data-files';
import { fileExists, fileNameOf, folderOf } from './models/documents';

const ENDINGS = ['csv', 'tsv', 'xlsx'];
/** More than these are quicker to find by browsing. */
const MOST_LISTED = 2000;
const TITLE = 'Fit to Data';

const pathFrom = (model: vscode.Uri, file: vscode.Uri): string => {
  const relative = path.relative(folderOf(model).fsPath, file.fsPath);
  return relative.split(path.sep).join('/');
};

/** Asks for a data file, and returns its path as the model would write it. `current` is listed first. */
export async function pickDataFile(model: vscode.Uri, current?: string): Promise<string | undefined> {
  const picked = await vscode.window.showQuickPick(itemsFor(model, current), {
    title: TITLE,
    placeHolder: 'A CSV or .xlsx file, as it was downloaded',
    matchOnDescription: true,
    ignoreFocusOut: true,
  });
  return picked && (picked.path ?? (await browse(model)));
}

/** The nearest to the model come first. */
async function itemsFor(model: vscode.Uri, current?: string): Promise<(vscode.QuickPickItem & { path?: string })[]> {
  const endings = ENDINGS.flatMap((ending) => [ending, ending.toUpperCase()]).join(',');
  const found = await Promise.all([
    vscode.workspace.findFiles(new vscode.RelativePattern(folderOf(model), `*.{${endings}}`), null, MOST_LISTED),
    vscode.workspace.findFiles(`**/*.{${endings}}`, '**/{node_modules,.*}/**', MOST_LISTED),
  ]);
  // Excel keeps a "~$" file beside each workbook that is open.
  const files = found.flat().filter((file) => isReadableBy(model, file) && !fileNameOf(file).startsWith('~$'));
  const distance = (each: string): number => (each === current ? 0 : each.split('/').length);
  const paths = distinct(files.map((file) => pathFrom(model, file)));
  const items = paths
    .sort((a, b) => distance(a) - distance(b) || a.localeCompare(b))
    .map((each) => ({
      label: path.posix.basename(each),
      description: [each.includes('/') && path.posix.dirname(each), each === current && 'fitted now']
        .filter(Boolean)
        .join(' · '),
      iconPath: new vscode.ThemeIcon('table'),
      path: each,
    }));
  return [...items, { label: 'Browse...', iconPath: new vscode.ThemeIcon('folder-opened'), alwaysShow: true }];
}

/** A model reads nothing outside the workspace, so a file from there is copied in if the user agrees. */
async function browse(model: vscode.Uri): Promise<string | undefined> {
  const filters = { Data: [...ENDINGS, 'txt'], 'All files': ['*'] };
  const file = (await vscode.window.showOpenDialog({ title: TITLE, defaultUri: folderOf(model), filters }))?.at(0);
  if (!file) return undefined;
  if (isReadableBy(model, file)) return pathFrom(model, file);
  const question = `Copy ${fileNameOf(file)} to the model's folder?`;
  const detail = 'A model reads data only inside its workspace.';
  if (!(await vscode.window.showInformationMessage(question, { modal: true, detail }, 'Copy'))) return undefined;
  const { name, ext } = path.posix.parse(fileNameOf(file));
  let copy = vscode.Uri.joinPath(folderOf(model), name + ext);
  for (let n = 2; await fileExists(copy); n++) copy = vscode.Uri.joinPath(folderOf(model), `${name}-${n}${ext}`);
  await vscode.workspace.fs.copy(file, copy);
  return fileNameOf(copy);
}
