import type { Hinge } from '../../numerics/chain-program';
import { RiccatiChain } from '../../numerics/riccati';
import { zeros } from '../../numerics/zeros';
import type { CheckTerms, Tape } from '../shooting/tape';
import type { Merit } from './merit';
import { controlSizes } from './optimality';

/** The relative step of the differences of the gradient. */
const DIFFERENCE_STEP = 1e-6;
/** A compartment that is still empty is nudged by a share of this share of its peak. */
const EMPTY_SHARE = 1e-6;

export interface LocalModel {
  chain: RiccatiChain;
  hessians: Float64Array;
  hinges: readonly Hinge[];
}

/**
 * The merit to second order, interval by interval: exact transitions and constraint rows from the transposed steps, and
 * the Lagrangian's Hessian from differences of its exact gradient. It needs the merit's gradient, and spoils its tape.
 */
export function localModelOf(merit: Merit, controls: Float64Array): LocalModel {
  const { problem, mesh } = merit;
  const { tape } = merit.shooting;
  const { states } = problem;
  const intervals = mesh.nodes.length - 1;
  const chain = new RiccatiChain(intervals, states, problem.controls);
  const { width } = chain;
  const hessians = zeros(chain.hessians.length);
  const hinges: Hinge[] = [];
  const nudges = new Nudges(merit, controls);
  const adjoint = zeros(states);
  const z = zeros(width);

  for (let k = intervals - 1; k >= 0; k--) {
    const at = tape.recordOf(tape.stepOfNode(k));
    z.set(tape.data.subarray(at + 1, at + 1 + states));
    z.set(controls.subarray(k * problem.controls, (k + 2) * problem.controls), states);
    const gradientOf = (seed: Float64Array, terms?: CheckTerms): Float64Array => pullBack(tape, k, seed, terms);
    for (let i = 0; i < states; i++) {
      const unit = zeros(states).fill(1, i, i + 1);
      chain.transitions.set(gradientOf(unit), (k * states + i) * width);
    }
    for (const { terms, ...hinge } of merit.hingesOf(k)) {
      hinges.push({ ...hinge, stage: k, row: gradientOf(zeros(states), terms) });
    }

    const base = gradientOf(adjoint, merit);
    const steps = z.map((value, column) => nudges.at(k, column, value));
    const hessian = hessians.subarray(k * width * width, (k + 1) * width * width);
    steps.forEach((step, column) => {
      if (step === 0) return;
      tape.replay(k, z.with(column, z[column] + step));
      gradientOf(adjoint, merit).forEach(
        (slope, row) => (hessian[row * width + column] = (slope - base[row]) / step || 0),
      );
    });
    symmetrise(hessian, steps, base);
    adjoint.set(base.subarray(0, states));
  }
  return { chain, hessians, hinges };
}

/** The gradient by an interval's state and controls of `seed` times its end state, plus the terms. */
function pullBack(tape: Tape, interval: number, seed: Float64Array, terms?: CheckTerms): Float64Array {
  const { states, controls } = tape.problem;
  const gradient = zeros(states + 2 * controls);
  gradient.set(seed);
  tape.pull(interval, gradient, gradient, states, terms);
  return gradient;
}

/** Of the two estimates of a mixed derivative, keeps the one with less rounding in it. */
function symmetrise(hessian: Float64Array, steps: Float64Array, slopes: Float64Array): void {
  const width = steps.length;
  for (let i = 0; i < width; i++) {
    for (let j = 0; j < i; j++) {
      const isColumnBetter = Math.abs(slopes[i] * steps[i]) < Math.abs(slopes[j] * steps[j]);
      const value = hessian[isColumnBetter ? i * width + j : j * width + i];
      hessian[i * width + j] = hessian[j * width + i] = steps[i] === 0 || steps[j] === 0 ? 0 : value;
    }
  }
}

/** The step of each difference. Totals get none, since everything is linear in them. */
class Nudges {
  private readonly floors: number[];
  private readonly sizes: number[];

  constructor(
    private readonly merit: Merit,
    controls: Float64Array,
  ) {
    const { problem, mesh, shooting } = merit;
    const { tape } = shooting;
    this.sizes = controlSizes(mesh, controls);
    this.floors = Array.from({ length: problem.compartments }, (_, i) => {
      const peak = tape.checkSteps.reduce(
        (most, step) => Math.max(most, Math.abs(tape.data[tape.recordOf(step) + 1 + i])),
        0,
      );
      return EMPTY_SHARE * (peak || 1);
    });
  }

  at(interval: number, column: number, value: number): number {
    const { problem, mesh } = this.merit;
    if (column < problem.compartments) return DIFFERENCE_STEP * (Math.abs(value) + this.floors[column]);
    if (column < problem.states) return 0;
    const index = interval * problem.controls + column - problem.states;
    const step = DIFFERENCE_STEP * this.sizes[index % problem.controls];
    return value + step > mesh.upper[index] ? -step : step;
  }
}
