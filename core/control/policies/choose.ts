/**
 * `choose`: minimises J over constant parameters p. Without controls, each p costs one run. With them it costs one
 * solve, which starts from the controls of a neighbouring p and gives the gradient too (envelope.ts).
 */
import { controlProblems as problems } from '../../diagnostics/catalogue/control';
import { eventProblems } from '../../diagnostics/catalogue/events';
import { isError, toDiagnostics, type Problem } from '../../diagnostics/diagnostic';
import { EpisweepError } from '../../diagnostics/errors';
import { evaluate } from '../../expression/evaluate';
import { symbolsOf } from '../../expression/traverse';
import type { Constraint } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { followersOf, isImpossible, variationOf } from '../../model/vary';
import {
  distance,
  minimiseFew,
  objectiveOfAssessment,
  type Assess,
  type Assessment,
  type Effort,
  type Point,
} from '../../numerics/few-variables';
import { asDefined } from '../objective';
import { eventsByTime } from '../problem/jumps';
import type { ConstraintResult, OptimizeOptions, OptimizeResult } from '../result';
import { OBJECTIVE_TOLERANCE } from '../search/refine';
import { resample } from '../shooting/mesh';
import { RUN_TOLERANCE } from '../single-run';
import { CONSTRAINT_TOLERANCE, type Description as Optimum } from '../solution';
import { assessorOf, type Assessed } from './assess';
import { envelopeAt, type Envelope } from './envelope';

const BY_RUNS: Effort = { samples: 40, descents: 6, tolerance: 1e-8, maxEvaluations: 20000 };
/** Where J jumps, its slope says little of where the best values are. */
const ACROSS_JUMPS: Effort = { ...BY_RUNS, samples: 200, polls: 40, descents: 8, hasJumps: true };
const BY_SOLVES: Effort = { samples: 6, polls: 2, descents: 2, tolerance: 3e-5, maxEvaluations: 400 };
/** A positive range that spans this factor is searched on a logarithmic scale. */
const LOGARITHMIC_FROM = 50;
/** J is 0, as where a target is met, at this fraction of its largest value. No mesh gives it a small relative error. */
const NEGLIGIBLE = 1e-12;
const NO_RUN: Assessed = { value: 0, peaks: [], excesses: [], broken: [], edges: [] };
/** As fractions of a range. A tangent is exact to rounding, and a solve only to its tolerance. */
const STEP = { tangent: 1e-6, solve: 0.01 };
/** An answer this near to a point that the controls cannot make feasible lies on the edge of their reach. */
const ON_EDGE = 0.005;

/** The rises of J, as fractions of its tolerance, that are paid in turn to step back from that edge. */
const STEPS_BACK = [0.2, 0.8];

type Solved = Assessment & Pick<Envelope, 'warmStart'>;
interface Tried {
  x: readonly number[];
  value: number;
  /** Whether the controls meet their constraints, and the constants theirs. */
  isReached: boolean;
  isAllowed: boolean;
}

type Solve = (scenario: Scenario, free: readonly string[], start?: OptimizeOptions, isOneRun?: boolean) => Optimum;

/** The strategy's constants to choose, or else the file's. Those in `set` are held. */
export const namesToChoose = ({ model, strategy, overrides }: Scenario): string[] =>
  (strategy ?? model).choose.filter((name) => !overrides.has(name));

/** The scenario in which an optimum was found. */
export function atChosen(scenario: Scenario, chosen: OptimizeResult['chosen']): Scenario {
  const names = Object.keys(chosen);
  return names.length > 0 ? variationOf(scenario, names)(Object.values(chosen)) : scenario;
}

