import { factorise, solve, solveTransposed } from '../../numerics/lu';
import { zeros } from '../../numerics/zeros';
import { BoundRecordKernel } from '../problem/hamiltonian';
import type { ControlProblem } from '../problem/problem';
import { Past } from './past';
import { placeStage, type Stepper } from './stepper';

const NODES = [1 / 3, 1];
const COEFFICIENTS = [
  [5 / 12, -1 / 12],
  [3 / 4, 1 / 4],
];
const NEWTON_ITERATIONS = 12;
/** The optimiser compares nearby values of J, so the stages must be solved almost to rounding. */
const NEWTON_TOLERANCE = 1e-12;
/** While corrections are larger than this, the Jacobian is taken afresh. */
const FRESH_JACOBIAN_ABOVE = 1e-3;
/** Brings the second-order estimate down to the size of the fourth-order one of the explicit method. */
const ESTIMATE_SCALE = 0.1;

/**
 * Radau IIA with two stages: third order, L-stable, with positive weights (Hairer and Wanner, Solving Ordinary
 * Differential Equations II, IV.5 and IV.8). Unknowns are ordered by state and then by stage, which keeps bands narrow.
 */
export class Radau implements Stepper {
  readonly stride: number;
  readonly errorOrder = 3;
  readonly error: Float64Array;
  readonly past?: Past;
  private readonly jacobianKernel: BoundRecordKernel;
  private readonly jacobian: Float64Array;
  private readonly matrix: Float64Array;
  private readonly pivots: Int32Array;
  private readonly vector: Float64Array;
  private readonly stageRates: Float64Array[];
  private readonly gradient: Float64Array;

  constructor(private readonly problem: ControlProblem) {
    const { states, width, formulation, constants, delays } = problem;
    this.stride = 2 * width + states;
    this.past = delays.length > 0 ? new Past(problem, this.stride, true) : undefined;
    this.error = zeros(states);
    this.jacobianKernel = new BoundRecordKernel(formulation.jacobian, constants);
    this.jacobian = zeros(states * states);
    this.matrix = zeros(4 * states * states);
    this.pivots = new Int32Array(2 * states);
    this.vector = zeros(2 * states);
    this.stageRates = NODES.map(() => zeros(states));
    this.gradient = zeros(width - 1);
  }

  forward(data: Float64Array, at: number): void {
    const { states, width, rates } = this.problem;
    const { vector, error } = this;
    const [first, last] = this.stageRates;
    const next = at + this.stride;
    placeStage(data, at, next, this.stageAt(at, 0), NODES[0], 1 + states, width);
    for (let stage = 0; stage < 2; stage++) data.copyWithin(this.stageAt(at, stage) + 1, at + 1, at + 1 + states);
    for (let stage = 0; stage < 2; stage++) this.past?.recall(data, this.stageAt(at, stage));
    if (!this.solveStages(data, at)) {
      error.fill(NaN);
      return;
    }
    rates.run(data, next, last);
    data.set(last, next + width);

    // The rates at the start, against those that the stages predict there; the solve damps the stiff parts.
    const weight = ESTIMATE_SCALE * (data[next] - data[at]);
    for (let i = 0; i < states; i++) {
      vector[2 * i] = vector[2 * i + 1] = weight * (data[at + width + i] - 1.5 * first[i] + 0.5 * last[i]);
    }
    solve(this.matrix, 2 * states, this.pivots, vector);
    for (let i = 0; i < states; i++) error[i] = vector[2 * i + 1];
  }

