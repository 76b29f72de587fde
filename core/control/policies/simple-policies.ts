/**
 * The best policies that are easy to follow, beside an optimum: each control at one level throughout, or at one level
 * in a single window and off outside it. Each is a fixed policy with a few constants, so it is searched as `choose` is.
 */
import { cached, groupBy } from '../../collections';
import { controlProblems as problems } from '../../diagnostics/catalogue/control';
import { toDiagnostics, type Diagnostic } from '../../diagnostics/diagnostic';
import { evaluate } from '../../expression/evaluate';
import { apply, choose, symbol, TIME, type Expr } from '../../expression/expression';
import { bareName, byBareName } from '../../model/arrays';
import { isOpenBound, type Control, type Model } from '../../model/model';
import { createScenario, scenarioFor, type Scenario, type ScenarioOptions } from '../../model/scenario';
import { variationOf } from '../../model/vary';
import {
  bestFirst,
  FEASIBLE,
  minimiseFew,
  objectiveOfAssessment,
  type Effort,
  type Minimum,
} from '../../numerics/few-variables';
import { greatest, least } from '../../numerics/vector';
import { atBaseline, asDefined } from '../objective';
import type { OptimizeResult, SimplePolicies, SimplePolicy } from '../result';
import { OBJECTIVE_TOLERANCE } from '../search/refine';
import { assessorOf, type Assessed } from './assess';
import { derivedModel, madeFormula } from './derived-model';

const EFFORT: Effort = { samples: 10, descents: 2, tolerance: 1e-6, stencil: 0.25, maxEvaluations: 1500 };
/** Enough to rank the windows of a held control, and to follow the levels from one window to the next. */
const ROUGH = { samples: 6, polls: 0, descents: 1, tolerance: 1e-3, maxEvaluations: 24 };
const NEARBY = { samples: 0, descents: 1, tolerance: 1e-5, maxEvaluations: 150 };
/** n steps have n²/2 windows. Of more `steps`, only every second, third, … is enumerated. */
const ENUMERATED = { steps: 16, refined: 4 };
/** As a fraction of a level's range. */
const NEAR_BOUND = 1e-3;
const RUN_TOLERANCE = 1e-8;
/** A step of the search takes about n²/2 runs for n levels. */
const MAX_CONTROLS = 8;
const NO_BENEFIT = 1e-6;
const [FROM, TO] = ['window from', 'window to'];
const levelName = (control: string): string => `level ${control}`;

export interface SimplePolicyOptions extends ScenarioOptions {
  /** Called before each run. */
  onRun?: () => void;
}

/** `optimum` is the result of `optimize` for the same model and options. Its chosen constants keep their values. */
export function simplePolicies(
  model: Model,
  optimum: OptimizeResult,
  options: SimplePolicyOptions = {},
): SimplePolicies {
  const set = { ...options.set, ...optimum.chosen };
  const scenario = createScenario(model, { strategy: options.strategy, set });
  const sign = asDefined(model)(1);
  const reference = atBaseline(scenario, set);
  const run = assessorOf(reference, RUN_TOLERANCE)(reference);
  const atRest = run ? objectiveOfAssessment(run) : NaN;
  const baseline = { objective: Number.isFinite(atRest) ? sign * atRest : null, broken: run?.broken ?? [] };
  const none = (note: string) => ({ baseline, constant: null, window: null, notes: [note], warnings: [] });
  const controls = model.controls.filter(({ name }) => optimum.optimised.includes(name));
  if (controls.length === 0) return none('No control is optimised, so there is no policy to simplify.');
  if (!optimum.converged) return none('Simple policies are compared only with an optimum that converged.');
  const isShared = controls.length > MAX_CONTROLS;
  const levels = isShared ? byBareName(model, controls) : groupBy(controls, ({ name }) => [name]);
  if (levels.size > MAX_CONTROLS) return none(`Simple policies are searched for up to ${MAX_CONTROLS} controls.`);

  const family = new WindowFamily(scenario, set, levels, optimum, options.onRun);
  const best = sign * optimum.objective;
  const describe = (searched: Found | undefined): SimplePolicy | null => {
    const found = family.withoutNoise(searched);
    if (!found) return null;
    const { objective, assessment, converged } = found;
    const { levels, from, to, broken } = assessment;
    const loss = broken.length > 0 ? null : objective - best;
    const hasBenefit = atRest - best > NO_BENEFIT * Math.abs(atRest);
    const benefit = loss !== null && hasBenefit ? 1 - loss / (atRest - best) : null;
    const tolerance = OBJECTIVE_TOLERANCE.otherwise;
    const margin = tolerance * Math.max(Math.abs(best), hasBenefit ? tolerance * (atRest - best) : 0);
    const beatsOptimum = loss !== null && loss < -margin;
    return { levels, from, to, objective: sign * objective, loss, benefit, broken, beatsOptimum, converged };
  };
  const constant = family.bestLevels(scenario.start, scenario.end);
  const obstacle = obstacleToWindow(controls, family.holds);
  const found = { constant: describe(constant), window: obstacle ? null : describe(family.bestWindow(constant)) };
  const notes = [
    ...(isShared
      ? [
          `With more than ${MAX_CONTROLS} controls, the elements of an array share one level, each within its own bounds.`,
        ]
      : []),
    ...(obstacle ? [obstacle] : []),
    ...(constant ? [] : ['No constant level gives a run with a finite J.']),
  ];
  return { baseline, ...found, notes, warnings: warningsOn(model, [found.constant, found.window]) };
}

