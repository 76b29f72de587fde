/**
 * A primal-dual interior-point method on one mesh (Nocedal and Wright, Numerical Optimization, 2006, chapter 19). With
 * slacks s for the inequalities g ≤ 0, which include `maxRate` and a peak's level, it follows the minima of
 *
 *   J(u) − τ Σ w log(u − lower) − τ Σ w log(upper − u) − τ Σ w log s,   subject to g(u) + s = 0,
 *
 * as τ falls to 0, where the weights w are the fractions of time that the nodes and checks stand for. Each step is
 * Newton's for the conditions of optimality, and takes one Riccati recursion however many constraints bind. Singular
 * arcs and path constraints do not slow it, as they do quasi-Newton steps.
 */
import { clamp } from '../../numerics/vector';
import { zeros } from '../../numerics/zeros';
import { DenseModel } from './dense-model';
import { Descent } from './descent';
import { Merit } from './merit';
import { controlSizes } from './optimality';
import { QuadraticModel, type NewtonModel } from './quadratic-model';
import { rateInequalitiesOf, type RateInequality } from './rate-limited-steps';
import type { Guess, MeshSolution, Search } from './solve-on-mesh';

/**
 * τ, relative to J. From the highest, the search stays in the basin of its guess. `enough` is far below the tolerance
 * on J. A few more steps toward the last bring controls that matter little, as after an epidemic, to their bounds.
 */
const BARRIER = { highest: 1e-3, lowestFirst: 1e-5, enough: 2e-7, last: 1e-10 };
/** The first τ, as a fraction of the guess's error. */
const FIRST_BARRIER = 0.3;
const MAX_ITERATIONS = 150;
const POLISHING_STEPS = 8;
/** A step goes at most this fraction of the way to a bound. */
const FRACTION_TO_BOUNDARY = 0.99;
/** Each inequality is relaxed by this multiple of the relative τ, so that an equality has an interior. */
const RELAXATION = 0.5;
const FEASIBLE = 1e-6;
/** A control is put on a bound from at most this fraction of its range away. */
const MAX_SNAP = 1e-4;
/** The gradient and the constraints are exact at each step, so the costly second-order model may serve a few. */
const MODEL_LIFE = 1.5;
/** The line search prices |g + s| at this multiple of its dual. Any above 1 makes a Newton step a descent. */
const PENALTY = 1.5;
const MAX_BACKTRACKS = 12;
const MAX_REGULARISATIONS = 25;

/** Undefined unless it converges. The guess needs multipliers, and `error` is about the relative error of its J. */
export function solveByBarrier(search: Search, guess: Guess, error: number): MeshSolution | undefined {
  const { problem, mesh, resolution, multipliers, history } = guess;
  const merit = multipliers && new Merit(problem, mesh, resolution, { ...multipliers, penalty: 0 });
  if (!merit || merit.evaluate(guess.controls) === Infinity) return undefined;
  const scale = search.scaleOf(merit.objective);
  const afterStep = (work: number, decrease: number) => {
    search.record(history, merit.objective, Math.abs(decrease));
    search.spend(work);
    return search.isExhausted;
  };
  const first = clamp(FIRST_BARRIER * error, BARRIER.lowestFirst, BARRIER.highest);
  const result = new BarrierMethod(merit, guess.controls, { scale, first, afterStep }).run();
  if (!result) return undefined;
  const { controls } = result;
  merit.totalMultipliers = result.multipliers;
  const descent = new Descent(merit, controls);
  if (!descent.refresh()) return undefined;
  const { violation, slackness } = merit.updateMultipliers();
  return {
    ...guess,
    ...{ descent, violation, slackness, objective: merit.objective, controls, outcome: 'optimal' },
    remainingDecrease: 5 * BARRIER.enough * scale,
    shifts: descent.preconditioner.shifts,
    multipliers: { ...merit.multipliers, penalty: multipliers.penalty },
  };
}

interface BarrierRule {
  /** The size of J, and the first τ relative to it. */
  scale: number;
  first: number;
  /** Called after each step with its work and the decrease that it predicted. True ends the search. */
  afterStep(work: number, decrease: number): boolean;
}

interface BarrierResult {
  controls: Float64Array;
  /** As in `Merit.totalMultipliers`. */
  multipliers: Float64Array;
}

