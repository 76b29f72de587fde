/**
 * A primal-dual interior-point method for a constrained problem on one mesh (Wächter and Biegler, Math. Program. 106,
 * 2006). With slacks s for the inequalities g ≤ 0, it follows the minima of
 *
 *   J(u) − τ Σ w log(u − lower) − τ Σ w log(upper − u) − τ Σ w log s,   subject to g(u) + s = 0,
 *
 * as τ falls to 0, where the weights w are the fractions of time that the nodes and checks stand for. Each step is
 * Newton's for the conditions of optimality, and takes one Riccati recursion however many constraints bind.
 */
import type { QuadraticModel } from '../../numerics/condense';
import { Descent } from './descent';
import { Merit } from './merit';
import { quadraticModelOf, workOfModel, workOfSolve } from './newton';
import { controlSizes } from './optimality';
import type { Guess, MeshSolution, Search } from './solve-on-mesh';

/** τ, relative to J. From the first it stays in the basin of its guess, and the last is far below the tolerance on J. */
const BARRIER = { first: 1e-3, last: 2e-7 };
const MAX_ITERATIONS = 150;
/** A step goes at most this fraction of the way to a bound. */
const FRACTION_TO_BOUNDARY = 0.99;
/** Each bound is relaxed by this fraction of its scale, so that an equality has an interior. */
const RELAXATION = 1e-7;
const FEASIBLE = 1e-6;
/** The gradient and the constraints are exact at each step, so the costly second-order model may serve a few. */
const MODEL_LIFE = 1.5;
const MAX_BACKTRACKS = 12;
const MAX_REGULARISATIONS = 25;

/** Undefined where it does not converge. The guess needs multipliers, and should be near an optimum. */
export function solveByBarrier(search: Search, guess: Guess): MeshSolution | undefined {
  const { problem, mesh, resolution, multipliers, history } = guess;
  // A peak's level and a rate limit are kept by projection, which an interior point does not survive.
  if (!multipliers || problem.formulation.hasPeak || mesh.rateLimits.length > 0) return undefined;
  const merit = new Merit(problem, mesh, resolution, { ...multipliers, penalty: 0 });
  if (merit.evaluate(guess.controls) === Infinity) return undefined;
  const scale = search.scaleOf(merit.objective);
  const afterStep = (work: number, decrease: number) => {
    search.record(history, merit.objective, Math.abs(decrease));
    search.spend(work);
    return search.isExhausted;
  };
  const method = new BarrierMethod(merit, guess.controls, { scale, afterStep });
  const descent = new Descent(merit, method.controls);
  if (!method.run() || !descent.refresh()) return undefined;
  const { violation, slackness } = merit.updateMultipliers();
  return {
    ...guess,
    ...{ descent, violation, slackness, objective: merit.objective, controls: method.controls, outcome: 'optimal' },
    remainingDecrease: 5 * BARRIER.last * scale,
    shifts: descent.preconditioner.shifts,
    multipliers: { ...merit.multipliers, penalty: multipliers.penalty },
  };
}

interface BarrierRule {
  scale: number;
  /** Called after each step with its work and the decrease that it predicted. True ends the search. */
  afterStep(work: number, decrease: number): boolean;
}

/** Complementary pairs come in order: each control's lower bound, each one's upper bound, then the inequalities. */
class BarrierMethod {
  readonly controls: Float64Array;
  private readonly size: number;
  private readonly weights: Float64Array;
  private readonly scales: Float64Array;
  private readonly slack: Float64Array;
  private readonly dual: Float64Array;
  private readonly gradient: Float64Array;
  private barrier: number;
  private regularisation = 0;
  /** The second-order model, and the sum of the lengths of the steps that it has served. */
  private model?: QuadraticModel;
  private age = 0;
  /** Pairs of infeasibility and barrier function that no later point may be worse than in both (Fletcher and Leyffer, 2002). */
  private filter: [number, number][] = [];

  /** `merit` has no penalty, so it is the Lagrangian. Its multipliers are a first guess, and hold the result. */
  constructor(
    private readonly merit: Merit,
    guess: Float64Array,
    private readonly rule: BarrierRule,
  ) {
    const { mesh, problem } = merit;
    this.size = mesh.size;
    this.barrier = BARRIER.first * rule.scale;
    this.controls = guess.slice();
    const ofBounds = Array.from(
      guess,
      (_, i) => mesh.weights[Math.floor(i / mesh.controls)] / (problem.span * mesh.controls),
    );
    const { fractions, scales } = merit.inequalities;
    this.weights = Float64Array.from([...ofBounds, ...ofBounds, ...fractions]);
    this.scales = scales;
    [this.slack, this.dual] = [0, 0].map(() => new Float64Array(this.weights.length));
    this.gradient = new Float64Array(mesh.size);
  }