/** `solve` optimises the `free` controls, if there are any, for given constants. */
export function chooseConstants(
  base: Scenario,
  free: readonly string[],
  solve: Solve,
  { warmStart, isWarmStartOnly, onIteration }: OptimizeOptions,
): Optimum & Pick<OptimizeResult, 'chosen'> {
  const names = namesToChoose(base);
  const hasControls = free.length > 0;
  const { scenarioAt, positionOf } = unitBox(base, names);
  const earlier = names.map((name) => warmStart?.chosen?.[name] ?? NaN);
  const isWarm = earlier.every(Number.isFinite);
  const isLocal = isWarm && isWarmStartOnly;
  const starts = [...(isWarm ? [earlier] : []), ...(isLocal ? [] : [names.map(base.valueOf)])].map(positionOf);

  // A constraint on the constants alone, such as a budget, is the search's to meet. The controls meet the others.
  const isOfSearch = ({ value }: Constraint) => !hasControls || ['constant', 'time'].includes(value.dependence);
  const [forRun, forSolve] = [restriction(base, isOfSearch), restriction(base, (each) => !isOfSearch(each))];
  const hasRun = !hasControls || base.model.constraints.some(isOfSearch);
  const assessRun = assessorOf(forRun(base), RUN_TOLERANCE);
  let [runs, largest] = [0, 0];
  const byRun = orUndefined<Assessed>((x, near) => {
    const scenario = scenarioAt(x);
    const run = scenario && (hasRun ? assessRun(forRun(scenario), near) : NO_RUN);
    if (run && Number.isFinite(run.value)) largest = Math.max(largest, Math.abs(run.value));
    // A report of progress is also where the caller can interrupt.
    if (run && !hasControls) onIteration?.({ iteration: ++runs, objective: objectiveOfAssessment(run), residual: 1 });
    return run;
  });
  const tried: Tried[] = [];
  const bySolve: Assess<Solved> = orUndefined((x, near) => {
    const [scenario, run] = [scenarioAt(x), byRun(x)];
    if (!scenario || !run) return undefined;
    const start = stretched(near?.warmStart ?? warmStart, scenario);
    const envelope = envelopeAt(forSolve(scenario), free, {
      warmStart: start,
      isWarmStartOnly: isLocal || !!near,
      onIteration,
    });
    tried.push({ x, value: envelope.value, isReached: envelope.excess === 0, isAllowed: run.broken.length === 0 });
    const alongTangent = orUndefined((y) => {
      const [nearby, own] = [scenarioAt(y), byRun(y, run)];
      const tangent = nearby && envelope.tangentAt(forSolve(nearby));
      return tangent && own && [...tangent, ...own.excesses];
    });
    const bySolves = (y: readonly number[]) => {
      const other = y === x ? solved : bySolve(y, solved);
      return other && [other.value, ...other.excesses];
    };
    let derivatives: number[][] | undefined;
    const derivativeBy = (i: number) =>
      difference(alongTangent, x, i, STEP.tangent) ?? difference(bySolves, x, i, STEP.solve) ?? [NaN];
    const solved: Solved = {
      value: envelope.value,
      peaks: [],
      excesses: [envelope.excess, ...run.excesses],
      derivatives: () => (derivatives ??= x.map((_, i) => derivativeBy(i))),
      warmStart: envelope.warmStart,
    };
    return solved;
  });
  const hasJumps = changesFirings(base, scenarioAt, names.length);
  const bySolves = { ...BY_SOLVES, ...(hasJumps && { samples: 3 * BY_SOLVES.samples, hasJumps }) };
  const byRuns = hasJumps ? ACROSS_JUMPS : BY_RUNS;
  const effort = hasControls ? { ...bySolves, ...(isWarm && { samples: isLocal ? 0 : 2, descents: 1 }) } : byRuns;
  const withControls = hasControls ? minimiseFew(bySolve, starts, effort) : undefined;
  const found = hasControls ? withControls : minimiseFew(byRun, starts, effort);

  const searched = withControls?.assessment;
  const isZero = !hasControls && found && Math.abs(found.objective) < NEGLIGIBLE * largest;
  const solveAt = (x?: readonly number[]) => {
    // Where no value can be assessed, solving at the file's values gives the reason.
    const scenario = (x && scenarioAt(x)) ?? base;
    return { scenario, optimum: solve(forSolve(scenario), free, { warmStart: searched?.warmStart }, isZero) };
  };
  const isOnEdge = found && tried.some(({ x, isReached }) => !isReached && distance(x, found.x) < ON_EDGE);
  let answer = solveAt(found?.x);
  for (const x of isOnEdge && found.converged ? stepsBack(found, tried) : []) {
    if (!answer.optimum.converged) answer = solveAt(x);
  }
  const { scenario, optimum } = answer;
  const ofSearch =
    hasRun && base.model.constraints.length > 0 ? solve(forRun(scenario), [], { method: 'auto' }) : undefined;
  // The search followed one family of controls. If other starts now beat it, its constants are not those of the best.
  const isOvertaken =
    searched && searched.value - optimum.objective > OBJECTIVE_TOLERANCE.otherwise * Math.abs(optimum.objective);
  const steppedBack = isOnEdge && searched ? Math.abs(optimum.objective / searched.value - 1) || 0 : 0;
  const isOverEdge =
    hasJumps &&
    found &&
    optimum.objective - found.objective > OBJECTIVE_TOLERANCE.otherwise * Math.abs(found.objective);
  const isSure = found?.converged && !isOvertaken && !isOverEdge;
  const localOptima = distinctMinima([optimum.objective, ...(found?.localMinima ?? [])]);
  const remarks: Problem[] = [
    ...(isSure ? [] : [problems.choiceNotConverged(names)]),
    ...(hasJumps ? [eventProblems.objectiveJumps()] : []),
    ...(localOptima.length > 1 ? [problems.localOptima(localOptima.map(asDefined(base.model)))] : []),
  ];
  const { text, objective } = base.model;
  const findings = remarks.map((problem) => ({ range: objective.range, problem }));
  const unmet = ofSearch?.warnings.filter(({ code }) => code === 'infeasible') ?? [];
  const warnings = [...unmet, ...toDiagnostics(text, findings), ...optimum.warnings];
  const converged = !warnings.some(isError);
  const constraints = base.model.constraints.map((constraint) => {
    const result = alongTimes(ofSearch && isOfSearch(constraint) ? ofSearch : optimum, constraint, optimum.time);
    // The solver's multipliers hold the constants fixed, so they price only what the controls meet.
    const isPriced = converged && !isOnEdge && !(result.active && isOfSearch(constraint));
    const shadowPrice = result.active ? result.shadowPrice : 0;
    return [constraint.name, { ...result, shadowPrice: isPriced ? shadowPrice : null }] as const;
  });
  return {
    ...optimum,
    chosen: Object.fromEntries(names.map((name) => [name, scenario.valueOf(name)])),
    converged,
    iterations: optimum.iterations + (found?.evaluations ?? 0),
    errorEstimate: Math.max(optimum.errorEstimate, 10 * effort.tolerance) + steppedBack,
    constraints: Object.fromEntries(constraints),
    localOptima: localOptima.length > 1 ? localOptima : optimum.localOptima,
    warnings,
  };
}

