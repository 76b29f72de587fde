/**
 * Newton's method with Levenberg-Marquardt damping. Its quadratic subproblem includes the bounds and the constraints,
 * and is solved by an interior-point method (numerics/interior-point.ts). A direction costs O(states³), but singular
 * arcs and path constraints do not slow the convergence, as they do that of quasi-Newton steps.
 */
import { condensed, type QuadraticModel } from '../../numerics/condense';
import { solveByInteriorPoint, type Hinge, type StagewiseProgram } from '../../numerics/interior-point';
import { RiccatiChain } from '../../numerics/riccati';
import { zeros } from '../../numerics/zeros';
import type { CheckTerms } from '../shooting/discrete-trajectory';
import type { Descent, Directions } from './descent';
import type { Merit } from './merit';
import { controlSizes } from './optimality';
import { withRateLimits } from './rate-limited-steps';

/** The final barrier parameter, relative to J. It is too small to keep a control off an active bound. */
const LAST_BARRIER = 1e-11;
/** The first barrier parameter is this multiple of the last predicted decrease. */
const FIRST_BARRIER = 10;
/** A control that ends this near a bound, relative to its range, and is pushed toward it, is put on it. */
const SNAP_TOLERANCE = 1e-6;
/** How far inside the bounds the subproblem starts. Further in is faster, but may lead to another local minimum. */
const INSET = { usual: 1e-2, cautious: 1e-5 };
/** Damping as the cost, in units of J, of moving every control across its range. */
const DAMPING = { min: 1e-7, trusted: 1e-3, max: 1e7, growth: 8 };

export class NewtonDirections implements Directions {
  predictedDecrease = Infinity;
  work = 0;
  private damping = 0;
  private inset = INSET.usual;
  private lastDecrease = Infinity;

  constructor(private readonly scaleOf: (objective: number) => number) {}

  choose({ merit, controls, gradient, optimality }: Descent): Float64Array {
    const { mesh, problem } = merit;
    const scale = this.scaleOf(merit.objective);
    const barrierWeights = controls.map(
      (_, i) => mesh.weights[Math.floor(i / mesh.controls)] / (problem.span * mesh.controls),
    );
    const lower = mesh.lower.map((bound, i) => bound - controls[i]);
    const upper = mesh.upper.map((bound, i) => bound - controls[i]);
    const { model, work } = cheapestForm(quadraticModelOf(merit, controls));
    const program: Omit<StagewiseProgram, 'damping' | 'inset'> = { ...model, gradient, lower, upper, barrierWeights };
    const last = LAST_BARRIER * scale;
    const first = Math.max(1e3 * last, Math.min(optimality.gap, FIRST_BARRIER * this.lastDecrease));
    this.work = work + workOfModel(merit);
    for (;;) {
      const damping = barrierWeights.map(
        (weight, i) => (this.damping * scale * weight) / ((upper[i] - lower[i]) ** 2 || 1),
      );
      const { inputs, cost, solves } = solveByInteriorPoint({ ...program, damping, inset: this.inset }, first, last);
      this.work += solves * workOfSolve(model.chain.stages, model.chain.width, model.hinges.length);
      const slope = inputs.reduce((total, move, i) => total + move * gradient[i], 0);
      const isNegligible = Math.abs(cost) <= 100 * last;
      if ((cost < 0 && slope < 0) || isNegligible || !this.fallBack()) {
        this.lastDecrease = Math.abs(cost);
        this.predictedDecrease = this.damping <= DAMPING.trusted ? this.lastDecrease : Infinity;
        return inputs.map((move, i) => {
          const bound = gradient[i] > 0 ? lower[i] : upper[i];
          return Math.abs(move - bound) <= SNAP_TOLERANCE * (upper[i] - lower[i]) ? bound : move;
        });
      }
      // The model is not convex, and its minimum lies in an ascent direction. Start nearer to the current controls, and
      // raise the damping at once to the level that cancels that minimum.
      const length = inputs.reduce(
        (total, move, i) => total + barrierWeights[i] * (move / (upper[i] - lower[i]) || 0) ** 2,
        0,
      );
      const sufficientDamping = Math.min((-2 * cost) / (scale * length), DAMPING.max);
      if (this.inset === INSET.cautious && sufficientDamping > this.damping) this.damping = sufficientDamping;
      this.inset = INSET.cautious;
    }
  }

  update(_descent: Descent, _next: Float64Array, _nextGradient: Float64Array, length: number): void {
    if (length === 1) this.damping = this.damping > DAMPING.min ? this.damping / DAMPING.growth : 0;
    else if (length < 0.3) this.fallBack();
  }

  fallBack(): boolean {
    if (this.damping >= DAMPING.max) return false;
    this.damping = Math.max(DAMPING.growth * this.damping, DAMPING.min * DAMPING.growth ** 2);
    return true;
  }