function warningsOn({ text, objective }: Model, policies: (SimplePolicy | null)[]): Diagnostic[] {
  const better = policies.findLast((policy) => policy?.beatsOptimum);
  return better ? toDiagnostics(text, [{ range: objective.range, problem: problems.beaten(better.objective) }]) : [];
}

function obstacleToWindow(controls: readonly Control[], holds: readonly number[]): string | undefined {
  const slow = controls.find(({ maxRate }) => maxRate);
  if (slow) return `There is no on-off window, since it would break the "maxRate" of ${slow.name}.`;
  const divides = (hold: number) => Math.abs(Math.sin((Math.PI * Math.max(...holds)) / hold)) < 1e-9;
  return holds.every(divides) ? undefined : 'There is no on-off window, since the controls change on different steps.';
}

type Found = Minimum<Assessed & Pick<SimplePolicy, 'levels' | 'from' | 'to'>>;

/** The policies u = if(from ≤ t < to, level, baseline), kept within the controls' bounds. */
class WindowFamily {
  readonly holds: number[];
  private readonly effort: Effort;
  private readonly vary;
  private readonly assess;
  private readonly ranges: number[][];

  constructor(
    private readonly scenario: Scenario,
    set: ScenarioOptions['set'],
    /** The controls that take each level, by its name. */
    private readonly levels: ReadonlyMap<string, readonly Control[]>,
    private readonly optimum: OptimizeResult,
    private readonly onRun?: () => void,
  ) {
    const { model, strategy, valueOf } = scenario;
    const controls = [...levels.values()].flat();
    const isOn = apply('and', apply('<=', symbol(FROM), TIME), apply('<', TIME, symbol(TO)));
    const fixed = new Map(strategy?.fixed);
    for (const { name, min, max, baseline } of controls) {
      const above = (u: Expr) => (isOpenBound(min.expr) ? u : apply('max', min.expr, u));
      const clipped = (u: Expr) => (isOpenBound(max.expr) ? above(u) : apply('min', max.expr, above(u)));
      const policy = choose(
        isOn,
        clipped(symbol(levelName(levels.has(name) ? name : bareName(model, name)))),
        clipped(baseline.expr),
      );
      fixed.set(name, madeFormula(model, policy, 'time'));
    }
    const names = [FROM, TO, ...Array.from(levels.keys(), levelName)];
    const own = { name: 'window', range: model.range, parameters: new Map(), ...strategy };
    const base = scenarioFor(derivedModel(model, names), { ...own, controls: [], choose: [], fixed }, set);
    this.effort = { ...EFFORT, size: Math.abs(optimum.objective) };
    this.vary = variationOf(base, names);
    this.assess = assessorOf(base, RUN_TOLERANCE);
    this.holds = controls.flatMap(({ hold }) => (hold ? evaluate(hold.expr, valueOf) : []));
    this.ranges = Array.from(levels.values(), (members) => {
      const ends = members.flatMap((control) => rangeOfLevels(control, optimum));
      return [Math.min(...ends), Math.max(...ends)];
    });
  }

