import * as vscode from 'vscode';
import { describeRemedy, removeFaultyFit, setKeys, writeFit } from '../../core/language/fit-edits';
import { extentOf, propertyOf, valueOf } from '../../core/language/json-tree';
import { FIT_TAB } from '../../core/protocol/worker';
import type { TextEdit } from '../../core/text/range';
import { editorsOf, readingOf, workspaceEdit } from '../language/editor';
import { rangeIn } from '../models/documents';
import { remarksOf } from '../models/endings';
import type { Session } from '../models/session';

/** Sets the keys that a notice of the tab offers. */
export async function applyRemedy(session: Session, tab: string, title: string): Promise<void> {
  const { ending, shown } = session.resultOf(tab);
  const diagnostics = ending ? remarksOf(ending) : (shown?.content.diagnostics ?? []);
  const keys = diagnostics.flatMap(({ remedy = [] }) => remedy).find((each) => describeRemedy(each) === title);
  if (!keys) return;
  const { text, tree, model } = readingOf(session.document);
  await write(session.document, model ? setKeys(text, valueOf(propertyOf(tree, 'fit')), keys) : []);
}

/** Writes what the form of "Fit to Data..." holds, once it has taken in the user's last choice, and closes the form. */
export async function writeDraft(session: Session): Promise<void> {
  const { ending } = await session.settled(FIT_TAB);
  const draft = ending?.type === 'done' ? ending.outcome.content?.setup?.draft : undefined;
  if (!draft) return;
  const { document } = session;
  const { text, tree, model } = readingOf(document);
  if (!(await write(document, model && tree ? writeFit(text, tree, draft.fit, draft.unit) : []))) return;
  session.restart(FIT_TAB);
  const block = propertyOf(readingOf(document).tree, 'fit');
  if (block) for (const editor of editorsOf(document)) editor.revealRange(rangeIn(document, extentOf(block)));
}

/** The form needs a model without errors. Where only the old `fit` has any, the user may give that up. */
export async function offerFreshStart(document: vscode.TextDocument): Promise<boolean> {
  if (removeFaultyFit(readingOf(document)).length === 0) {
    void vscode.window.showWarningMessage('The model has errors. Mend them first: see Problems.');
    return false;
  }
  const question = 'The model\'s "fit" has errors. Remove it and start again?';
  const isAgreed = await vscode.window.showWarningMessage(question, { modal: true }, 'Remove');
  return isAgreed !== undefined && write(document, removeFaultyFit(readingOf(document)));
}

/** Returns whether the edits were made. There are none for a file with errors. */
async function write(document: vscode.TextDocument, edits: TextEdit[]): Promise<boolean> {
  if (edits.length > 0 && (await vscode.workspace.applyEdit(workspaceEdit(document, edits)))) return true;
  void vscode.window.showWarningMessage('Nothing was written: the file has errors, is read-only or changed meanwhile.');
  return false;
}
