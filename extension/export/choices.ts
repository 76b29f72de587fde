import * as vscode from 'vscode';
import { unitNamed } from '../../core/data/units';
import { fileNameFor, type ExportFormat } from '../../core/export/formats';
import { readStep } from '../../core/simulation/row-times';
import type { RowOptions } from '../../core/simulation/rows';
import { folderOf, stemOf } from '../models/documents';

/** What to export and where. A keybinding or a task may pass it to the command, which then asks nothing. */
export interface ExportRequest extends RowOptions {
  to: ExportFormat;
  item?: string;
  out: vscode.Uri;
}

export const isIntoFolder = ({ to, item }: Omit<ExportRequest, 'out'>): boolean =>
  item === 'all' || to === 'manuscript';

type Offer = vscode.QuickPickItem & Omit<ExportRequest, 'out'> & { hasStep?: boolean };

const OFFERS: readonly Offer[] = [
  { to: 'html', label: 'HTML report', description: 'one page that works offline' },
  { to: 'latex', label: 'LaTeX report', description: 'one file for pdflatex, with vector figures' },
  { to: 'manuscript', label: 'Manuscript', description: "a paper's middle sections in LaTeX, into a folder" },
  { to: 'python', label: 'Python script', description: 'solves the problem with SciPy' },
  { to: 'matlab', label: 'MATLAB script', description: 'runs in Octave too' },
  { to: 'r', label: 'R script', description: 'solves the problem with deSolve' },
  { to: 'sbml', label: 'SBML', description: 'for COPASI, BioModels and other tools' },
  { to: 'csv', label: 'CSV of the results', description: 'compartments, controls and adjoints over time' },
  { to: 'csv', hasStep: true, label: 'CSV at regular times', description: 'a row each day, week or other step' },
  {
    to: 'csv',
    hasStep: true,
    flowTotals: true,
    label: 'CSV with the totals of flows',
    description: 'such as new infections each day or week',
  },
  { to: 'csv', item: 'posterior.draws', label: 'CSV of the posterior draws', description: 'for a model with a fit' },
  { to: 'csv', item: 'all', label: 'CSV of every table and figure', description: 'into a folder' },
  { to: 'svg', label: 'SVG of the results', description: 'the main plots on one sheet' },
  { to: 'svg', item: 'all', label: 'SVG of every figure', description: 'into a folder' },
];

/** Undefined if the user backs out. */
export async function askForRequest(model: vscode.Uri, unit?: string): Promise<ExportRequest | undefined> {
  const picking = { title: 'Export', placeHolder: 'Choose what to write', ignoreFocusOut: true };
  const offer = await vscode.window.showQuickPick(OFFERS, picking);
  if (!offer) return undefined;
  const { to, item, label, hasStep, flowTotals } = offer;
  const every = hasStep ? await askForStep(label, unit) : undefined;
  if (hasStep && every === undefined) return undefined;
  const folder = folderOf(model);
  const out = isIntoFolder(offer)
    ? (
        await vscode.window.showOpenDialog({
          title: label,
          openLabel: 'Export Here',
          defaultUri: folder,
          canSelectFiles: false,
          canSelectFolders: true,
        })
      )?.at(0)
    : await vscode.window.showSaveDialog({
        title: label,
        saveLabel: 'Export',
        defaultUri: vscode.Uri.joinPath(folder, suggestedName(model, offer)),
      });
  return out && { to, item, out, ...(hasStep && { every, flowTotals }) };
}

function askForStep(title: string, unit?: string): Thenable<string | undefined> {
  const known = unitNamed(unit);
  return vscode.window.showInputBox({
    title,
    prompt: `The time between rows: ${known ? `day, week, month, year, or a number of ${known}s` : 'a number'}`,
    value: known ?? '1',
    validateInput(text) {
      try {
        readStep(text);
        return undefined;
      } catch (error) {
        return (error as Error).message;
      }
    },
  });
}

/** A model's data is often the CSV file of the same name. */
const suggestedName = (model: vscode.Uri, { to, item }: Offer): string =>
  fileNameFor(`${stemOf(model)}${to === 'csv' ? `-${item?.replace('.', '-') ?? 'results'}` : ''}`, to);
