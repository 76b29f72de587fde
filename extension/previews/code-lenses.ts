import * as vscode from 'vscode';
import { canOptimise } from '../../core/model/size';
import type { Model } from '../../core/model/model';
import type { Range } from '../../core/text/range';
import { isLiveModel, readingOf } from '../language/editor';
import { rangeIn } from '../models/documents';
import type { DocumentResults, ResultsService } from '../services';
import { currentResults, isEnabled, withoutIcons } from './state';
import { circumstances, objectiveValue, r0Value, r0Verdict } from './wording';

/** R0 above `compartments`, J above `objective`, and "Solve" above each strategy. */
export class CodeLenses implements vscode.CodeLensProvider {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChangeCodeLenses = this.changed.event;

  constructor(private readonly results: ResultsService) {}

  refresh(): void {
    this.changed.fire();
  }

  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    if (!isEnabled('codeLens') || !isLiveModel(document)) return [];
    const { draft, model } = readingOf(document);
    if (!draft) return [];
    const results = currentResults(this.results, document);
    const lens = (range: Range, title: string, command: string, ...args: string[]) =>
      new vscode.CodeLens(rangeIn(document, range), { title, command, arguments: [document.uri, ...args] });
    // A lens that came and went with each edit would make the lines jump, so it stays and says that it waits.
    const waiting = model ? '…' : 'waits for the errors to be mended';

    const lenses = draft.strategies.map(({ name, range }) => lens(range, '$(play) Solve', 'episweep.optimize', name));
    if (draft.compartments.length > 0) {
      lenses.push(lens(draft.range, results ? r0Title(draft, results) : `R₀ ${waiting}`, 'episweep.openPanel'));
    }
    if (canOptimise(draft)) {
      lenses.push(lens(draft.objective.range, results ? objectiveTitle(results) : `J ${waiting}`, 'episweep.optimize'));
    }
    return lenses;
  }

  dispose(): void {
    this.changed.dispose();
  }
}

function r0Title({ compartments }: Model, results: DocumentResults): string {
  const { r0 } = results;
  if (r0) return `${r0Value(r0)}: ${r0Verdict(r0)}${withoutIcons(circumstances(results))}`;
  return compartments.some(({ infected }) => infected) ? 'No R₀: see why' : 'For R₀, mark compartments "infected"';
}

function objectiveTitle(results: DocumentResults): string {
  const { optimal } = results;
  return optimal ? objectiveValue(optimal) + withoutIcons(circumstances(results)) : '$(play) Solve the optimal control';
}