  /** The best levels in a given window. */
  bestLevels(
    from: number,
    to: number,
    guess: readonly number[] = this.meanLevels(from, to),
    effort?: Partial<Effort>,
  ): Found | undefined {
    return minimiseFew<Found['assessment']>((x, near) => this.run(from, to, x, near), [guess], {
      ...this.effort,
      ...effort,
    });
  }

  bestWindow(constant: Found | undefined): Found | undefined {
    return this.holds.length > 0 ? this.bestHeldWindow(constant) : this.bestFreeWindow(constant);
  }

  private bestFreeWindow(constant: Found | undefined): Found | undefined {
    const { start, end } = this.scenario;
    // The length is a fraction of the time that is left, so every point of the box is a window.
    const run = ([opens, lasts, ...levels]: readonly number[], near?: Assessed) => {
      const from = start + opens * (end - start);
      return this.run(from, lasts === 1 ? end : from + lasts * (end - from), levels, near);
    };
    const [from, to] = this.busyTimes();
    const guess = [(from - start) / (end - start), (to - from) / (end - from) || 0, ...this.meanLevels(from, to)];
    return minimiseFew<Found['assessment']>(run, [guess, ...(constant ? [[0, 1, ...constant.x]] : [])], this.effort);
  }

  /**
   * A held control switches only between two steps. The best free window is a poor guide to these, since a constraint
   * may rule out all its neighbours. So windows are enumerated, and the best are moved step by step while that gains.
   */
  private bestHeldWindow(constant: Found | undefined): Found | undefined {
    const { start, end } = this.scenario;
    const step = Math.max(...this.holds);
    const count = Math.ceil((end - start) / step - 1e-9);
    const timeOf = (k: number) => (k < count ? start + k * step : end);
    const stepOf = (t: number) => (t < end ? Math.round((t - start) / step) : count);
    const stride = Math.ceil(count / ENUMERATED.steps);
    const edges = [...Array.from({ length: Math.ceil(count / stride) }, (_, k) => timeOf(k * stride)), end];
    // A window cannot mend a constraint that the baseline has broken before it opens.
    const tooLate = this.run(end, end, this.meanLevels(start, end))?.brokenBy ?? end;
    const rough = edges
      .filter((from) => from < tooLate)
      .flatMap((from, k) => edges.slice(k + 1).flatMap((to) => this.roughLevels(from, to) ?? []));
    const free = stride > 1 ? this.bestFreeWindow(constant) : undefined;

    const solved = new Map<string, Found | undefined>();
    const solve = (i: number, j: number, levels: readonly number[]) =>
      i >= 0 && i < j && j <= count
        ? cached(solved, `${i} ${j}`, () => this.bestLevels(timeOf(i), timeOf(j), levels, NEARBY))
        : undefined;
    const bestAround = ({ x, assessment: { from, to } }: Found, moves: readonly number[]) =>
      moves
        .flatMap((a) => moves.flatMap((b) => solve(stepOf(from) + a, stepOf(to) + b, x.slice(-this.levels.size)) ?? []))
        .sort(bestFirst);
    let best = [
      ...rough
        .sort(bestFirst)
        .slice(0, ENUMERATED.refined)
        .flatMap((each) => bestAround(each, [0])),
      ...(free ? bestAround(free, [0, -1, 1]) : []),
    ]
      .sort(bestFirst)
      .at(0);
    while (best) {
      const [next] = bestAround(best, [0, -1, 1]);
      if (bestFirst(next, best) >= 0) break;
      best = next;
    }
    const last = best && this.bestLevels(best.assessment.from, best.assessment.to, best.x);
    return [constant ?? [], last ?? []].flat().sort(bestFirst).at(0);
  }

