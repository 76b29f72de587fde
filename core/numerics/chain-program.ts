import type { RiccatiChain } from './riccati';

/** Adds weight·max(0, offset + row·z)²/2 to a stage's cost, less its tangent at z = 0. */
export interface Hinge {
  stage: number;
  row: Float64Array;
  offset: number;
  weight: number;
  /** Its part in the barrier, as `ChainProgram.shares`. */
  share: number;
}

/** A quadratic programme on the inputs of a `RiccatiChain`, all of them in one vector. */
export interface ChainProgram {
  /** With its transitions filled in. */
  chain: RiccatiChain;
  hessians: Float64Array;
  gradient: Float64Array;
  /** Added to the Hessian's diagonal. */
  damping: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  hinges: readonly Hinge[];
  /** Each input's part in the barrier; together about 1. */
  shares: Float64Array;
  /** The first point is 0, moved this share of the range inside the bounds. */
  inset: number;
}

const MOST_ITERATIONS = 60;
/** Iterates stay this share of the way from the boundary. */
const TO_BOUNDARY = 0.995;
const FASTEST_FALL = 0.03;
const MOST_CONVEXIFICATIONS = 30;

/**
 * A primal-dual interior-point method (Nocedal and Wright, Numerical Optimization, 16.6), which follows the barrier from
 * `first` down to `last`, both in units of the cost. Where the programme is not convex it finds a local minimum.
 * Returns the inputs, the cost there, and how many times the chain was solved.
 */
