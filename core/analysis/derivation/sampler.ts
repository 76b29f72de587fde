import { evaluate, type Valuation } from '../../expression/evaluate';
import { TIME_NAME } from '../../expression/expression';
import { adjointName } from '../../expression/latex-names';
import type { Scenario } from '../../model/scenario';
import { createRandom } from '../../numerics/sampling';

const SEED = 20020101;
/** Compartments are drawn between the whole population and this share of it. */
const SMALLEST_SHARE = 1e-4;

/** Seeded random points in time, state, control and adjoint, at which expressions are compared. */
export class Sampler {
  private readonly random = createRandom(SEED);
  private readonly population: number;

  constructor(private readonly scenario: Scenario) {
    this.population = scenario.initial.reduce((total, value) => total + Math.abs(value), 0) || 1;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.random();
  }

  /** Evenly spread over the orders of magnitude. */
  logBetween(low: number, high: number): number {
    return Math.exp(this.between(Math.log(low), Math.log(high)));
  }

  /** `constants` gives the parameters. States are of the model's own size, or near 1 if `unitSized`. */
  point(constants: Valuation, unitSized = false): Valuation {
    const { model, start, end } = this.scenario;
    const values = new Map([[TIME_NAME, this.between(start, end)]]);
    const valueOf: Valuation = (name) => values.get(name) ?? constants(name);
    for (const { name } of model.compartments) {
      values.set(name, unitSized ? this.between(0.1, 2) : this.population * this.logBetween(SMALLEST_SHARE, 1));
      values.set(adjointName(name), this.between(-2, 2));
    }
    for (const { name, min, max } of model.controls) {
      const [least, most] = [evaluate(min.expr, valueOf), evaluate(max.expr, valueOf)];
      const low = least === -Infinity ? Math.min(0, most) - 1 : least;
      const high = most === Infinity ? Math.max(0, low) + 1 : most;
      values.set(name, this.between(low, high > low ? high : low + 1));
    }
    return valueOf;
  }
}
