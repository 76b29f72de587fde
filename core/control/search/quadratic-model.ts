/**
 * The Lagrangian to second order, interval by interval, in the variables z = (x[k], u[k], u[k+1]). The linearised
 * dynamics and constraints are exact, from the discrete adjoint. The Hessian is by differences of the exact gradient.
 */
import { RiccatiChain } from '../../numerics/riccati';
import { zeros } from '../../numerics/zeros';
import type { CheckTerms } from '../shooting/discrete-trajectory';
import type { Merit } from './merit';
import { controlSizes } from './optimality';
import type { RateInequality } from './rate-limited-steps';

/** The relative step of the differences of the gradient. */
export const DIFFERENCE_STEP = 1e-6;
/** The size of a compartment that is still empty, as a fraction of its peak. */
const EMPTY_FRACTION = 1e-6;
/** One unit of `Shooting.work` takes about as long as this many multiplications in a matrix product. */
export const PRODUCTS_PER_WORK = 48;

/** What a Newton step needs of the Lagrangian. */
export interface NewtonModel {
  readonly chain: RiccatiChain;
  readonly hessians: Float64Array;
  /** For each of the merit's inequalities, its stage and its gradient by that stage's variables. */
  readonly rows: { stage: number; row: Float64Array }[];
  /** The costs of `update` and of solving the chain once, in the units of `Shooting.work`. */
  readonly work: { update: number; solve: number };
  /** The index, among the chain's variables, of an entry of a vector on the mesh. */
  indexOf(index: number): number;
  rowOf(rate: RateInequality): NewtonModel['rows'][number];
  /** The merit's gradient at `controls` must be up to date. Its stored trajectory is overwritten. */
  update(controls: Float64Array): void;
}

export class QuadraticModel implements NewtonModel {
  readonly chain: RiccatiChain;
  readonly hessians: Float64Array;
  readonly rows: NewtonModel['rows'];

  constructor(private readonly merit: Merit) {
    const { problem, mesh } = merit;
    const chain = (this.chain = new RiccatiChain(mesh.nodes.length - 1, problem.states, problem.controls));
    for (const { indices, maxChange } of mesh.rateLimits)
      maxChange.forEach((limit, k) => (chain.isTied[indices[k]] = k > 0 && limit === 0 ? 1 : 0));
    this.hessians = zeros(chain.hessians.length);
    this.rows = merit.inequalities.map(({ interval }) => ({ stage: interval, row: zeros(chain.width) }));
  }

  get work(): NewtonModel['work'] {
    const { stages, width } = this.chain;
    return {
      update: 2 * width * this.merit.shooting.work,
      solve: width ** 2 * (stages + (stages * width + this.rows.length / 2) / PRODUCTS_PER_WORK),
    };
  }

  indexOf(index: number): number {
    return this.chain.indexOf(index);
  }

  rowOf(rate: RateInequality): NewtonModel['rows'][number] {
    return rate;
  }

  update(controls: Float64Array): void {
    const { merit, chain, hessians, rows } = this;
    const { problem, inequalities } = merit;
    const { trajectory } = merit.shooting;
    const { states, width } = chain;
    const differenceStep = differenceStepsOf(merit, controls);
    const [z, steps, base, gradient, adjoint] = Array.from({ length: 5 }, () => zeros(width));
    // Turns `out` from the adjoint at the interval's end into the gradient by z, with the terms at its checks.
    const backward = (k: number, out: Float64Array, terms?: CheckTerms) =>
      trajectory.backward(k, out, out, states, terms);

    rows.forEach(({ stage, row }, r) => backward(stage, row.fill(0), inequalities[r].terms));
    for (let k = chain.stages - 1; k >= 0; k--) {
      const at = trajectory.recordOf(trajectory.stepOfNode(k)) + 1;
      for (let i = 0; i < width; i++) {
        z[i] = i < states ? trajectory.data[at + i] : controls[k * problem.controls + i - states];
        steps[i] = differenceStep(k, i, z[i]);
      }
      for (let i = 0; i < states; i++) {
        gradient.fill(0)[i] = 1;
        backward(k, gradient);
        chain.transitions.set(gradient, (k * states + i) * width);
      }
      base.set(adjoint);
      backward(k, base, merit);
      const hessian = hessians.subarray(k * width * width, (k + 1) * width * width);
      for (let column = 0; column < width; column++) {
        if (steps[column] === 0) continue;
        const value = z[column];
        z[column] += steps[column];
        trajectory.reintegrate(k, z);
        z[column] = value;
        gradient.set(adjoint);
        backward(k, gradient, merit);
        for (let i = 0; i < width; i++) hessian[i * width + column] = (gradient[i] - base[i]) / steps[column] || 0;
      }
      symmetrise(hessian, steps, base);
      adjoint.set(base.fill(0, states));
    }
  }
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

/** The step of each finite difference. Accumulated totals get none, since everything is linear in them. */
function differenceStepsOf({ problem, mesh, shooting: { trajectory } }: Merit, controls: Float64Array) {
  const sizes = controlSizes(mesh, controls);
  const { layout, movable } = problem.formulation;
  const isMovable = layout.states.map((state) => movable.some(({ name }) => name === state));
  const minSizes = Array.from({ length: problem.states }, (_, i) => {
    const sizeAt = (step: number) => Math.abs(trajectory.data[trajectory.recordOf(step) + 1 + i]);
    return EMPTY_FRACTION * (trajectory.checkSteps.reduce((peak, step) => Math.max(peak, sizeAt(step)), 0) || 1);
  });
  return (interval: number, column: number, value: number): number => {
    if (column < problem.states) return isMovable[column] ? DIFFERENCE_STEP * (Math.abs(value) + minSizes[column]) : 0;
    const index = interval * problem.controls + column - problem.states;
    const step = DIFFERENCE_STEP * sizes[index % problem.controls];
    return value + step > mesh.upper[index] ? -step : step;
  };
}
