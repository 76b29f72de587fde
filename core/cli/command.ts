import type { Option } from 'commander';
import type { Host } from '../analysis/host';
import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Model } from '../model/model';
import type { ScenarioOptions } from '../model/scenario';
import type { Block } from '../report/block';

export interface Invocation {
  /** As the user gave it. */
  file: string;
  model: Model;
  options: ScenarioOptions;
  /** The command's own options, as commander parsed them. */
  flags: Readonly<Record<string, unknown>>;
  host: Host;
}

export interface Outcome {
  /** What `--json` prints. */
  result: object;
  /** What is printed otherwise. */
  blocks: () => Block[];
  /** Printed on standard error. An error among them makes the exit status 1. */
  diagnostics?: readonly Diagnostic[];
}

/** The outcome of an analysis, whose result carries its own warnings. */
export const reported = (result: { warnings: readonly Diagnostic[] }, blocks: () => Block[]): Outcome => ({
  result,
  blocks,
  diagnostics: result.warnings,
});

export interface Command {
  name: string;
  summary: string;
  options?: readonly Option[];
  run(invocation: Invocation): Outcome | Promise<Outcome>;
  /** Keys that `--json` prints beside `diagnostics` when the command fails. */
  emptyResult?: object;
}
