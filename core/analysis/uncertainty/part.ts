import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import type { Finding } from '../../diagnostics/diagnostic';
import type { Scenario, ScenarioOptions } from '../../model/scenario';
import { Ensemble } from './ensemble';
import type { SampledInputs } from './inputs';
import type { Measure } from './measures';

/** What the parts of an uncertainty analysis share. */
export interface Context {
  readonly scenario: Scenario;
  readonly options: ScenarioOptions;
  readonly inputs: SampledInputs;
  readonly samples: number;
  readonly findings: Finding[];
}

/** Some runs to make, and what comes of them once they are made. */
export interface Part<Result> {
  readonly ensembles: readonly Ensemble[];
  summarise(): Result;
}

export const nothing = <Result>(result: Result): Part<Result> => ({ ensembles: [], summarise: () => result });

/** At the first `count` samples. */
export function ensembleOf({ options, inputs: { names, first } }: Context, measure: Measure, count: number): Ensemble {
  return new Ensemble({ options, names, measure }, count, (from, to) =>
    first.slice(from * names.length, to * names.length),
  );
}

/** The rows that did not fail. The others are reported. */
export function soundRows({ scenario, findings }: Context, ensemble: Ensemble, what: string): number[] {
  const { sound, count, failures } = ensemble;
  if (sound.length < count)
    findings.push({
      range: scenario.model.range,
      problem: problems.failed(what, count - sound.length, count, failures),
    });
  return sound;
}

export function columnOf(table: Float64Array, width: number, column: number, rows: readonly number[]): Float64Array {
  const values = new Float64Array(rows.length);
  for (let k = 0; k < rows.length; k++) values[k] = table[rows[k] * width + column];
  return values;
}
