import * as vscode from 'vscode';
import { editorsOf, isLiveModel, MODEL_FILES, onModelEdited } from '../language/editor';
import { AfterPause, onceTypingRests } from '../language/pause';
import { onFilesRead, restBeforeReading } from '../models/documents';
import type { ResultsService } from '../services';
import { CodeLenses } from './code-lenses';
import { registerHover } from './hover';
import { Sparklines } from './sparklines';
import { currentResults, isEnabled, PREVIEWS, SETTINGS } from './state';
import { StatusBar } from './status-bar';

/** Solving waits until the user stops to look, and until the editor has started. */
const SOLVE_PAUSE_MS = 600;
/** The panel shares the window's thread, and paints its plots within this time. They come first. */
const REDRAW_PAUSE_MS = 250;
/** An edit made while decorations are on their way leaves them on the wrong lines, so they are placed again after it. */
const REPOSITION_PAUSE_MS = 200;

export function registerPreviews(context: vscode.ExtensionContext, results: ResultsService): void {
  const sparklines = new Sparklines(results);
  const lenses = new CodeLenses(results);
  const statusBar = new StatusBar(results);
  const drawnAsCurrent = new WeakSet<vscode.TextDocument>();
  const draw = (document: vscode.TextDocument): void => {
    if (currentResults(results, document)) drawnAsCurrent.add(document);
    else drawnAsCurrent.delete(document);
    for (const editor of editorsOf(document)) sparklines.draw(editor);
    lenses.refresh();
    statusBar.draw();
  };
  const redraw = new AfterPause(REDRAW_PAUSE_MS, draw);
  const reposition = new AfterPause(REPOSITION_PAUSE_MS, draw);
  const solve = new AfterPause(SOLVE_PAUSE_MS, (document) => {
    if (editorsOf(document).length > 0 && PREVIEWS.some(isEnabled)) results.request(document);
  });
  const showAll = (): void => {
    statusBar.draw();
    for (const { document } of vscode.window.visibleTextEditors.filter((each) => isLiveModel(each.document))) {
      redraw.restart(document);
      solve.restart(document);
    }
  };

  context.subscriptions.push(
    ...[sparklines, lenses, statusBar, redraw, reposition, solve],
    registerHover(results),
    vscode.languages.registerCodeLensProvider(MODEL_FILES, {
      onDidChangeCodeLenses: lenses.onDidChangeCodeLenses,
      provideCodeLenses: onceTypingRests((document) => lenses.provideCodeLenses(document)),
    }),
    results.onDidChange((document) => redraw.restart(document)),
    onFilesRead(({ document }) => {
      redraw.restart(document);
      solve.restart(document);
    }),
    onModelEdited((document) => {
      // The first edit makes the results stale; later ones only move the lines, which the editor follows by itself.
      if (drawnAsCurrent.has(document) && restBeforeReading(document) === 0) draw(document);
      reposition.restart(document);
      solve.restart(document);
    }),
    vscode.window.onDidChangeVisibleTextEditors(showAll),
    vscode.window.onDidChangeActiveColorTheme(showAll),
    vscode.window.onDidChangeActiveTextEditor(() => statusBar.draw()),
    vscode.window.onDidChangeTextEditorVisibleRanges(({ textEditor }) => {
      if (isLiveModel(textEditor.document)) sparklines.followScroll(textEditor);
    }),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(SETTINGS) || change.affectsConfiguration('editor.fontSize')) showAll();
    }),
  );
  showAll();
}
