/** What the model says each probe should be, and how that changes with the parameters. */
import { memoised } from '../../collections';
import type { Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import { followersOf, isImpossible, variationOf, type Variation } from '../../model/vary';
import { hasMovingJump } from '../../simulation/equations';
import { observedSystemOf, type ObservedSystem } from './observed-system';
import type { Readout } from './readout';
import { SensitivitySolver, type Accuracy } from './sensitivities';
import type { Unknown } from './unknowns';

export interface Prediction {
  readonly values: Float64Array;
  /** For each parameter, the derivative of every value by it, times the parameter's size. */
  readonly slopes: readonly Float64Array[];
  readonly isExact: boolean;
}

/** Beyond this many equations, the stiff method's matrices cost more than separate runs do. */
const LARGEST_SENSITIVITY_SYSTEM = 400;
/** A difference over this share of a parameter's size balances truncation against the integrator's error... */
const DIFFERENCE_STEP = 1e-4;
/** ...when that is no more than this. */
const DIFFERENCE_TOLERANCE = 1e-9;

const solversOf = memoised<System, Map<string, SensitivitySolver>>(() => new Map());

export class Predictor {
  readonly scenarioAt: Variation;
  readonly observed: ObservedSystem;
  private readonly solver: SensitivitySolver | undefined;

  constructor(
    private readonly base: Scenario,
    private readonly unknowns: readonly Unknown[],
  ) {
    const names = unknowns.map(({ name }) => name);
    const followers = followersOf(base, names);
    const changing = [...names, ...followers.map(({ name }) => name)];
    this.scenarioAt = variationOf(base, names);
    this.observed = observedSystemOf(base.system);
    const size = this.observed.states.length * (names.length + 1);
    if (size > LARGEST_SENSITIVITY_SYSTEM || hasMovingJump(this.observed, changing)) return;
    // Strategies share a system, but not their formulas.
    const solvers = base.byStrategy.length > 0 ? new Map<string, SensitivitySolver>() : solversOf(base.system);
    this.solver = solvers.get(changing.join()) ?? new SensitivitySolver(this.observed, names, followers);
    solvers.set(changing.join(), this.solver);
  }

  /** Undefined where the model cannot be solved. */
  values(parameters: Float64Array, readout: Readout, accuracy: Accuracy): Float64Array | undefined {
    const scenario = this.scenarioAt(parameters);
    if (isImpossible(scenario, this.base)) return undefined;
    const { runner, quantityKernel } = this.observed;
    const sample = { times: readout.times, out: new Float64Array(readout.times.length * runner.size) };
    const { outcome } = runner.attempt(scenario, { ...accuracy, end: readout.end, sample });
    return outcome === 'done' ? readout.read(scenario, sample.out, quantityKernel, 1) : undefined;
  }

  /** By the sensitivity equations or, where those do not hold or cannot be solved, by differences. */
  withSlopes(
    parameters: Float64Array,
    sizes: Float64Array,
    readout: Readout,
    accuracy: Accuracy,
  ): Prediction | undefined {
    const scenario = this.scenarioAt(parameters);
    if (isImpossible(scenario, this.base)) return undefined;
    const all = this.solver?.solve(scenario, readout, sizes, accuracy);
    if (!all) return this.byDifferences(parameters, sizes, readout, accuracy);
    const count = readout.probes.length;
    for (let at = count; at < all.length; at++) all[at] *= sizes[Math.floor(at / count) - 1];
    const slopes = this.unknowns.map((_, j) => all.subarray((j + 1) * count, (j + 2) * count));
    return { values: all.subarray(0, count), slopes, isExact: true };
  }

  private byDifferences(
    parameters: Float64Array,
    sizes: Float64Array,
    readout: Readout,
    asked: Accuracy,
  ): Prediction | undefined {
    const accuracy = { ...asked, relativeTolerance: Math.min(asked.relativeTolerance, DIFFERENCE_TOLERANCE) };
    const values = this.values(parameters, readout, accuracy);
    if (!values) return undefined;
    const slopes = this.unknowns.map(({ min, max }, j) => {
      const step = DIFFERENCE_STEP * Math.min(sizes[j], max - min);
      const [below, above] = [Math.max(min, parameters[j] - step), Math.min(max, parameters[j] + step)].map((at) => {
        const moved = this.values(parameters.with(j, at), readout, accuracy);
        return moved ? { at, values: moved } : { at: parameters[j], values };
      });
      const factor = above.at > below.at ? sizes[j] / (above.at - below.at) : 0;
      return values.map((_, i) => factor * (above.values[i] - below.values[i]));
    });
    return { values, slopes, isExact: false };
  }
}
