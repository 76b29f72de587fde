/** Pasting equations into a model converts them. The paste widget still offers the plain text. */
import { createScanner } from 'jsonc-parser';
import * as vscode from 'vscode';
import { counted } from '../../core/text/list';
import type { Workers } from '../jobs/workers';
import { MODEL_FILES, workspaceEdit } from '../language/editor';
import { plain } from '../notifications';
import type { Source } from './source';

const TITLE = 'Paste as Model';
const TEXT = 'text/plain';
/** Only such a text is worth the wait for a reader. */
const STATES_SOMETHING = /=|<-|<(\w+:)?sbml\b/;
const STARTS_AS_JSON = /^[\s,{[]*("|\/\/|\/\*)/;

class ModelPaste extends vscode.DocumentPasteEdit {
  notice?: string;
}

export function registerPaste(lane: Workers['import'], preview: (source: Source) => void): vscode.Disposable {
  const kind = vscode.DocumentDropOrPasteEditKind.Empty.append('episweep', 'model');

  async function explain(reason: string, text: string): Promise<void> {
    const message = plain(`The equations were pasted as plain text. ${reason}`);
    if (await vscode.window.showWarningMessage(message, 'Show How They Were Read'))
      preview({ text, label: 'the clipboard' });
  }

  const provider: vscode.DocumentPasteEditProvider<ModelPaste> = {
    async provideDocumentPasteEdits(document, ranges, transfer, { triggerKind }, token) {
      const source = (await transfer.get(TEXT)?.asString()) ?? '';
      if (ranges.length !== 1 || !STATES_SOMETHING.test(source) || STARTS_AS_JSON.test(source)) return undefined;
      const text = document.getText();
      const [start, end] = [ranges[0].start, ranges[0].end].map((position) => document.offsetAt(position));
      const isAsked = triggerKind === vscode.DocumentPasteTriggerKind.PasteAs;
      if (!isAsked && isInsideText(text, start)) return undefined;
      // A paste over the whole model replaces it. Any smaller selection stays.
      const target = (text.slice(0, start) + text.slice(end)).trim() === '' ? '' : text;
      const ending = await lane.run({ kind: 'paste', source, target }, { key: 'paste' });
      const paste = ending.type === 'done' && !token.isCancellationRequested ? ending.outcome.paste : undefined;
      if (!paste) return undefined;
      if (paste.kind === 'refused') return void explain(paste.reason, source);

      const edit = new ModelPaste(paste.kind === 'whole' ? paste.text : '', TITLE, kind);
      const notes = paste.notes > 0 ? `Read the ${counted(paste.notes, 'note')} at the top of the file.` : '';
      if (paste.kind === 'merged') edit.additionalEdit = workspaceEdit(document, paste.edits);
      const added =
        paste.kind === 'merged' ? `Added ${paste.added} ${paste.added === 1 ? 'entry' : 'entries'} to the model.` : '';
      edit.notice = `${added} ${notes}`.trim();
      return [edit];
    },
    /** Called for the edit that is applied, and for no other. */
    resolveDocumentPasteEdit(edit) {
      if (edit.notice) void vscode.window.showInformationMessage(edit.notice);
      return edit;
    },
  };
  const offered = { providedPasteEditKinds: [kind], pasteMimeTypes: [TEXT] };
  return vscode.languages.registerDocumentPasteEditProvider(MODEL_FILES, provider, offered);
}

/** In a string or a comment, equations are meant as words. */
function isInsideText(text: string, offset: number): boolean {
  const scanner = createScanner(text);
  while (scanner.getPosition() < Math.min(offset, text.length)) scanner.scan();
  const [start, end] = [scanner.getTokenOffset(), scanner.getPosition()];
  return start < offset && (text.startsWith('//', start) || (offset < end && /^["/]/.test(text[start])));
}
