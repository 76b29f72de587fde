/**
 * A whole step of Dormand and Prince's pair (1980) as one kernel, with its stages in local variables. It is about three
 * times as fast as the general integrator, but only for small, smooth systems that are not stiff and do not mention t.
 */
import { memoised } from '../collections';
import {
  add,
  apply,
  divide,
  multiply,
  number,
  power,
  sum,
  symbol,
  TIME_NAME,
  type Expr,
} from '../expression/expression';
import { inlineNames, postOrder, substitute, symbolsOf } from '../expression/traverse';
import { generate, type Generated } from '../kernel/generate';
import type { Scenario } from '../model/scenario';
import type { System } from '../model/system';
import { ERROR_WEIGHTS, STAGES } from '../numerics/dormand-prince';
import { hasMovingJump } from './equations';
import { absoluteTolerances, depthsOf, typicalSizes } from './error-floors';

/** Beyond this many operations in the equations, compiling six copies costs more than it saves. */
const MOST_OPERATIONS = 600;
/** A run that needs more steps is stiff or failing, and is left to the general integrator. */
const MOST_STEPS = 1000;
/** As a share of the run. The first error estimate corrects it. */
const FIRST_STEP = 1e-3;
const STEP_FACTOR = { safety: 0.95, least: 0.2, most: 6 };

/** Undefined for a system that does not qualify. */
export const fusedRunnerOf = memoised((system: System): FusedRunner | undefined => {
  const { derivatives } = system;
  const qualifies =
    postOrder(derivatives).length <= MOST_OPERATIONS &&
    !symbolsOf(derivatives).has(TIME_NAME) &&
    !hasMovingJump(system, []);
  return qualifies ? new FusedRunner(system) : undefined;
});

/** It reads a record, which is a state and then its slope, and writes the next record and then the step's error. */
type Step = Generated<[h: number, tolerance: number, floors: Float64Array, here: Float64Array, there: Float64Array]>;

/** None is an identifier, so none can clash with a user's name. */
const [STEP, TOLERANCE] = ['step size', 'relative tolerance'];
const slopeName = (state: string): string => `slope of ${state}`;
const floorName = (state: string): string => `floor of ${state}`;

/** The error is the sum of the squares, in tolerances: a little stricter than the largest, and free of branches. */
function compileStep({ constants, states, derivatives }: System): Step {
  const rates = inlineNames(derivatives);
  const slopes = [states.map((name) => symbol(slopeName(name)))];
  const changesOf = (weights: number[], i: number): Expr[] =>
    weights.map((weight, stage) => multiply(multiply(number(weight), symbol(STEP)), slopes[stage][i]));

  let next: Expr[] = [];
  for (const weights of STAGES) {
    next = states.map((name, i) => sum([symbol(name), ...changesOf(weights, i)]));
    slopes.push(substitute(rates, new Map(states.map((name, i) => [name, next[i]]))));
  }
  const squares = states.map((name, i) => {
    const allowed = add(symbol(floorName(name)), multiply(symbol(TOLERANCE), apply('abs', next[i])));
    return power(divide(sum(changesOf(ERROR_WEIGHTS, i)), allowed), number(2));
  });
  return generate([...next, ...slopes[STAGES.length], sum(squares)], constants, {
    parameters: 'h, tolerance, floors, here, there',
    inputs: new Map([
      [STEP, 'h'],
      [TOLERANCE, 'tolerance'],
      ...states.map((name, i) => [floorName(name), `floors[${i}]`] as const),
      ...[...states, ...states.map(slopeName)].map((name, i) => [name, `here[${i}]`] as const),
    ]),
    store: (i, value) => `there[${i}] = ${value};`,
  });
}

/** A single-precision number's exponent and first three bits lie above this many others. */
const UNUSED_BITS = 20;
const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);
const STEP_FACTORS = Float64Array.from({ length: 2 ** (31 - UNUSED_BITS) }, (_, leadingBits) => {
  singleBits[0] = leadingBits << UNUSED_BITS;
  const { safety, least, most } = STEP_FACTOR;
  return Math.min(Math.max(safety * single[0] ** -0.1, least), most) || least;
});

/** The error to the power -1/5, within 1%. It is looked up, since working it out takes half as long as a step. */
function stepFactor(squaredError: number): number {
  single[0] = squaredError;
  return STEP_FACTORS[(singleBits[0] >> UNUSED_BITS) & (STEP_FACTORS.length - 1)];
}

class FusedRunner {
  private readonly step: Step;
  private readonly depths: readonly number[];
  private readonly slope: Float64Array;
  private readonly floors: Float64Array;
  private readonly records: readonly Float64Array[];
  private prepared: Float64Array | undefined;

  constructor(system: System) {
    const size = system.states.length;
    this.step = compileStep(system);
    this.depths = depthsOf(system.model);
    this.slope = new Float64Array(size);
    this.floors = new Float64Array(size);
    this.records = [new Float64Array(2 * size + 1), new Float64Array(2 * size + 1)];
  }

  /** An array that begins with the state at the end, until the next run. Undefined if that was not reached. */
  run({ constants, initial, start, end }: Scenario, tolerance: number): Float64Array | undefined {
    const { slope, floors, step } = this;
    const size = slope.length;
    let [here, there] = this.records;
    const prepared = (this.prepared = step.prepare(constants, this.prepared));
    // A step of length 0 gives the first slope.
    there.fill(0).set(initial);
    step.run(prepared, 0, tolerance, floors, there, here);
    for (let i = 0; i < size; i++) slope[i] = here[size + i];
    typicalSizes(initial, slope, end - start, size, floors);
    absoluteTolerances(floors, this.depths, tolerance, floors);

    let remaining = end - start;
    for (let attempt = 0, h = FIRST_STEP * remaining; attempt < MOST_STEPS; attempt++) {
      if (h > remaining) h = remaining;
      step.run(prepared, h, tolerance, floors, here, there);
      const squaredError = there[2 * size];
      if (squaredError <= 1) {
        if (h === remaining) return there;
        remaining -= h;
        const spare = here;
        here = there;
        there = spare;
      }
      h *= stepFactor(squaredError);
    }
    return undefined;
  }
}
