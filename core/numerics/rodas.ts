/**
 * RODAS, the L-stable Rosenbrock method of order 4(3) with dense output of order 3, in Hairer and Wanner, Solving
 * Ordinary Differential Equations II, sections IV.7 and VI.4. Stage i solves their equation (IV.7.25):
 *
 *   (I/(γh) - J) u_i = f(t + α_i h, x + Σ a_ij u_j) + Σ (c_ij / h) u_j + γ_i h ∂f/∂t.
 */
import { COEFFICIENTS, interpolate } from './dense-output';
import { factorise, solve } from './lu';
import type { OdeSystem, Stepper } from './ode';
import { largestOf } from './vector';

const GAMMA = 0.25;
const ALPHA = [0, 0.386, 0.21, 0.63, 1, 1];
const GAMMA_SUMS = [0.25, -0.1043, 0.1035, -0.0362, 0, 0];
const LAST_A = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895];
const A = [
  [],
  [1.544],
  [0.9466785280815826, 0.2557011698983284],
  [3.314825187068521, 2.896124015972201, 0.9986419139977817],
  LAST_A,
  [...LAST_A, 1],
];
const C = [
  [],
  [-5.6688],
  [-2.430093356833875, -0.2063599157091915],
  [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
  [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
  [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
];
const DENSE_2 = [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662];
const DENSE_3 = [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872];

/** ∂f/∂t is a one-sided difference over this fraction of the step, so that it never crosses a breakpoint. */
const TIME_INCREMENT = 1e-3;
/** Keeps the weight of an empty component's row finite. */
const SMALLEST_SIZE = 1e-150;
/** Stiffness has ended within a step if a diagonal entry of the Jacobian has fallen by this factor. */
const COLLAPSE = 4;
/** Where the dense output is checked: off the middle, where the error of a symmetric curve may vanish. */
const CHECKED_THETA = 0.35;

export class Rodas implements Stepper {
  readonly errorOrder = 4;
  readonly next: Float64Array;
  readonly error: Float64Array;
  readonly nextSlope: Float64Array;
  private readonly stages: Float64Array[];
  private readonly timeSlope: Float64Array;
  private readonly rowWeights: Float64Array;
  private readonly jacobian: Float64Array;
  private readonly factors: Float64Array;
  private readonly pivots: Int32Array;
  private readonly jacobianEvaluator: JacobianEvaluator;
  private readonly coefficients: Float64Array;
  private readonly between: Float64Array;
  private readonly defect: Float64Array;

  constructor(private readonly system: OdeSystem) {
    const { size } = system;
    this.coefficients = new Float64Array(size * COEFFICIENTS);
    this.between = new Float64Array(size);
    this.defect = new Float64Array(size);
    this.stages = ALPHA.map(() => new Float64Array(size));
    this.next = new Float64Array(size);
    this.error = new Float64Array(size);
    this.nextSlope = new Float64Array(size);
    this.timeSlope = new Float64Array(size);
    this.rowWeights = new Float64Array(size);
    this.jacobian = new Float64Array(size * size);
    this.factors = new Float64Array(size * size);
    this.pivots = new Int32Array(size);
    this.jacobianEvaluator = new JacobianEvaluator(system);
  }

  attempt(t: number, h: number, x: Float64Array, slope: Float64Array, isRetry: boolean): void {
    const { next, error } = this;
    if (!isRetry) this.jacobianEvaluator.evaluate(t, x, slope, this.jacobian);
    if (!this.factoriseFor(h, x, slope)) {
      next.set(x);
      error.fill(Infinity);
      return;
    }
    this.differentiateInTime(t, h, x, slope);
    for (let stage = 0; stage < ALPHA.length; stage++) this.solveStage(stage, t, h, x, slope);
    // The method is stiffly accurate: its last stage is the difference between its two solutions.
    error.set(this.stages[ALPHA.length - 1]);
    addMultiple(next, 1, error);
    this.system.derivative(t + h, next, this.nextSlope);
    if (this.system.readsDenseOutput) this.checkDenseOutput(t, h, x, slope);
    this.undampErrors(t, h, x);
  }

  /**
   * A stiff component is right at the ends of a step of any length, but not between them. The error of the dense
   * output p is about (I/(γh) − J)⁻¹ (f(p) − p′). Guglielmi and Hairer (2001) control it too, for delays.
   */
  private checkDenseOutput(t: number, h: number, x: Float64Array, slope: Float64Array): void {
    const { coefficients: r, between, defect, error } = this;
    const theta = CHECKED_THETA;
    this.writeInterpolant(h, x, slope, r);
    for (let i = 0; i < x.length; i++) between[i] = interpolate(r, i * COEFFICIENTS, theta);
    this.system.derivative(t + theta * h, between, defect);
    for (let i = 0, at = 0; i < x.length; i++, at += COEFFICIENTS) {
      const rise = r[at + 1] + (1 - 2 * theta) * r[at + 2] + theta * (2 - 3 * theta) * r[at + 3];
      defect[i] = (defect[i] - rise / h) * this.rowWeights[i];
    }
    solve(this.factors, x.length, this.pivots, defect);
    for (let i = 0; i < x.length; i++) error[i] = Math.max(Math.abs(error[i]), Math.abs(defect[i]));
  }

  /**
   * The error estimate is damped by the Jacobian at the start of the step. Where the stiffness ends within the step,
   * as on leaving a steep ramp, that hides the error; the gap between f and the interpolant's slope shows it.
   */
  private undampErrors(t: number, h: number, x: Float64Array): void {
    const { next, nextSlope, error, jacobian, factors: nextJacobian } = this;
    this.jacobianEvaluator.evaluate(t + h, next, nextSlope, nextJacobian);
    for (let i = 0, k = 0; i < x.length; i++, k += x.length + 1) {
      const [before, after] = [h * Math.abs(jacobian[k]), h * Math.abs(nextJacobian[k])];
      if (before <= COLLAPSE * (1 + after)) continue;
      let change = next[i] - x[i];
      for (let stage = 0; stage < DENSE_2.length; stage++)
        change -= (DENSE_2[stage] + DENSE_3[stage]) * this.stages[stage][i];
      error[i] = Math.max(Math.abs(error[i]), Math.abs(h * nextSlope[i] - change) / (1 + after));
    }
  }

  writeInterpolant(_h: number, x: Float64Array, _slope: Float64Array, out: Float64Array): void {
    out.fill(0);
    for (let i = 0, at = 0; i < x.length; i++, at += COEFFICIENTS) {
      out[at] = x[i];
      out[at + 1] = this.next[i] - x[i];
      for (let stage = 0; stage < DENSE_2.length; stage++) {
        out[at + 2] += DENSE_2[stage] * this.stages[stage][i];
        out[at + 3] += DENSE_3[stage] * this.stages[stage][i];
      }
    }
  }

  /** From the diagonal of J², which unlike a norm of J does not depend on the components' units. */
  spectralRadius(): number {
    const { jacobian } = this;
    const { size } = this.system;
    let largest = 0;
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let j = 0; j < size; j++) {
        const entry = jacobian[i * size + j];
        if (entry !== 0) sum += Math.abs(entry * jacobian[j * size + i]);
      }
      largest = Math.max(largest, sum);
    }
    return Math.sqrt(largest);
  }

  /** Rows are weighted by their component's size, or pivoting would mix the rounding of large ones into tiny ones. */
  private factoriseFor(h: number, x: Float64Array, slope: Float64Array): boolean {
    const { factors, jacobian, rowWeights } = this;
    const { size } = this.system;
    for (let i = 0; i < size; i++) {
      const weight = (rowWeights[i] = 1 / (Math.abs(x[i]) + h * Math.abs(slope[i]) + SMALLEST_SIZE));
      for (let k = i * size; k < (i + 1) * size; k++) factors[k] = -weight * jacobian[k];
      factors[i * size + i] += weight / (GAMMA * h);
    }
    return factorise(factors, size, this.pivots);
  }

  private differentiateInTime(t: number, h: number, x: Float64Array, slope: Float64Array): void {
    const { timeSlope: near, nextSlope: far } = this;
    const increment = t + TIME_INCREMENT * h - t;
    this.system.derivative(t + increment, x, near);
    this.system.derivative(t + 2 * increment, x, far);
    for (let i = 0; i < x.length; i++) {
      near[i] = increment > 0 ? (4 * (near[i] - slope[i]) - (far[i] - slope[i])) / (2 * increment) : 0;
    }
  }

  /** Leaves the stage's argument in `next`. */
  private solveStage(stage: number, t: number, h: number, x: Float64Array, slope: Float64Array): void {
    const { next, stages, system } = this;
    const u = stages[stage];
    next.set(x);
    for (let j = 0; j < stage; j++) addMultiple(next, A[stage][j], stages[j]);
    if (stage === 0) u.set(slope);
    else system.derivative(t + ALPHA[stage] * h, next, u);
    for (let j = 0; j < stage; j++) addMultiple(u, C[stage][j] / h, stages[j]);
    addMultiple(u, GAMMA_SUMS[stage] * h, this.timeSlope);
    for (let i = 0; i < u.length; i++) u[i] *= this.rowWeights[i];
    solve(this.factors, system.size, this.pivots, u);
  }
}

function addMultiple(target: Float64Array, factor: number, values: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * values[i];
}

/** Balances truncation against rounding in a forward difference. */
const RELATIVE_INCREMENT = Math.sqrt(Number.EPSILON);
/** A component near zero is perturbed as if its size were this fraction of the largest component. */
const MIN_RELATIVE_SIZE = 1e-6;

/** Evaluates a system's Jacobian, by forward differences in the entries that the system cannot give. */
class JacobianEvaluator {
  private readonly moved: Float64Array;
  private readonly movedSlope: Float64Array;
  private readonly isColumnMissing: Uint8Array;

  constructor(private readonly system: OdeSystem) {
    this.moved = new Float64Array(system.size);
    this.movedSlope = new Float64Array(system.size);
    this.isColumnMissing = new Uint8Array(system.size);
  }

  /** `slope` is f(t, x). */
  evaluate(t: number, x: Float64Array, slope: Float64Array, out: Float64Array): void {
    const { system, isColumnMissing } = this;
    out.fill(system.jacobian ? 0 : NaN);
    system.jacobian?.(t, x, out);
    isColumnMissing.fill(0);
    for (let k = 0; k < out.length; k++) if (!Number.isFinite(out[k])) isColumnMissing[k % system.size] = 1;
    for (let j = 0; j < system.size; j++) if (isColumnMissing[j]) this.fillColumn(t, x, slope, j, out);
  }

  private fillColumn(t: number, x: Float64Array, slope: Float64Array, column: number, out: Float64Array): void {
    const { system, moved, movedSlope } = this;
    moved.set(x);
    moved[column] += RELATIVE_INCREMENT * (Math.max(Math.abs(x[column]), MIN_RELATIVE_SIZE * largestOf(x)) || 1);
    system.derivative(t, moved, movedSlope);
    const increment = moved[column] - x[column];
    for (let i = 0, at = column; i < system.size; i++, at += system.size) {
      if (Number.isFinite(out[at])) continue;
      const quotient = (movedSlope[i] - slope[i]) / increment;
      out[at] = Number.isFinite(quotient) ? quotient : 0;
    }
  }
}