/** Whether the constants can change how often events fire. For events at times, the ends of each range tell. */
function changesFirings(base: Scenario, scenarioAt: Assess<Scenario>, size: number): boolean {
  const { events } = base.model;
  if (events.length === 0 || events.some(({ when }) => when)) return events.length > 0;
  const middle = new Array<number>(size).fill(0.5);
  const ends = [0, 1].flatMap((end) => [middle.map(() => end), ...middle.map((_, i) => middle.with(i, end))]);
  const scenarios = [middle, ...ends].flatMap((x) => orUndefined(scenarioAt)(x) ?? []);
  return new Set(scenarios.map((each) => eventsByTime(each).flatMap(([, due]) => due).length)).size > 1;
}

/** On the very edge of the controls' reach the multipliers are unbounded, and a solve may fail. These points lie inside. */
function stepsBack({ x, objective, violation }: Point<unknown>, tried: readonly Tried[]): number[][] {
  const tolerance = OBJECTIVE_TOLERANCE.otherwise * Math.abs(objective);
  const inside = tried
    .filter(({ value, isReached, isAllowed }) => isReached && isAllowed && value > objective + tolerance)
    .sort((a, b) => a.value - b.value)
    .at(0);
  if (!inside || violation > CONSTRAINT_TOLERANCE) return [];
  const fractions = STEPS_BACK.map((rise) => (rise * tolerance) / (inside.value - objective));
  return fractions.map((fraction) => x.map((from, i) => from + fraction * (inside.x[i] - from)));
}