  backward(data: Float64Array, at: number, adjoint: Float64Array, byControls: Float64Array): number {
    const { states, controls, hamiltonianGradient } = this.problem;
    const { vector, gradient } = this;
    const [stageAdjoint] = this.stageRates;
    const h = data[at + this.stride] - data[at];
    if (!this.factorise(data, at)) return 2;
    for (let i = 0; i < states; i++) {
      vector[2 * i] = 0;
      vector[2 * i + 1] = adjoint[i];
    }
    solveTransposed(this.matrix, 2 * states, this.pivots, vector);
    for (let i = 0; i < states; i++) adjoint[i] = vector[2 * i] + vector[2 * i + 1];

    byControls.fill(0);
    for (let stage = 0; stage < 2; stage++) {
      const [a, b] = [h * COEFFICIENTS[0][stage], h * COEFFICIENTS[1][stage]];
      for (let i = 0; i < states; i++) stageAdjoint[i] = a * vector[2 * i] + b * vector[2 * i + 1];
      hamiltonianGradient.run(data, this.stageAt(at, stage), gradient, stageAdjoint);
      this.past?.credit(data, this.stageAt(at, stage), gradient, 1);
      for (let j = 0; j < controls; j++) {
        byControls[j] += (1 - NODES[stage]) * gradient[states + j];
        byControls[controls + j] += NODES[stage] * gradient[states + j];
      }
    }
    return 1;
  }

  /** The second stage is the end of the step. */
  private stageAt(at: number, stage: number): number {
    return stage === 0 ? at + this.problem.width + this.problem.states : at + this.stride;
  }

  private solveStages(data: Float64Array, at: number): boolean {
    let correction = Infinity;
    for (let iteration = 0; iteration < NEWTON_ITERATIONS; iteration++) {
      if ((correction > FRESH_JACOBIAN_ABOVE || iteration > 4) && !this.factorise(data, at)) return false;
      correction = this.correctStages(data, at);
      if (!(correction > NEWTON_TOLERANCE)) return correction >= 0;
    }
    return false;
  }

  /** One step of Newton's method. Returns its size relative to the state's. */
  private correctStages(data: Float64Array, at: number): number {
    const { states, compartments, rates } = this.problem;
    const { vector, stageRates } = this;
    const h = data[at + this.stride] - data[at];
    for (let stage = 0; stage < 2; stage++) rates.run(data, this.stageAt(at, stage), stageRates[stage]);
    for (let stage = 0; stage < 2; stage++) {
      const [a, b] = COEFFICIENTS[stage];
      const record = this.stageAt(at, stage);
      for (let i = 0; i < states; i++) {
        vector[2 * i + stage] =
          data[at + 1 + i] - data[record + 1 + i] + h * (a * stageRates[0][i] + b * stageRates[1][i]);
      }
    }
    solve(this.matrix, 2 * states, this.pivots, vector);

    let largest = Number.MIN_VALUE;
    for (let i = 0; i < compartments; i++) largest = Math.max(largest, Math.abs(data[at + 1 + i]));
    let correction = 0;
    for (let stage = 0; stage < 2; stage++) {
      const record = this.stageAt(at, stage);
      for (let i = 0; i < states; i++) {
        const change = vector[2 * i + stage];
        data[record + 1 + i] += change;
        // Rounding in the largest compartment leaks into the others.
        const size = Math.abs(data[record + 1 + i]) + 1e-3 * largest;
        if (i < compartments) correction = Math.max(correction, Math.abs(change) / size);
      }
    }
    return correction;
  }

  private factorise(data: Float64Array, at: number): boolean {
    const { states } = this.problem;
    const { matrix, jacobian } = this;
    const size = 2 * states;
    const h = data[at + this.stride] - data[at];
    for (let stage = 0; stage < 2; stage++) {
      this.jacobianKernel.run(data, this.stageAt(at, stage), jacobian);
      const [a, b] = [h * COEFFICIENTS[0][stage], h * COEFFICIENTS[1][stage]];
      for (let i = 0; i < states; i++) {
        for (let k = 0; k < states; k++) {
          matrix[2 * i * size + 2 * k + stage] = -a * jacobian[i * states + k];
          matrix[(2 * i + 1) * size + 2 * k + stage] = -b * jacobian[i * states + k];
        }
      }
    }
    for (let i = 0; i < size; i++) matrix[i * size + i] += 1;
    return factorise(matrix, size, this.pivots);
  }
}
