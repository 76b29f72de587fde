/**
 * A primal-dual interior-point method (Nocedal and Wright, Numerical Optimization, 2006, section 16.6) for
 *
 *   minimise gᵀu + ½ Σ zₖᵀ Hₖ zₖ + hinge penalties,   subject to lower ≤ u ≤ upper,
 *
 * where the stage variables zₖ are linear in the inputs u (riccati.ts). Each iteration takes one Newton step towards
 * the central path, by a Riccati recursion. If the problem is not convex, the Hessian is regularised and a local
 * minimum is found.
 */
import type { RiccatiChain } from './riccati';

/** Adds weight · max(0, offset + row · z)² / 2, minus its tangent at z = 0, to a stage's cost. */
export interface Hinge {
  stage: number;
  row: Float64Array;
  offset: number;
  weight: number;
  /** Its weight in the barrier, like `StagewiseProgram.barrierWeights`. */
  barrierWeight: number;
}

/** A quadratic programme on the inputs of a `RiccatiChain`, all of them in one vector. */
export interface StagewiseProgram {
  /** With its transitions filled in. */
  chain: RiccatiChain;
  hessians: Float64Array;
  gradient: Float64Array;
  /** Added to the Hessian's diagonal. */
  damping: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  hinges: readonly Hinge[];
  /** Each input's weight in the barrier. They sum to about 1. */
  barrierWeights: Float64Array;
  /** The first point is 0, moved inside the bounds by this fraction of the range. */
  inset: number;
}

const MAX_ITERATIONS = 60;
/** A step goes at most this fraction of the way to the boundary. */
const FRACTION_TO_BOUNDARY = 0.995;
const MIN_BARRIER_FACTOR = 0.03;
const MAX_REGULARISATIONS = 30;

/**
 * Lowers the barrier parameter from `first` to `last`, both in units of the cost. Returns the inputs, the cost there,
 * and the number of Riccati solves.
 */
export function solveByInteriorPoint(
  program: StagewiseProgram,
  first: number,
  last: number,
): { inputs: Float64Array; cost: number; solves: number } {
  const path = new CentralPath(program, first);
  for (let iteration = 0, barrier = first; iteration < MAX_ITERATIONS; iteration++) {
    const length = path.step(barrier);
    const reached = path.complementarity();
    if (length === 0 || (reached <= last && length > 0.9)) break;
    barrier = Math.max(last / 4, reached * Math.max(MIN_BARRIER_FACTOR, (1 - length) ** 2));
  }
  return { inputs: path.inputs, cost: path.cost(), solves: path.solves };
}

/** Complementary pairs come in order: each input's lower bound, each one's upper bound, then the hinges. */
class CentralPath {
  readonly inputs: Float64Array;
  solves = 0;
  private readonly stageValues: Float64Array;
  private readonly systemHessians: Float64Array;
  private readonly systemGradients: Float64Array;
  private readonly slack: Float64Array;
  private readonly dual: Float64Array;
  private readonly slackStep: Float64Array;
  private readonly dualStep: Float64Array;
  private regularisation = 0;

  constructor(
    private readonly program: StagewiseProgram,
    barrier: number,
  ) {
    const { lower, upper, barrierWeights, hinges, gradient, chain, inset } = program;
    const size = lower.length;
    [this.slack, this.dual, this.slackStep, this.dualStep] = [0, 0, 0, 0].map(
      () => new Float64Array(2 * size + hinges.length),
    );
    this.inputs = lower.map((low, i) => {
      const margin = inset * (upper[i] - low);
      return Math.min(upper[i] - margin, Math.max(low + margin, 0));
    });
    this.stageValues = new Float64Array(chain.solution.length);
    this.systemHessians = new Float64Array(chain.hessians.length);
    this.systemGradients = new Float64Array(chain.gradients.length);
    this.inputs.forEach((input, i) => {
      // An input with equal bounds gets a tiny range, since the method needs an interior.
      const [below, above] = [input - lower[i] || 1e-30, upper[i] - input || 1e-30];
      [this.slack[i], this.slack[size + i]] = [below, above];
      this.dual[i] = (barrier * barrierWeights[i]) / below + Math.max(0, gradient[i]);
      this.dual[size + i] = (barrier * barrierWeights[i]) / above + Math.max(0, -gradient[i]);
    });
    hinges.forEach(({ offset, weight, barrierWeight }, r) => {
      // The dual and the slack differ by the hinge's argument, and their product is on the central path.
      const product = (barrier * barrierWeight) / weight;
      const larger = (Math.abs(offset) + Math.sqrt(offset * offset + 4 * product)) / 2;
      this.dual[2 * size + r] = offset > 0 ? larger : product / larger;
      this.slack[2 * size + r] = offset > 0 ? product / larger : larger;
    });
    chain.simulate(this.inputs, this.stageValues);
  }

  /** One Newton step toward the central point for `barrier`. Returns its length. */
  step(barrier: number): number {
    const { inputs, stageValues, slack, dual, slackStep, dualStep } = this;
    const { chain } = this.program;
    if (!this.solveRegularised(barrier)) return 0;
    this.findPairSteps(barrier);
    let length = 1;
    for (let i = 0; i < slack.length; i++) {
      if (slackStep[i] < 0) length = Math.min(length, (-FRACTION_TO_BOUNDARY * slack[i]) / slackStep[i]);
      if (dualStep[i] < 0) length = Math.min(length, (-FRACTION_TO_BOUNDARY * dual[i]) / dualStep[i]);
    }
    for (let i = 0; i < slack.length; i++) {
      slack[i] += length * slackStep[i];
      dual[i] += length * dualStep[i];
    }
    for (let i = 0; i < inputs.length; i++) inputs[i] += length * slackStep[i];
    for (let i = 0; i < stageValues.length; i++) stageValues[i] += length * chain.solution[i];
    return length;
  }