/** A constraint's result, with its series at other times. */
function alongTimes({ constraints, time }: Optimum, { name }: Constraint, to: readonly number[]): ConstraintResult {
  const { series, ...result } = constraints[name];
  if (!series || time === to) return constraints[name];
  const moved = (values: number[]) => [...resample(time, values, to)];
  const { value, min, max } = series;
  return { ...result, series: { value: moved(value), min: min && moved(min), max: max && moved(max) } };
}

/** Values for which the model is faulty, or cannot be solved, are passed over. */
const orUndefined =
  <A>(assess: Assess<A>): Assess<A> =>
  (x, near) => {
    try {
      return assess(x, near);
    } catch (error) {
      if (error instanceof EpisweepError) return undefined;
      throw error;
    }
  };

/** The first objective, and those of the worse minima that differ from each other. */
function distinctMinima(objectives: readonly number[]): number[] {
  const kept = [objectives[0]];
  for (const each of objectives)
    if (each - kept[kept.length - 1] > OBJECTIVE_TOLERANCE.otherwise * Math.abs(each)) kept.push(each);
  return kept;
}

/** The derivatives of `values` by x[i]: central, or one-sided where a side has none. */
function difference(values: Assess<number[]>, x: readonly number[], i: number, step: number): number[] | undefined {
  const at = (by: number) => (x[i] + by >= 0 && x[i] + by <= 1 ? values(x.with(i, x[i] + by)) : undefined);
  const [below, above] = [at(-step), at(step)];
  if (!below && !above) return undefined;
  const [from, to] = [below ?? values(x), above ?? values(x)];
  return from && to?.map((value, k) => (value - from[k]) / (below && above ? 2 * step : step));
}

/** Gives the variations of `base` only some of the model's constraints. */
function restriction(base: Scenario, isKept: (constraint: Constraint) => boolean): (scenario: Scenario) => Scenario {
  if (base.model.constraints.every(isKept)) return (scenario) => scenario;
  const model = { ...base.model, constraints: base.model.constraints.filter(isKept) };
  const system = { ...base.system, model };
  return (scenario) => ({ ...scenario, overrides: scenario.overrides, model, system });
}

/** Earlier controls, stretched to the scenario's time span. */
function stretched(earlier: OptimizeOptions['warmStart'], { start, end }: Scenario): OptimizeOptions['warmStart'] {
  if (!earlier) return undefined;
  const { time, controls } = earlier;
  const factor = (end - start) / (time[time.length - 1] - time[0]);
  return { controls, time: time.map((t) => start + factor * (t - time[0])) };
}

/** Each constant's range as [0, 1]. A range may follow other chosen constants, as in "max": "200 - start". */
function unitBox(base: Scenario, names: readonly string[]) {
  const vary = variationOf(base, names);
  const bounds = names.map((name) => {
    const { min, max } = base.model.parameters.find((each) => each.name === name) ?? {};
    return [min, max].flatMap((bound) => bound?.expr ?? []);
  });
  const used = symbolsOf(bounds.flat());
  const isCoupled = [...names, ...followersOf(base, names).map(({ name }) => name)].some((name) => used.has(name));
  const rangeIn = ({ valueOf }: Scenario, i: number) => bounds[i].map((bound) => evaluate(bound, valueOf));
  const isLogarithmic = (low: number, high: number) => !isCoupled && low > 0 && high >= LOGARITHMIC_FROM * low;

  const scenarioAt = (x: readonly number[]): Scenario | undefined => {
    const values = names.map(base.valueOf);
    for (let pass = 0; pass < (isCoupled ? names.length : 1); pass++) {
      x.forEach((fraction, i) => {
        const [low, high] = rangeIn(isCoupled ? vary(values) : base, i);
        const value = isLogarithmic(low, high) ? low * (high / low) ** fraction : low + fraction * (high - low);
        values[i] = fraction === 1 ? high : value;
      });
    }
    const scenario = vary(values);
    const isInRange = values.every((value, i) => {
      const [low, high] = rangeIn(scenario, i);
      return low <= value && value <= high;
    });
    return isInRange && !isImpossible(scenario, base) ? scenario : undefined;
  };
  const positionOf = (values: readonly number[]): number[] =>
    values.map((value, i) => {
      const [low, high] = rangeIn(vary(values), i);
      return (
        (isLogarithmic(low, high) ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low)) || 0
      );
    });
  return { scenarioAt, positionOf };
}
