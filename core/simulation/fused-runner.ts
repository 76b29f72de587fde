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
import { absoluteTolerances, cutoffsOf, typicalSizes } from './absolute-tolerances';
import { hasMovingJump } from './equations';

/** Beyond this many operations in the equations, compiling six copies costs more than it saves. */
const MAX_OPERATIONS = 600;
/** A run that needs more steps is stiff or failing, and is left to the general integrator. */
const MAX_STEPS = 1000;
/** A fraction of the time span. The first error estimate corrects it. */
const FIRST_STEP = 1e-3;
const STEP_FACTOR = { safety: 0.95, min: 0.2, max: 6 };

/** Undefined for a system that does not qualify. */
export const fusedRunnerOf = memoised((system: System): FusedRunner | undefined => {
  const { derivatives, model } = system;
  const qualifies =
    model.events.length + model.delays.length === 0 &&
    postOrder(derivatives).length <= MAX_OPERATIONS &&
    !symbolsOf(derivatives).has(TIME_NAME) &&
    !hasMovingJump(system, []);
  return qualifies ? new FusedRunner(system) : undefined;
});

/** Reads a state and its slope. Writes the next state, its slope, and the step's squared error. */
type Step = Generated<
  [h: number, tolerance: number, absolute: Float64Array, current: Float64Array, next: Float64Array]
>;

/** None is an identifier, so none can clash with a user's name. */
const [STEP, TOLERANCE] = ['step size', 'relative tolerance'];
const slopeName = (state: string): string => `slope of ${state}`;
const absoluteToleranceName = (state: string): string => `absolute tolerance of ${state}`;

/** The error norm is Euclidean, in units of the tolerance: a little stricter than the maximum, and free of branches. */
function compileStep({ constants, states, derivatives }: System): Step {
  const rates = inlineNames(derivatives);
  const slopes = [states.map((name) => symbol(slopeName(name)))];
  const changesOf = (weights: number[], i: number): Expr[] =>
    weights.map((weight, stage) => multiply(multiply(number(weight), symbol(STEP)), slopes[stage][i]));

  let stageState: Expr[] = [];
  for (const weights of STAGES) {
    stageState = states.map((name, i) => sum([symbol(name), ...changesOf(weights, i)]));
    slopes.push(substitute(rates, new Map(states.map((name, i) => [name, stageState[i]]))));
  }
  const squares = states.map((name, i) => {
    const allowed = add(symbol(absoluteToleranceName(name)), multiply(symbol(TOLERANCE), apply('abs', stageState[i])));
    return power(divide(sum(changesOf(ERROR_WEIGHTS, i)), allowed), number(2));
  });
  return generate([...stageState, ...slopes[STAGES.length], sum(squares)], constants, {
    parameters: 'h, tolerance, absolute, current, next',
    inputs: new Map([
      [STEP, 'h'],
      [TOLERANCE, 'tolerance'],
      ...states.map((name, i) => [absoluteToleranceName(name), `absolute[${i}]`] as const),
      ...[...states, ...states.map(slopeName)].map((name, i) => [name, `current[${i}]`] as const),
    ]),
    store: (i, value) => `next[${i}] = ${value};`,
  });
}

/** A single-precision number's exponent and first three bits lie above this many others. */
const UNUSED_BITS = 20;
const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);
const STEP_FACTORS = Float64Array.from({ length: 2 ** (31 - UNUSED_BITS) }, (_, leadingBits) => {
  singleBits[0] = leadingBits << UNUSED_BITS;
  const { safety, min, max } = STEP_FACTOR;
  return Math.min(Math.max(safety * single[0] ** -0.1, min), max) || min;
});

/** error^(−1/5), within 1%. It comes from a table, since a power takes half as long as a step. */
function stepFactor(squaredError: number): number {
  single[0] = squaredError;
  return STEP_FACTORS[(singleBits[0] >> UNUSED_BITS) & (STEP_FACTORS.length - 1)];
}

class FusedRunner {
  private readonly step: Step;
  private readonly cutoffs: readonly number[];
  private readonly slope: Float64Array;
  private readonly absolute: Float64Array;
  private readonly records: readonly Float64Array[];
  private prepared: Float64Array | undefined;

  constructor(system: System) {
    const size = system.states.length;
    this.step = compileStep(system);
    this.cutoffs = cutoffsOf(system.model);
    this.slope = new Float64Array(size);
    this.absolute = new Float64Array(size);
    this.records = [new Float64Array(2 * size + 1), new Float64Array(2 * size + 1)];
  }

  /** The final state, at the start of an array that the next run overwrites. Undefined if the end was not reached. */
  run({ constants, initial, start, end }: Scenario, tolerance: number): Float64Array | undefined {
    const { slope, absolute, step } = this;
    const size = slope.length;
    let [current, next] = this.records;
    const prepared = (this.prepared = step.prepare(constants, this.prepared));
    // A step of length 0 gives the first slope.
    next.fill(0).set(initial);
    step.run(prepared, 0, tolerance, absolute, next, current);
    for (let i = 0; i < size; i++) slope[i] = current[size + i];
    typicalSizes(initial, slope, end - start, size, absolute);
    absoluteTolerances(absolute, this.cutoffs, tolerance, absolute);

    let remaining = end - start;
    for (let attempt = 0, h = FIRST_STEP * remaining; attempt < MAX_STEPS; attempt++) {
      if (h > remaining) h = remaining;
      step.run(prepared, h, tolerance, absolute, current, next);
      const squaredError = next[2 * size];
      if (squaredError <= 1) {
        if (h === remaining) return next;
        remaining -= h;
        const spare = current;
        current = next;
        next = spare;
      }
      h *= stepFactor(squaredError);
    }
    return undefined;
  }
}
