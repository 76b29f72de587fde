import type * as vscode from 'vscode';
import type { Host } from '../core/analysis/host';
import type { NumericR0 } from '../core/analysis/reproduction/result';
import type { OptimizeResult } from '../core/control/result';
import type { ScenarioOptions } from '../core/model/scenario';
import type { SimulationRun } from '../core/simulation/result';

/** A document's main results. A part is missing where it failed or does not apply. */
export interface DocumentResults {
  /** The version of the document that was solved. The results are current only while it has that version. */
  readonly version: number;
  readonly r0?: NumericR0;
  readonly baseline?: SimulationRun;
  /** It may not have converged. */
  readonly optimal?: OptimizeResult;
  readonly strategy?: string;
  /** The values that sliders changed. */
  readonly set: Readonly<Record<string, number>>;
  /** Whether `set` has any, so that the results are not those of the file as written. */
  readonly explored: boolean;
}

export interface ResultsService {
  get(document: vscode.TextDocument): DocumentResults | undefined;
  readonly onDidChange: vscode.Event<vscode.TextDocument>;
  /**
   * Solves the document as it now stands, without opening the panel. Does nothing where the text has errors, or
   * that version is solved or being solved.
   */
  request(document: vscode.TextDocument): void;
}

export interface ActiveModel {
  readonly document: vscode.TextDocument;
  /** The sliders' values and the strategy. */
  readonly options: ScenarioOptions;
  /** What the user entered in each view's fields, by view id. */
  readonly choices: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** Reads only inside the workspace. Its `progress` shows nothing. */
  readonly host: Host;
}

export interface ExportServices {
  /** The model in the active editor, or else the one in the panel. */
  activeModel(): ActiveModel | undefined;
}