  /** The best multiple of the optimum's mean levels, which is a search in one variable however many controls there are. */
  private roughLevels(from: number, to: number): Found | undefined {
    const means = this.meanLevels(from, to);
    const top = greatest(means);
    const levelsAt = ([size]: readonly number[]) => means.map((mean) => size * (top > 0 ? Math.max(0, mean) / top : 1));
    const effort = { ...this.effort, ...ROUGH };
    const found = minimiseFew<Found['assessment']>((x, near) => this.run(from, to, levelsAt(x), near), [[top]], effort);
    return found && { ...found, x: levelsAt(found.x) };
  }

  /** Puts each level that is nearly on a bound onto it, unless J or a constraint can tell the difference. */
  withoutNoise(found: Found | undefined): Found | undefined {
    if (!found) return undefined;
    const { from, to } = found.assessment;
    const allowed = found.objective + EFFORT.tolerance * Math.abs(found.objective);
    let [best, levels] = [found, found.x.slice(-this.levels.size)];
    for (const [j, level] of levels.entries()) {
      const x = levels.with(j, Math.round(level));
      const assessment =
        x[j] !== level && Math.abs(x[j] - level) < NEAR_BOUND && this.run(from, to, x, found.assessment);
      if (!assessment || greatest(assessment.excesses) > Math.max(found.violation, FEASIBLE)) continue;
      const objective = objectiveOfAssessment(assessment);
      if (objective <= allowed) [best, levels] = [{ ...found, x, assessment, objective }, x];
    }
    return best;
  }

  private run(
    from: number,
    to: number,
    fractions: readonly number[],
    near?: Assessed,
  ): Found['assessment'] | undefined {
    this.onRun?.();
    const values = this.ranges.map(([low, high], j) => (fractions[j] === 1 ? high : low + fractions[j] * (high - low)));
    const assessed = this.assess(this.vary([from, to < this.scenario.end ? to : Number.MAX_VALUE, ...values]), near);
    const levels = Object.fromEntries(Array.from(this.levels.keys(), (name, j) => [name, values[j]]));
    return assessed && { ...assessed, levels, from, to };
  }

  /** The optimal controls' means over a window, as fractions of their ranges. A shared level starts from its first control's. */
  private meanLevels(from: number, to: number): number[] {
    const { time, controls } = this.optimum;
    return Array.from(this.levels.values(), ([{ name }], j) => {
      const [low, high] = this.ranges[j];
      const lengthOf = (k: number) => Math.max(0, Math.min(time[k], to) - Math.max(time[k - 1] ?? to, from));
      const area = controls[name].reduce((sum, level, k) => sum + level * lengthOf(k), 0);
      return (area / (to - from) - low) / (high - low) || 0;
    });
  }

  /** From the first to the last time at which some optimal control is in the upper half of its values. */
  private busyTimes(): number[] {
    const { time, controls } = this.optimum;
    const series = [...this.levels.values()].flat().map(({ name }) => controls[name]);
    const middles = series.map((values) => (least(values) + greatest(values)) / 2);
    const busy = time.filter((_, k) => series.some((values, j) => values[k] > middles[j]));
    return [busy.at(0) ?? this.scenario.start, busy.at(-1) ?? this.scenario.end];
  }
}

/** A side without a bound reaches well beyond the optimal control. */
function rangeOfLevels({ name, hold, maxRate }: Control, { bounds, controls }: OptimizeResult): number[] {
  const { min, max } = bounds[name];
  const [lowest, highest] = [least(controls[name]), greatest(controls[name])];
  const room = 4 * Math.max(Math.abs(lowest), Math.abs(highest)) || 1;
  // A level that a moving bound cuts could change faster than `hold` or `maxRate` allow.
  const [outerMin, outerMax] = (hold ?? maxRate) ? [greatest, least] : [least, greatest];
  return [min.length > 0 ? outerMin(min) : lowest - room, max.length > 0 ? outerMax(max) : highest + room];
}