  reset(): void {
    this.predictedDecrease = this.lastDecrease = Infinity;
  }
}

/** One unit of `Shooting.work` takes about as long as this many multiplications in a matrix product. */
const PRODUCTS_PER_WORK = 48;
/** A direction takes about this many solves. */
const USUAL_SOLVES = 25;

export const workOfModel = ({ problem, shooting }: Merit): number =>
  2 * (problem.states + 2 * problem.controls) * shooting.work;

export const workOfSolve = (stages: number, width: number, hinges: number): number =>
  width ** 2 * (stages + (stages * width * (stages > 1 ? 1 : 0.25) + hinges / 2) / PRODUCTS_PER_WORK);

/** The cheaper of the Riccati form and the condensed form (with the states eliminated), and the work of converting. */
function cheapestForm(model: QuadraticModel): { model: QuadraticModel; work: number } {
  const { stages, width, inputs } = model.chain;
  const size = (stages + 1) * inputs;
  const work = (stages * width * size * (width + size / 6)) / PRODUCTS_PER_WORK;
  const saving = workOfSolve(stages, width, model.hinges.length) - workOfSolve(1, size, model.hinges.length);
  return USUAL_SOLVES * saving > work ? { model: condensed(model), work } : { model, work: 0 };
}

/** The relative step of the differences of the gradient. */
const DIFFERENCE_STEP = 1e-6;
/** The size of a compartment that is still empty, as a fraction of its peak. */
const EMPTY_FRACTION = 1e-6;

/**
 * The merit to second order, interval by interval. The linearised dynamics and constraints are exact, from the discrete
 * adjoint. The Hessian of the Lagrangian is by differences of its exact gradient. The merit's gradient must be up to
 * date, and its stored trajectory is overwritten.
 */
export function quadraticModelOf(merit: Merit, controls: Float64Array): QuadraticModel {
  const { problem, mesh } = merit;
  const { trajectory } = merit.shooting;
  const { states } = problem;
  const intervals = mesh.nodes.length - 1;
  const chain = new RiccatiChain(intervals, states, problem.controls);
  const { width } = chain;
  const hessians = zeros(chain.hessians.length);
  const hinges: Hinge[] = [];
  const differenceStep = differenceStepsOf(merit, controls);
  const adjoint = zeros(states);
  const z = zeros(width);

  for (let k = intervals - 1; k >= 0; k--) {
    const at = trajectory.recordOf(trajectory.stepOfNode(k));
    z.set(trajectory.data.subarray(at + 1, at + 1 + states));
    z.set(controls.subarray(k * problem.controls, (k + 2) * problem.controls), states);
    // The gradient of endAdjoint · x(end of the interval) + terms, by the interval's first state and its controls.
    const gradientOf = (endAdjoint: Float64Array, terms?: CheckTerms): Float64Array => {
      const gradient = zeros(width);
      gradient.set(endAdjoint);
      trajectory.backward(k, gradient, gradient, states, terms);
      return gradient;
    };
    for (let i = 0; i < states; i++) {
      const unit = zeros(states).fill(1, i, i + 1);
      chain.transitions.set(gradientOf(unit), (k * states + i) * width);
    }
    for (const { terms, ...hinge } of merit.hingesOf(k)) {
      hinges.push({ ...hinge, stage: k, row: gradientOf(zeros(states), terms) });
    }

    const base = gradientOf(adjoint, merit);
    const steps = z.map((value, column) => differenceStep(k, column, value));
    const hessian = hessians.subarray(k * width * width, (k + 1) * width * width);
    steps.forEach((step, column) => {
      if (step === 0) return;
      trajectory.reintegrate(k, z.with(column, z[column] + step));
      gradientOf(adjoint, merit).forEach(
        (slope, row) => (hessian[row * width + column] = (slope - base[row]) / step || 0),
      );
    });
    symmetrise(hessian, steps, base);
    adjoint.set(base.subarray(0, states));
  }
  return withRateLimits({ chain, hessians, hinges }, merit, controls);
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
  const minSizes = Array.from({ length: problem.compartments }, (_, i) => {
    const sizeAt = (step: number) => Math.abs(trajectory.data[trajectory.recordOf(step) + 1 + i]);
    return EMPTY_FRACTION * (trajectory.checkSteps.reduce((peak, step) => Math.max(peak, sizeAt(step)), 0) || 1);
  });
  return (interval: number, column: number, value: number): number => {
    if (column < problem.compartments) return DIFFERENCE_STEP * (Math.abs(value) + minSizes[column]);
    if (column < problem.states) return 0;
    const index = interval * problem.controls + column - problem.states;
    const step = DIFFERENCE_STEP * sizes[index % problem.controls];
    return value + step > mesh.upper[index] ? -step : step;
  };
}
