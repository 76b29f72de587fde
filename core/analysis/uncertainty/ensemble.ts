/** Runs a model at many sampled points. */
import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import type { Finding } from '../../diagnostics/diagnostic';
import type { Scenario, ScenarioOptions } from '../../model/scenario';
import type { Evaluator, Work } from '../batches';
import type { SampledInputs } from './inputs';
import { prepareStudy, widthOf, type Measure, type Measurements, type Study } from './measures';

/** A study at many points, with a row of results for each. Points are generated only when they are needed. */
export class Ensemble implements Work<Study, Measurements> {
  readonly width: number;
  readonly rows: Float64Array;
  private readonly causes = new Map<string, number>();

  constructor(
    readonly study: Study,
    readonly count: number,
    readonly inputBetween: (from: number, to: number) => Float64Array,
  ) {
    this.width = widthOf(study.measure);
    this.rows = new Float64Array(count * this.width);
  }

  receive(from: number, { rows, failures }: Measurements): void {
    this.rows.set(rows, from * this.width);
    for (const [cause, count] of Object.entries(failures))
      this.causes.set(cause, (this.causes.get(cause) ?? 0) + count);
  }

  /** Sorted by cause. */
  get failures(): Record<string, number> {
    return Object.fromEntries([...this.causes].sort(([a], [b]) => (a < b ? -1 : 1)));
  }

  /** The rows that did not fail. */
  get succeeded(): number[] {
    const succeeded: number[] = [];
    for (let row = 0; row < this.count; row++) if (!Number.isNaN(this.rows[row * this.width])) succeeded.push(row);
    return succeeded;
  }
}

export const SAMPLED_POINTS: Evaluator<Study, Measurements> = {
  name: 'points',
  activity: 'Sampling',
  prepare: prepareStudy,
};

/** What every summary of an uncertainty analysis needs. */
export interface Context {
  readonly scenario: Scenario;
  readonly options: ScenarioOptions;
  readonly inputs: SampledInputs;
  readonly samples: number;
  readonly findings: Finding[];
}

/** The runs that a summary needs, and the function that computes it once they are made. */
export interface Plan<Result> {
  readonly ensembles: readonly Ensemble[];
  summarise(): Result;
}

export const emptyPlan = <Result>(result: Result): Plan<Result> => ({ ensembles: [], summarise: () => result });

/** An ensemble over the first `count` samples. */
export function ensembleOf({ options, inputs: { names, first } }: Context, measure: Measure, count: number): Ensemble {
  return new Ensemble({ options, names, measure }, count, (from, to) =>
    first.slice(from * names.length, to * names.length),
  );
}

/** The rows that did not fail. Adds a warning if any did. */
export function successfulRows({ scenario, findings }: Context, ensemble: Ensemble, what: string): number[] {
  const { succeeded, count, failures } = ensemble;
  if (succeeded.length < count)
    findings.push({
      range: scenario.model.range,
      problem: problems.failed(what, count - succeeded.length, count, failures),
    });
  return succeeded;
}

export function columnOf(table: Float64Array, width: number, column: number, rows: readonly number[]): Float64Array {
  const values = new Float64Array(rows.length);
  for (let k = 0; k < rows.length; k++) values[k] = table[rows[k] * width + column];
  return values;
}
