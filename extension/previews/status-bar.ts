import * as vscode from 'vscode';
import { editorsOf } from '../language/editor';
import { activeModelDocument } from '../models/documents';
import type { ResultsService } from '../services';
import { isEnabled } from './state';
import { circumstances, r0Value, r0Verdict } from './wording';

/** R0 of the model in the active editor, or of the one beside the panel while that has the focus. */
export class StatusBar {
  private readonly item = vscode.window.createStatusBarItem('episweep.r0', vscode.StatusBarAlignment.Left);
  private document?: vscode.TextDocument;

  constructor(private readonly results: ResultsService) {
    this.item.name = 'Episweep R₀';
    this.item.command = 'episweep.openPanel';
  }

  draw(): void {
    const isBeside = !vscode.window.activeTextEditor && this.document && editorsOf(this.document).length > 0;
    if (!isBeside) this.document = activeModelDocument();
    const document = isEnabled('statusBar') ? this.document : undefined;
    const results = document && this.results.get(document);
    if (!results?.r0) {
      this.item.hide();
      return;
    }
    if (results.version === document?.version) {
      this.item.text = r0Value(results.r0) + (results.explored ? ' (sliders)' : '');
      this.item.tooltip = `${r0Value(results.r0)}: ${r0Verdict(results.r0)}${circumstances(results)}`;
    } else {
      this.item.text = 'R₀ …';
      this.item.tooltip = 'The model has changed since it was solved.';
    }
    this.item.show();
  }

  dispose(): void {
    this.item.dispose();
  }
}