interface Step {
  slack: Float64Array;
  dual: Float64Array;
  decrease: number;
  work: number;
  /** Each g, and J, where the step starts. */
  excess: Float64Array;
  objective: number;
}

/** Complementary pairs come in order: each control's lower bound, each one's upper bound, then the inequalities. */
class BarrierMethod {
  private readonly controls: Float64Array;
  private readonly size: number;
  private readonly model: NewtonModel;
  private readonly rates: RateInequality[];
  /** For each inequality: its interval and gradient, and its scale. */
  private readonly rows: NewtonModel['rows'];
  private readonly scales: number[];
  /** For each pair. */
  private readonly weights: Float64Array;
  private readonly slack: Float64Array;
  private readonly dual: Float64Array;
  private readonly gradient: Float64Array;
  private barrier: number;
  private regularisation = 0;
  /** The sum of the lengths of the steps that the model has served. */
  private age = Infinity;

  /** `merit` has no penalty, so it is the Lagrangian. Its multipliers are a first guess. */
  constructor(
    private readonly merit: Merit,
    guess: Float64Array,
    private readonly rule: BarrierRule,
  ) {
    const { mesh, problem } = merit;
    this.size = mesh.size;
    this.barrier = rule.first * rule.scale;
    this.controls = guess.slice();
    this.model = problem.delays.length > 0 ? new DenseModel(merit) : new QuadraticModel(merit);
    this.rates = rateInequalitiesOf(merit);
    this.rows = [...this.model.rows, ...this.rates.map((rate) => this.model.rowOf(rate))];
    const inequalities = [...merit.inequalities, ...this.rates];
    const ofBounds = guess.map((_, i) => mesh.weights[Math.floor(i / mesh.controls)] / (problem.span * mesh.controls));
    this.weights = Float64Array.from([...ofBounds, ...ofBounds, ...inequalities.map(({ weight }) => weight)]);
    this.scales = inequalities.map(({ scale }) => scale);
    [this.slack, this.dual] = [0, 0].map(() => new Float64Array(this.weights.length));
    this.gradient = new Float64Array(mesh.size);
  }

  /** Undefined unless it converges. */
  run(): BarrierResult | undefined {
    const { rule } = this;
    if (!this.start()) return undefined;
    const [enough, last] = [BARRIER.enough * rule.scale, BARRIER.last * rule.scale];
    let solved: BarrierResult | undefined;
    for (let left = MAX_ITERATIONS; left > 0; left--) {
      const step = this.newtonStep();
      if (!step) break;
      const price = this.priceOf(step.excess, this.slack, step);
      const length = this.lineSearch(step);
      if (length === undefined && this.age === 0) break;
      this.age += length === undefined ? Infinity : Math.max(length, MODEL_LIFE / 5);
      if (length === undefined) continue;
      const violation = this.excesses(this.controls).reduce((most, g, r) => Math.max(most, g / this.scales[r]), 0);
      if (rule.afterStep(step.work, step.decrease)) break;
      if (this.barrier <= enough && step.decrease <= 5 * enough && violation <= FEASIBLE) {
        if (!solved) left = POLISHING_STEPS;
        solved = this.result();
        if (this.barrier <= last && step.decrease <= 5 * last) break;
      }
      const isCentred = step.decrease <= 10 * this.barrier && price <= 30 * this.barrier && length > 0.3;
      if (isCentred) this.barrier = Math.max(last, this.barrier * (length > 0.9 ? 0.1 : 0.3));
    }
    return solved;
  }

