import * as vscode from 'vscode';
import {
  isFromImportPage,
  type FromImportPage,
  type ImportChoices,
  type ImportState,
  type ToImportPage,
} from '../../core/protocol/import';
import { headline } from '../../core/report/builders';
import type { Range } from '../../core/text/range';
import type { Ending } from '../jobs/worker-lane';
import type { Workers } from '../jobs/workers';
import { fileNameOf, folderOf } from '../models/documents';
import { askForPlace } from '../new-model';
import { showFailure } from '../notifications';
import { loadPage } from '../panel/page-html';
import { revealSource } from '../panel/reveal-source';
import { clipboardSource, fileSource, type Source } from './source';

/** A text box is slow with more characters. */
const LONGEST_EDITABLE = 300_000;
const KEY = 'preview';

const failureOf = (ending: Extract<Ending<unknown>, { type: 'failed' | 'faulted' }>): string =>
  ending.type === 'faulted' ? ending.message : (ending.diagnostics.at(0)?.message ?? '');

/** The page that shows a source as it was understood, until its model is written. */
export class ImportPage {
  isClosed = false;
  private readonly view = vscode.window.createWebviewPanel('episweep.import', 'New Model', vscode.ViewColumn.Beside);
  private source: Source = { text: '', label: '' };
  /** Whether the user has changed the text, so that its places are no longer those of its file. */
  private isEdited = false;
  private choices: ImportChoices = {};
  private state: Pick<ImportState, 'status' | 'failure' | 'preview' | 'r0'> = { status: 'empty' };
  /** Ends when the preview is that of the present source and choices. */
  private reading = Promise.resolve();

  constructor(
    extension: vscode.Uri,
    private readonly lane: Workers['import'],
    private readonly onWritten: (document: vscode.TextDocument) => Promise<void>,
  ) {
    loadPage(this.view, extension, 'import');
    const listener = this.view.webview.onDidReceiveMessage((message: unknown) => {
      if (isFromImportPage(message)) this.receive(message).catch(showFailure);
    });
    this.view.onDidDispose(() => {
      this.isClosed = true;
      listener.dispose();
      lane.cancel(KEY);
    });
  }

  show(source: Source): void {
    [this.source, this.isEdited, this.state] = [source, false, { status: 'empty' }];
    this.view.reveal();
    this.sendSource();
    this.choose({});
  }

  dispose(): void {
    this.view.dispose();
  }

  private async receive(message: FromImportPage): Promise<void> {
    const { choices } = this;
    switch (message.type) {
      case 'ready':
        this.sendSource();
        this.update(this.state);
        break;
      case 'edit':
        [this.source, this.isEdited] = [{ ...this.source, text: message.source }, true];
        // The compartments may now be others.
        this.choose({ ...choices, infected: undefined });
        break;
      case 'fromClipboard':
      case 'fromFile': {
        const source = await (message.type === 'fromFile' ? fileSource() : clipboardSource());
        if (source && !this.isClosed) this.show(source);
        break;
      }
      case 'system':
        this.choose({ values: choices.values, system: message.number });
        break;
      case 'infected':
        this.choose({ ...choices, infected: message.keys });
        break;
      case 'value':
        this.choose({ ...choices, values: [...new Map(choices.values).set(message.id, message.typed)] });
        break;
      case 'reveal':
        return this.reveal(message);
      case 'create':
        return this.create();
      case 'cancel':
        this.dispose();
    }
  }

  private choose(choices: ImportChoices): void {
    this.choices = choices;
    const isEmpty = this.source.text.trim() === '';
    this.update(isEmpty ? { status: 'empty' } : { ...this.state, status: 'working' });
    if (!isEmpty) this.reading = this.read();
  }

  private async read(): Promise<void> {
    const { source, choices, lane } = this;
    // Blank lines give a selection the line numbers of its file.
    const text = '\n'.repeat(source.origin?.line ?? 0) + source.text;
    const ending = await lane.run({ kind: 'preview', source: text, choices }, { key: KEY });
    if (choices !== this.choices || ending.type === 'cancelled') return;
    if (ending.type === 'done') {
      const { preview } = ending.outcome;
      this.update({ status: 'ready', preview });
      if (preview?.text && preview.errors.length === 0) void this.addR0(preview);
    } else if (choices.system !== undefined) {
      // The system that was picked is no longer in the text.
      this.choose({ ...choices, system: undefined });
    } else {
      this.update({ status: 'failed', failure: failureOf(ending) });
    }
  }

  private async addR0({ text, missing }: { text: string; missing: string[] }): Promise<void> {
    const { choices } = this;
    const ending = await this.lane.run({ kind: 'r0', text, missing }, { key: KEY });
    if (choices !== this.choices || ending.type === 'cancelled') return;
    const r0 = ending.type === 'done' ? ending.outcome.r0 : [headline('r0', 'R₀', '–', failureOf(ending))];
    this.update({ ...this.state, r0 });
  }

  private async reveal(padded: Range): Promise<void> {
    const { origin } = this.source;
    const [start, end] = [padded.start, padded.end].map((offset) => Math.max(0, offset - (origin?.line ?? 0)));
    if (!origin || this.isEdited) {
      this.send({ type: 'select', range: { start, end } });
      return;
    }
    const document = await vscode.workspace.openTextDocument(origin.uri);
    const spare = this.view.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
    await revealSource(document, origin.whole, { start: origin.offset + start, end: origin.offset + end }, spare);
  }

  private async create(): Promise<void> {
    await this.reading;
    const { status, preview } = this.state;
    if (status !== 'ready' || !preview?.text || preview.errors.length > 0) return;
    const uri = this.source.origin?.uri;
    const isSaved = uri !== undefined && vscode.workspace.fs.isWritableFileSystem(uri.scheme) === true;
    const target = await (isSaved ? askForPlace(fileNameOf(uri).split('.')[0], folderOf(uri)) : askForPlace('model'));
    if (!target) return;
    await vscode.workspace.fs.writeFile(target, Buffer.from(preview.text));
    this.dispose();
    await this.onWritten(await vscode.workspace.openTextDocument(target));
  }

  private update(state: ImportPage['state']): void {
    this.state = state;
    this.send({ type: 'state', state: { ...state, values: this.choices.values ?? [] } });
  }

  private sendSource(): void {
    const { text, label } = this.source;
    this.send({ type: 'source', label, text: text.length > LONGEST_EDITABLE ? undefined : text });
  }

  private send(message: ToImportPage): void {
    if (!this.isClosed) void this.view.webview.postMessage(message);
  }
}