export function solveChainProgram(
  program: ChainProgram,
  first: number,
  last: number,
): { inputs: Float64Array; cost: number; solves: number } {
  const path = new CentralPath(program, first);
  for (let iteration = 0, barrier = first; iteration < MOST_ITERATIONS; iteration++) {
    const length = path.step(barrier);
    const reached = path.complementarity();
    if (length === 0 || (reached <= last && length > 0.9)) break;
    barrier = Math.max(last / 4, reached * Math.max(FASTEST_FALL, (1 - length) ** 2));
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
  private readonly force: Float64Array;
  private readonly slackStep: Float64Array;
  private readonly forceStep: Float64Array;
  private convexifier = 0;

  constructor(
    private readonly program: ChainProgram,
    barrier: number,
  ) {
    const { lower, upper, shares, hinges, gradient, chain, inset } = program;
    const size = lower.length;
    [this.slack, this.force, this.slackStep, this.forceStep] = [0, 0, 0, 0].map(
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
      // An input with no room gets a sliver, since the method needs an interior.
      const [below, above] = [input - lower[i] || 1e-30, upper[i] - input || 1e-30];
      [this.slack[i], this.slack[size + i]] = [below, above];
      this.force[i] = (barrier * shares[i]) / below + Math.max(0, gradient[i]);
      this.force[size + i] = (barrier * shares[i]) / above + Math.max(0, -gradient[i]);
    });
    hinges.forEach(({ offset, weight, share }, r) => {
      // The hinge's two sides differ by its argument, and their product is on the central path.
      const product = (barrier * share) / weight;
      const larger = (Math.abs(offset) + Math.sqrt(offset * offset + 4 * product)) / 2;
      this.force[2 * size + r] = offset > 0 ? larger : product / larger;
      this.slack[2 * size + r] = offset > 0 ? product / larger : larger;
    });
    chain.simulate(this.inputs, this.stageValues);
  }

  /** One Newton step toward the central point for `barrier`. Returns its length. */
  step(barrier: number): number {
    const { inputs, stageValues, slack, force, slackStep, forceStep } = this;
    const { chain } = this.program;
    if (!this.solveConvexified(barrier)) return 0;
    this.findPairSteps(barrier);
    let length = 1;
    for (let i = 0; i < slack.length; i++) {
      if (slackStep[i] < 0) length = Math.min(length, (-TO_BOUNDARY * slack[i]) / slackStep[i]);
      if (forceStep[i] < 0) length = Math.min(length, (-TO_BOUNDARY * force[i]) / forceStep[i]);
    }
    for (let i = 0; i < slack.length; i++) {
      slack[i] += length * slackStep[i];
      force[i] += length * forceStep[i];
    }
    for (let i = 0; i < inputs.length; i++) inputs[i] += length * slackStep[i];
    for (let i = 0; i < stageValues.length; i++) stageValues[i] += length * chain.solution[i];
    return length;
  }

  /** The barrier that the present point belongs to, on average. */
  complementarity(): number {
    const { hinges, shares } = this.program;
    const bounds = 2 * shares.length;
    let [total, weight] = [0, 0];
    this.slack.forEach((slack, i) => {
      total += slack * this.force[i] * (i < bounds ? 1 : hinges[i - bounds].weight);
      weight += i < bounds ? shares[i % shares.length] : hinges[i - bounds].share;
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

  private solveConvexified(barrier: number): boolean {
    this.assemble(barrier);
    this.convexifier = this.convexifier > barrier ? this.convexifier / 3 : 0;
    for (let attempt = 0; attempt < MOST_CONVEXIFICATIONS; attempt++) {
      this.solves++;
      this.loadChain();
      if (this.program.chain.solve()) return true;
      this.convexifier = Math.max(6 * this.convexifier, barrier);
    }
    return false;
  }

  /** Solving destroys the chain's copy of the system. The convexifier holds the step near the present point. */
  private loadChain(): void {
    const { chain, shares } = this.program;
    const { width } = chain;
    chain.hessians.set(this.systemHessians);
    chain.gradients.set(this.systemGradients);
    for (let i = 0; this.convexifier > 0 && i < shares.length; i++) {
      const [at, range] = [chain.placeOf(i), this.slack[i] + this.slack[shares.length + i]];
      chain.hessians[at * width + (at % width)] += (this.convexifier * shares[i]) / range ** 2;
    }
  }

  /** The Newton system for the step, with the pairs eliminated. */
  private assemble(barrier: number): void {
    const { chain, hessians, gradient, damping, hinges, shares } = this.program;
    const { inputs, stageValues, slack, force, systemHessians, systemGradients } = this;
    const { width } = chain;
    const size = inputs.length;
    systemHessians.set(hessians);
    for (let stage = 0; stage < stageValues.length; stage += width) {
      for (let i = stage; i < stage + width; i++)
        systemGradients[i] = dot(hessians, i * width, stageValues, stage, width);
    }
    for (let i = 0; i < size; i++) {
      const at = chain.placeOf(i);
      const below = slack[i];
      const above = slack[size + i];
      systemHessians[at * width + (at % width)] += damping[i] + force[i] / below + force[size + i] / above;
      systemGradients[at] += gradient[i] + damping[i] * inputs[i] + barrier * shares[i] * (1 / above - 1 / below);
    }
    for (let r = 0, at = 2 * size; r < hinges.length; r++, at++) {
      const { stage, row, weight, offset } = hinges[r];
      const stiffness = (weight * force[at]) / (force[at] + slack[at]);
      const push = weight * (force[at] - Math.max(0, offset)) + stiffness * this.hingeResidual(hinges[r], at, barrier);
      for (let i = 0; i < width; i++) {
        if (row[i] === 0) continue;
        const [first, factor] = [(stage * width + i) * width, stiffness * row[i]];
        systemGradients[stage * width + i] += push * row[i];
        for (let j = 0; j < width; j++) systemHessians[first + j] += factor * row[j];
      }
    }
  }

  private findPairSteps(barrier: number): void {
    const { chain, hinges, shares } = this.program;
    const { slack, force, slackStep, forceStep } = this;
    const size = shares.length;
    for (let i = 0; i < 2 * size; i++) {
      slackStep[i] = i < size ? chain.solution[chain.placeOf(i)] : -slackStep[i - size];
      forceStep[i] = (barrier * shares[i % size] - force[i] * slackStep[i]) / slack[i] - force[i];
    }
    hinges.forEach((hinge, r) => {
      const at = 2 * size + r;
      const change = this.along(hinge, chain.solution) + this.hingeResidual(hinge, at, barrier);
      forceStep[at] = (change * force[at]) / (force[at] + slack[at]);
      slackStep[at] = ((barrier * hinge.share) / hinge.weight - slack[at] * forceStep[at]) / force[at] - slack[at];
    });
  }

  private hingeResidual(hinge: Hinge, at: number, barrier: number): number {
    const force = this.force[at];
    return (
      hinge.offset + this.along(hinge, this.stageValues) - force + (barrier * hinge.share) / (hinge.weight * force)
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