  /** The mean product of slack and dual: the barrier parameter of the current point. */
  complementarity(): number {
    const { hinges, barrierWeights } = this.program;
    const bounds = 2 * barrierWeights.length;
    let [total, weight] = [0, 0];
    this.slack.forEach((slack, i) => {
      total += slack * this.dual[i] * (i < bounds ? 1 : hinges[i - bounds].weight);
      weight += i < bounds ? barrierWeights[i % barrierWeights.length] : hinges[i - bounds].barrierWeight;
    });
    return total / weight;
  }

  cost(): number {
    const { chain, hessians, gradient, damping, hinges } = this.program;
    const { inputs, stageValues } = this;
    let total = inputs.reduce((sum, input, i) => sum + input * (gradient[i] + 0.5 * damping[i] * input), 0);
    for (let i = 0; i < stageValues.length; i++) {
      total += 0.5 * stageValues[i] * dot(hessians, i * chain.width, stageValues, i - (i % chain.width), chain.width);
    }
    for (const hinge of hinges) {
      const [change, before] = [this.along(hinge, stageValues), Math.max(0, hinge.offset)];
      const after = Math.max(0, hinge.offset + change);
      total += hinge.weight * (0.5 * (after - before) * (after + before) - before * change);
    }
    return total;
  }

  private solveRegularised(barrier: number): boolean {
    this.assemble(barrier);
    this.regularisation = this.regularisation > barrier ? this.regularisation / 3 : 0;
    for (let attempt = 0; attempt < MAX_REGULARISATIONS; attempt++) {
      this.solves++;
      this.loadChain();
      if (this.program.chain.solve()) return true;
      this.regularisation = Math.max(6 * this.regularisation, barrier);
    }
    return false;
  }

  /** Solving overwrites the chain's copy of the system, so it is loaded again for each regularisation. */
  private loadChain(): void {
    const { chain, barrierWeights } = this.program;
    const { width } = chain;
    chain.hessians.set(this.systemHessians);
    chain.gradients.set(this.systemGradients);
    for (let i = 0; this.regularisation > 0 && i < barrierWeights.length; i++) {
      const [at, range] = [chain.indexOf(i), this.slack[i] + this.slack[barrierWeights.length + i]];
      chain.hessians[at * width + (at % width)] += (this.regularisation * barrierWeights[i]) / range ** 2;
    }
  }

  /** The Newton system for the step, with the slacks and duals eliminated. */
  private assemble(barrier: number): void {
    const { chain, hessians, gradient, damping, hinges, barrierWeights } = this.program;
    const { inputs, stageValues, slack, dual, systemHessians, systemGradients } = this;
    const { width } = chain;
    const size = inputs.length;
    systemHessians.set(hessians);
    for (let stage = 0; stage < stageValues.length; stage += width) {
      for (let i = stage; i < stage + width; i++)
        systemGradients[i] = dot(hessians, i * width, stageValues, stage, width);
    }
    for (let i = 0; i < size; i++) {
      const at = chain.indexOf(i);
      const below = slack[i];
      const above = slack[size + i];
      systemHessians[at * width + (at % width)] += damping[i] + dual[i] / below + dual[size + i] / above;
      systemGradients[at] +=
        gradient[i] + damping[i] * inputs[i] + barrier * barrierWeights[i] * (1 / above - 1 / below);
    }
    for (let r = 0, at = 2 * size; r < hinges.length; r++, at++) {
      const { stage, row, weight, offset } = hinges[r];
      const curvature = (weight * dual[at]) / (dual[at] + slack[at]);
      const slope = weight * (dual[at] - Math.max(0, offset)) + curvature * this.hingeResidual(hinges[r], at, barrier);
      for (let i = 0; i < width; i++) {
        if (row[i] === 0) continue;
        const [first, factor] = [(stage * width + i) * width, curvature * row[i]];
        systemGradients[stage * width + i] += slope * row[i];
        for (let j = 0; j < width; j++) systemHessians[first + j] += factor * row[j];
      }
    }
  }

  private findPairSteps(barrier: number): void {
    const { chain, hinges, barrierWeights } = this.program;
    const { slack, dual, slackStep, dualStep } = this;
    const size = barrierWeights.length;
    for (let i = 0; i < 2 * size; i++) {
      slackStep[i] = i < size ? chain.solution[chain.indexOf(i)] : -slackStep[i - size];
      dualStep[i] = (barrier * barrierWeights[i % size] - dual[i] * slackStep[i]) / slack[i] - dual[i];
    }
    hinges.forEach((hinge, r) => {
      const at = 2 * size + r;
      const change = this.along(hinge, chain.solution) + this.hingeResidual(hinge, at, barrier);
      dualStep[at] = (change * dual[at]) / (dual[at] + slack[at]);
      slackStep[at] =
        ((barrier * hinge.barrierWeight) / hinge.weight - slack[at] * dualStep[at]) / dual[at] - slack[at];
    });
  }

  private hingeResidual(hinge: Hinge, at: number, barrier: number): number {
    const dual = this.dual[at];
    return (
      hinge.offset +
      this.along(hinge, this.stageValues) -
      dual +
      (barrier * hinge.barrierWeight) / (hinge.weight * dual)
    );
  }

  private along({ stage, row }: Hinge, values: Float64Array): number {
    return dot(row, 0, values, stage * row.length, row.length);
  }
}

function dot(a: Float64Array, aAt: number, b: Float64Array, bAt: number, length: number): number {
  let total = 0;
  for (let i = 0; i < length; i++) total += a[aAt + i] * b[bAt + i];
  return total;
}