  /** Moves to the central path where a dual is known, and else a little inside. */
  private start(): boolean {
    const { merit, controls, slack, dual, weights, size, barrier } = this;
    const { mesh } = merit;
    const { lower, upper } = mesh;
    if (!merit.differentiate(this.gradient)) return false;
    const centred = (k: number, known: number, range: number) =>
      Math.min((barrier * weights[k]) / known, Math.sqrt(this.rule.first) * range);
    const sizes = controlSizes(mesh, controls);
    const margins = controls.map((_, i) =>
      centred(i, Math.abs(this.gradient[i]), Math.min(upper[i] - lower[i], sizes[i % sizes.length]) / 4),
    );
    controls.forEach((value, i) => (controls[i] = clamp(value, lower[i] + margins[i], upper[i] - margins[i])));
    mesh.limitRates(controls);
    // A control with equal bounds gets a tiny range, since the method needs an interior.
    controls.forEach((value, i) => {
      slack[i] = Math.max(value - lower[i], margins[i] / 2) || 1e-30;
      slack[size + i] = Math.max(upper[i] - value, margins[i] / 2) || 1e-30;
    });
    if (merit.evaluate(controls) === Infinity) return false;
    dual.set(merit.totalMultipliers, 2 * size);
    this.excesses(controls).forEach((g, r) => {
      const at = 2 * size + r;
      slack[at] = Math.max(Math.abs(g), centred(at, dual[at], this.scales[r]));
    });
    dual.forEach((value, k) => (dual[k] = Math.max(value, (barrier * weights[k]) / slack[k])));
    return true;
  }

  /** Each g, after the merit has been evaluated at `controls`. */
  private excesses(controls: Float64Array): Float64Array {
    const excess = zeros(this.rows.length);
    excess.set(this.merit.excesses);
    const first = this.model.rows.length;
    this.rates.forEach(({ from, to, limit }, r) => (excess[first + r] = controls[to] - controls[from] - limit));
    for (let r = 0; r < first; r++) excess[r] -= ((RELAXATION * this.barrier) / this.rule.scale) * this.scales[r];
    return excess;
  }

  /** The merit's last evaluation must be at the controls. */
  private newtonStep(): Step | undefined {
    const { merit, model, controls, gradient, slack, dual, weights, size, barrier, rows } = this;
    const { chain } = model;
    merit.totalMultipliers = dual.subarray(2 * size, 2 * size + model.rows.length);
    if (!merit.differentiate(gradient)) return undefined;
    const excess = this.excesses(controls);
    const { objective } = merit;
    const isStale = this.age >= MODEL_LIFE;
    if (isStale) {
      model.update(controls);
      this.age = 0;
    }

    let solves = 0;
    let slopes;
    this.regularisation = this.regularisation > barrier / 10 ? this.regularisation / 3 : 0;
    for (; ; this.regularisation = Math.max(5 * this.regularisation, barrier)) {
      if (++solves > MAX_REGULARISATIONS) return undefined;
      this.assemble(excess);
      slopes = chain.gradients.slice();
      if (chain.solve()) break;
    }

    const { solution, width } = chain;
    const [slackStep, dualStep] = [zeros(slack.length), zeros(slack.length)];
    for (let i = 0; i < size; i++) slackStep[size + i] = -(slackStep[i] = solution[model.indexOf(i)]);
    rows.forEach(({ stage, row }, r) => {
      let change = excess[r] + slack[2 * size + r];
      for (let i = 0; i < width; i++) change += row[i] * solution[stage * width + i];
      slackStep[2 * size + r] = -change;
    });
    for (let k = 0; k < slack.length; k++)
      dualStep[k] = (barrier * weights[k] - dual[k] * slackStep[k]) / slack[k] - dual[k];
    let decrease = 0;
    for (let i = 0; i < slopes.length; i++) decrease -= slopes[i] * solution[i];
    const work = (isStale ? model.work.update : 0) + solves * model.work.solve;
    return { slack: slackStep, dual: dualStep, decrease, work, excess, objective };
  }

  /** Newton's system with the slacks and duals eliminated: each pair adds dual/slack to the curvature along its row. */
  private assemble(excess: Float64Array): void {
    const { model, gradient, slack, dual, weights, size, barrier, rows } = this;
    const { chain } = model;
    const { hessians, gradients, width } = chain;
    hessians.set(model.hessians);
    gradients.fill(0);
    for (let i = 0; i < size; i++) {
      const at = model.indexOf(i);
      const below = slack[i];
      const above = slack[size + i];
      // The regularisation damps most the controls that are nearest to a bound, which would cut the step short.
      const damping = (this.regularisation * weights[i]) / Math.min(below, above) ** 2;
      hessians[at * width + (at % width)] += dual[i] / below + dual[size + i] / above + damping;
      gradients[at] += gradient[i] + barrier * weights[i] * (1 / above - 1 / below);
    }
    for (let r = 0, k = 2 * size; r < rows.length; r++, k++) {
      const { stage, row } = rows[r];
      const curvature = dual[k] / slack[k];
      // The Lagrangian's gradient holds the duals of the model's rows already.
      const known = r < model.rows.length ? dual[k] : 0;
      const slope = (barrier * weights[k]) / slack[k] - known + curvature * (excess[r] + slack[k]);
      for (let i = 0; i < width; i++) {
        if (row[i] === 0) continue;
        const first = (stage * width + i) * width;
        const factor = curvature * row[i];
        gradients[stage * width + i] += slope * row[i];
        for (let j = 0; j <= i; j++) hessians[first + j] += factor * row[j];
      }
    }
  }

