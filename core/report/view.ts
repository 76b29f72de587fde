import type { Host } from '../analysis/host';
import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Model } from '../model/model';
import type { ScenarioOptions } from '../model/scenario';
import type { Block } from './block';
import type { FitSetup } from './fit-setup/form';

/** A field above a view, with its current value. */
export type ViewInput = {
  id: string;
  label: string;
  value: string;
  /** The id of the section that the field belongs to, if it is not for the whole view. */
  section?: string;
} & (
  | { kind: 'choice'; choices: readonly string[] }
  /** Any number of the choices, joined by commas. */
  | { kind: 'several'; choices: readonly string[] }
  | { kind: 'number' | 'text' }
);

export interface ViewRequest {
  options: ScenarioOptions;
  /** What the user entered, by input id. An entry may be missing, or left over from another model. */
  choices: Readonly<Record<string, string>>;
  host: Host;
  /** Shows what is known so far, where someone is watching. */
  preview?: (content: ViewContent) => void;
}

export interface ViewContent {
  inputs: ViewInput[];
  blocks: Block[];
  diagnostics?: readonly Diagnostic[];
  /** Why there is no result, from a view that keeps its fields instead of throwing. */
  failure?: string;
  /** A preview that holds for the present values, and that the rest of the job only sharpens. */
  isPartial?: boolean;
  /** The form that the panel's Fit tab shows in place of a fit. */
  setup?: FitSetup;
}

/** A tab of the panel, and a chapter of an exported report. It may throw an `EpisweepError`. */
export interface View {
  id: string;
  title: string;
  /** Whether a report includes it. The panel shows it anyway, and it then says what the model lacks. */
  appliesTo(model: Model): boolean;
  /** A whole report has it only if the user has filled in its fields. Its tables and figures can be asked for by name. */
  isOnRequest?: boolean;
  render(model: Model, request: ViewRequest): ViewContent | Promise<ViewContent>;
}
