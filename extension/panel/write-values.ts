import * as vscode from 'vscode';
import { bareName } from '../../core/model/arrays';
import type { Model } from '../../core/model/model';
import { checkDocument, rangeIn } from '../models/documents';
import type { Session } from '../models/session';
import { planWrite } from '../models/write-plan';

/** Puts values into the model's document as one edit, unless the user has changed any of them since `seen`. */
export async function writeValues(
  { document, exploration }: Session,
  seen: Model | undefined,
  values: ReadonlyMap<string, number>,
  factors: ReadonlyMap<string, number> = new Map(),
): Promise<void> {
  const refuse = (reason: string) => void vscode.window.showWarningMessage(`Nothing was written: ${reason}.`);
  const { model } = checkDocument(document);
  if (!model || !seen) {
    refuse('the file has errors. Mend them first');
    return;
  }
  const plan = planWrite(seen, model, values, factors);
  if ('conflicts' in plan) {
    refuse(`${plan.conflicts.join(', ')} changed in the file meanwhile`);
    return;
  }

  const edit = new vscode.WorkspaceEdit();
  for (const { range, text } of plan.edits) edit.replace(document.uri, rangeIn(document, range), text);
  // VS Code refuses the edit if the document has moved on from the version that was just read.
  if (!(await vscode.workspace.applyEdit(edit))) {
    refuse('the file is read-only, or changed meanwhile');
    return;
  }
  exploration.reset([...values.keys(), ...factors.keys()].map((name) => bareName(model, name)));
}