  /** Σ μ |g + s|: what the infeasibility is worth in J, at the duals before or after the step, whichever is more. */
  private priceOf(excess: Float64Array, slack: Float64Array, step: Step): number {
    let price = 0;
    for (let r = 0, k = 2 * this.size; r < excess.length; r++, k++)
      price += (this.dual[k] + Math.max(0, step.dual[k])) * Math.abs(excess[r] + slack[k]);
    return price;
  }

  /** The barrier function with an exact penalty, as in section 19.4. */
  private penalised(objective: number, excess: Float64Array, slack: Float64Array, step: Step): number {
    let logs = 0;
    for (let k = 0; k < slack.length; k++) logs += this.weights[k] * Math.log(slack[k]);
    return objective - this.barrier * logs + PENALTY * this.priceOf(excess, slack, step);
  }

  /** Takes the step, or a part of it, and returns its length. It leaves the merit evaluated at the controls. */
  private lineSearch(step: Step): number | undefined {
    const { merit, controls, slack, dual, size, rule } = this;
    const toBeat = this.penalised(step.objective, step.excess, slack, step) + 1e-12 * rule.scale;
    const [trial, slacks] = [zeros(size), zeros(slack.length)];
    let length = longestStep(slack, step.slack);
    for (let backtracks = 0; backtracks < MAX_BACKTRACKS; backtracks++, length /= 2) {
      for (let i = 0; i < size; i++) trial[i] = merit.mesh.clip(i, controls[i] + length * step.slack[i]);
      if (merit.evaluate(trial) === Infinity) continue;
      const excess = this.excesses(trial);
      // Slacks take up the curvature of their constraints where they can, or it would refuse good steps (Maratos's effect).
      for (let k = 0; k < slack.length; k++) {
        slacks[k] = slack[k] + length * step.slack[k];
        if (k >= 2 * size && -excess[k - 2 * size] > slacks[k] / 2) slacks[k] = -excess[k - 2 * size];
      }
      if (!(this.penalised(merit.objective, excess, slacks, step) <= toBeat)) continue;
      controls.set(trial);
      slack.set(slacks);
      if (backtracks > 0) this.age = Infinity;
      const dualLength = longestStep(dual, step.dual);
      for (let k = 0; k < dual.length; k++) dual[k] += dualLength * step.dual[k];
      return length;
    }
    merit.evaluate(controls);
    return undefined;
  }

  /** The iterate, with each control that a bound holds on that bound, and no multiplier on a slack inequality. */
  private result(): BarrierResult {
    const { slack, dual, weights, size, merit, rule } = this;
    const { lower, upper } = merit.mesh;
    // Of a complementary pair, each relative to its scale, the smaller is the one that tends to 0.
    const isHeld = (k: number, range: number) =>
      slack[k] / range < Math.min(MAX_SNAP, (dual[k] * range) / (weights[k] * rule.scale));
    const controls = this.controls.map((value, i) => {
      const range = upper[i] - lower[i];
      return isHeld(i, range) ? lower[i] : isHeld(size + i, range) ? upper[i] : value;
    });
    merit.mesh.limitRates(controls);
    const multipliers = dual
      .subarray(2 * size, 2 * size + this.model.rows.length)
      .map((y, r) => (slack[2 * size + r] > 1e-3 * this.scales[r] ? 0 : y));
    return { controls, multipliers };
  }
}

function longestStep(values: Float64Array, steps: Float64Array): number {
  let length = 1;
  for (let k = 0; k < values.length; k++)
    if (steps[k] < 0) length = Math.min(length, (-FRACTION_TO_BOUNDARY * values[k]) / steps[k]);
  return length;
}