  /** Whether it converged. */
  run(): boolean {
    const { merit, controls, rule, slack, dual, weights, size } = this;
    const { lower, upper } = merit.mesh;
    if (merit.evaluate(controls) === Infinity || !merit.differentiate(this.gradient)) return false;
    // The start is on the central path where a dual is known, and else a little inside.
    const centred = (k: number, known: number, range: number) =>
      Math.min((this.barrier * weights[k]) / known, Math.sqrt(BARRIER.first) * range);
    const sizes = controlSizes(merit.mesh, controls);
    controls.forEach((value, i) => {
      const [slope, range] = [this.gradient[i], Math.min(upper[i] - lower[i], sizes[i % sizes.length])];
      const margin = centred(i, Math.abs(slope), range / 4);
      controls[i] = Math.min(upper[i] - margin, Math.max(lower[i] + margin, value));
      // A control with equal bounds gets a tiny range, since the method needs an interior.
      [slack[i], slack[size + i]] = [controls[i] - lower[i] || 1e-30, upper[i] - controls[i] || 1e-30];
    });
    if (merit.evaluate(controls) === Infinity) return false;
    const multipliers = merit.totalMultipliers;
    this.excesses().forEach((g, r) => {
      const at = 2 * size + r;
      slack[at] = Math.max(Math.abs(g), centred(at, multipliers[r], this.scales[r]));
      dual[at] = multipliers[r];
    });
    dual.forEach((value, k) => (dual[k] = Math.max(value, (this.barrier * weights[k]) / slack[k])));

    for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
      const step = this.newtonStep();
      const length = step && this.lineSearch(step);
      if (!step || (length === undefined && this.age === 0)) return false;
      this.age += length === undefined ? Infinity : Math.max(length, MODEL_LIFE / 5);
      if (length === undefined) continue;
      const violation = this.excesses().reduce((most, g, r) => Math.max(most, g / this.scales[r]), 0);
      if (rule.afterStep(step.work, step.decrease)) return false;
      const last = BARRIER.last * rule.scale;
      if (this.barrier <= last && step.decrease <= 5 * last && violation <= FEASIBLE) return this.finish();
      if (step.decrease <= 10 * this.barrier && length > 0.3 && this.barrier > last) {
        this.barrier = Math.max(last, this.barrier * (length > 0.9 ? 0.1 : 0.3));
        this.filter = [];
      }
    }
    return false;
  }

  private excesses(): Float64Array {
    return this.merit.excesses.map((g, r) => g - RELAXATION * this.scales[r]);
  }

  private newtonStep() {
    const { merit, controls, gradient, slack, dual, weights, size, barrier } = this;
    merit.totalMultipliers = dual.subarray(2 * size);
    if (merit.evaluate(controls) === Infinity || !merit.differentiate(gradient)) return undefined;
    const [excess, objective] = [this.excesses(), merit.objective];
    const isStale = !this.model || this.age >= MODEL_LIFE;
    if (isStale) this.age = 0;
    const model = (this.model = this.model && !isStale ? this.model : quadraticModelOf(merit, controls));
    const { chain } = model;
    const hessians = model.hessians.slice();
    const rows = model.hinges.toSorted((a, b) => a.stage - b.stage);
    const { width } = chain;

    // With the slacks and duals eliminated, each pair adds dual/slack to the curvature along its row.
    const gradients = new Float64Array(chain.gradients.length);
    const residual = (k: number) => (barrier * weights[k]) / slack[k];
    for (let i = 0; i < size; i++) {
      const at = chain.indexOf(i);
      hessians[at * width + (at % width)] += dual[i] / slack[i] + dual[size + i] / slack[size + i];
      gradients[at] = gradient[i] - residual(i) + residual(size + i);
    }
    rows.forEach(({ stage, row }, r) => {
      const k = 2 * size + r;
      const curvature = dual[k] / slack[k];
      const slope = residual(k) - dual[k] + curvature * (excess[r] + slack[k]);
      for (let i = 0; i < width; i++) {
        if (row[i] === 0) continue;
        const [first, factor] = [(stage * width + i) * width, curvature * row[i]];
        gradients[stage * width + i] += slope * row[i];
        for (let j = 0; j < width; j++) hessians[first + j] += factor * row[j];
      }
    });

    let solves = 0;
    this.regularisation = this.regularisation > barrier / 10 ? this.regularisation / 3 : 0;
    for (; ; this.regularisation = Math.max(5 * this.regularisation, barrier)) {
      if (++solves > MAX_REGULARISATIONS) return undefined;
      chain.hessians.set(hessians);
      chain.gradients.set(gradients);
      for (let i = 0; i < size; i++) {
        const at = chain.indexOf(i);
        chain.hessians[at * width + (at % width)] +=
          (this.regularisation * weights[i]) / (slack[i] + slack[size + i]) ** 2;
      }
      if (chain.solve()) break;
    }

    const { solution } = chain;
    const slackStep = slack.map((value, k) => {
      if (k < 2 * size) return (k < size ? 1 : -1) * solution[chain.indexOf(k % size)];
      const { stage, row } = rows[k - 2 * size];
      return -row.reduce(
        (total, entry, i) => total + entry * solution[stage * width + i],
        excess[k - 2 * size] + value,
      );
    });
    const dualStep = dual.map((value, k) => residual(k) - value - (value * slackStep[k]) / slack[k]);
    const decrease = -gradients.reduce((total, slope, i) => total + slope * solution[i], 0);
    const work = (isStale ? workOfModel(merit) : 0) + solves * workOfSolve(chain.stages, width, rows.length);
    return { slackStep, dualStep, decrease, work, before: this.measure(objective, excess, slack) };
  }

  /** The infeasibility Σ w |g + s|, and the barrier function. */
  private measure(objective: number, excess: Float64Array, slack: Float64Array): [number, number] {
    const { weights, size, scales } = this;
    const infeasibility = excess.reduce(
      (total, g, r) => total + (weights[2 * size + r] * Math.abs(g + slack[2 * size + r])) / scales[r],
      0,
    );
    return [infeasibility, slack.reduce((total, s, k) => total - this.barrier * weights[k] * Math.log(s), objective)];
  }

  /** Takes the step, or a part of it, and returns its length. */
  private lineSearch({
    slackStep,
    dualStep,
    before,
  }: NonNullable<ReturnType<BarrierMethod['newtonStep']>>): number | undefined {
    const { merit, controls, slack, dual, size, rule } = this;
    const longest = (values: Float64Array, steps: Float64Array) =>
      steps.reduce(
        (length, step, k) => (step < 0 ? Math.min(length, (-FRACTION_TO_BOUNDARY * values[k]) / step) : length),
        1,
      );
    const noise = 1e-12 * rule.scale;
    let length = longest(slack, slackStep);
    for (let backtracks = 0; backtracks < MAX_BACKTRACKS; backtracks++, length /= 2) {
      const trial = controls.map((value, i) => merit.mesh.clip(i, value + length * slackStep[i]));
      if (merit.evaluate(trial) === Infinity) continue;
      const excess = this.excesses();
      // A slack that the curvature of its constraint has left too small is raised, which can only help.
      const slacks = slack.map((s, k) => Math.max(s + length * slackStep[k], k < 2 * size ? 0 : -excess[k - 2 * size]));
      const [infeasibility, value] = this.measure(merit.objective, excess, slacks);
      const improves = ([theta, phi]: [number, number]) => infeasibility < (1 - 1e-5) * theta || value <= phi + noise;
      if (infeasibility > Math.max(0.1, 2 * before[0]) || ![before, ...this.filter].every(improves)) continue;
      if (value > before[1] + noise) this.filter.push(before);
      controls.set(trial);
      slack.set(slacks);
      if (backtracks > 0) this.age = Infinity;
      const dualLength = longest(dual, dualStep);
      dual.forEach((each, k) => (dual[k] = each + dualLength * dualStep[k]));
      return length;
    }
    return undefined;
  }

  /** Puts each control that a bound holds on that bound. */
  private finish(): boolean {
    const { controls, slack, dual, weights, size, merit, rule } = this;
    const { lower, upper } = merit.mesh;
    const isHeld = (k: number, range: number) =>
      slack[k] < 1e-4 * range && dual[k] * range > 1e-4 * weights[k] * rule.scale;
    controls.forEach((value, i) => {
      const range = upper[i] - lower[i];
      controls[i] = isHeld(i, range) ? lower[i] : isHeld(size + i, range) ? upper[i] : value;
    });
    merit.totalMultipliers = dual
      .subarray(2 * size)
      .map((y, r) => (slack[2 * size + r] > 1e-3 * this.scales[r] ? 0 : y));
    return true;
  }
}
