/**
 * A whole step of Dormand and Prince's pair (1980) as one kernel, with its stages in local variables. It is about three
 * times as fast as the general integrator, but only for small, smooth systems that are not stiff and do not mention t.
 */
import { add, multiply, number, sum, symbol, TIME_NAME, type Expr } from '../../expression/expression';
import { inlineNames, postOrder, substitute, symbolsOf } from '../../expression/traverse';
import { compileKernel, type Kernel } from '../../kernel/kernel';
import type { Scenario } from '../../model/scenario';
import { memoised, type System } from '../../model/system';
import { ERROR_WEIGHTS, STAGES } from '../../numerics/dormand-prince';
import { hasMovingJump } from '../fit/sensitivities';
import { absoluteTolerances, depthsOf, typicalSizes } from '../run/error-floors';

/** Beyond this many operations in the equations, compiling six copies costs more than it saves. */
const MOST_OPERATIONS = 600;
/** A run that needs more steps is stiff or failing, and is left to the general integrator. */
const MOST_STEPS = 1000;
/** As a share of the run. The first error estimate corrects it. */
const FIRST_STEP = 1e-3;
const STEP_FACTOR = { safety: 0.9, least: 0.2, most: 6 };

/** Undefined for a system that does not qualify. */
export const fusedRunnerOf = memoised((system: System): FusedRunner | undefined => {
  const { derivatives } = system;
  const qualifies =
    postOrder(derivatives).length <= MOST_OPERATIONS &&
    !symbolsOf(derivatives).has(TIME_NAME) &&
    !hasMovingJump(system, []);
  return qualifies ? new FusedRunner(system) : undefined;
});

/** Reads the state and its slope, and writes the next state, its slope and the error. The step comes in as t. */
function compileStep({ constants, states, derivatives }: System): Kernel {
  const slopeNames = states.map((name) => `slope of ${name}`);
  const rates = inlineNames(derivatives);
  const slopes = [slopeNames.map(symbol)];
  const changeOf = (weights: number[], i: number): Expr =>
    multiply(symbol(TIME_NAME), sum(weights.map((weight, stage) => multiply(number(weight), slopes[stage][i]))));
  let next: Expr[] = [];
  for (const weights of STAGES) {
    next = states.map((name, i) => add(symbol(name), changeOf(weights, i)));
    slopes.push(substitute(rates, new Map(states.map((name, i) => [name, next[i]]))));
  }
  const errors = states.map((_, i) => changeOf(ERROR_WEIGHTS, i));
  return compileKernel([...next, ...slopes[STAGES.length], ...errors], {
    constants,
    states: [...states, ...slopeNames],
  });
}

class FusedRunner {
  private readonly step: Kernel;
  private readonly depths: readonly number[];
  private readonly slope: Float64Array;
  private readonly floors: Float64Array;
  private readonly records: readonly Float64Array[];

  constructor(system: System) {
    const size = system.states.length;
    this.step = compileStep(system);
    this.depths = depthsOf(system.model);
    this.slope = new Float64Array(size);
    this.floors = new Float64Array(size);
    this.records = [new Float64Array(3 * size), new Float64Array(3 * size)];
  }

  /** An array that begins with the state at the end, until the next run. Undefined if that was not reached. */
  run({ constants, initial, start, end }: Scenario, tolerance: number): Float64Array | undefined {
    const { slope, floors, step } = this;
    const size = slope.length;
    let [here, there] = this.records;
    const prepared = step.prepare(constants);
    // A step of length 0 gives the first slope.
    there.fill(0).set(initial);
    step.run(prepared, 0, there, here);
    for (let i = 0; i < size; i++) slope[i] = here[size + i];
    typicalSizes(initial, slope, end - start, size, floors);
    absoluteTolerances(floors, this.depths, tolerance, floors);

    let remaining = end - start;
    for (let attempt = 0, h = FIRST_STEP * remaining; attempt < MOST_STEPS; attempt++) {
      if (h > remaining) h = remaining;
      step.run(prepared, h, here, there);
      const error = errorOf(here, there, floors, tolerance);
      if (error <= 1) {
        if (h === remaining) return there;
        remaining -= h;
        const spare = here;
        here = there;
        there = spare;
      }
      // The power 3/16 stands in for 1/5, since square roots are much quicker than a general power.
      const root = Math.sqrt(Math.sqrt(error + Number.EPSILON));
      const factor = (STEP_FACTOR.safety * Math.sqrt(Math.sqrt(root))) / root;
      h *= factor > STEP_FACTOR.least ? Math.min(factor, STEP_FACTOR.most) : STEP_FACTOR.least;
    }
    return undefined;
  }
}

/** The largest over the components, in units of the tolerance, as the general integrator takes it. */
function errorOf(here: Float64Array, there: Float64Array, floors: Float64Array, tolerance: number): number {
  const size = floors.length;
  let largest = 0;
  for (let i = 0; i < size; i++) {
    const before = Math.abs(here[i]);
    const after = Math.abs(there[i]);
    const error = Math.abs(there[2 * size + i]) / (floors[i] + tolerance * (before > after ? before : after));
    if (error > largest) largest = error;
    else if (Number.isNaN(error)) return Infinity;
  }
  return largest;
}
