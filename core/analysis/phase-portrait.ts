import { distinct, memoised } from '../collections';
import { eventProblems } from '../diagnostics/catalogue/events';
import { diagnosticAt, type Diagnostic } from '../diagnostics/diagnostic';
import { EpisweepError, ModelError, UsageError } from '../diagnostics/errors';
import { bareName } from '../model/arrays';
import type { Model } from '../model/model';
import { createScenario, type Scenario, type ScenarioOptions } from '../model/scenario';
import { elementsNamed, summandsOf, totalledArray, totalOf } from '../model/selection';
import { sumOf } from '../numerics/statistics';
import { largestOf, moved } from '../numerics/vector';
import { simulateScenario } from '../simulation/simulate';
import { closestName, didYouMean } from '../text/closest-name';
import { equilibriaOfScenario, longRunOf } from './equilibria/equilibria';
import { constantPopulations } from './equilibria/feasible-region';
import type { NumericEquilibria, Equilibrium } from './equilibria/result';
import { asWarnings, MOST_RUNS } from './parameter-sweep';
import { routesOf } from './reproduction/gradient';
import { graphOf } from './reproduction/inputs';
import { reproductionIfAny } from './reproduction/r0-value';
import { splitOf } from './reproduction/split';

export interface PhasePortraitOptions extends ScenarioOptions {
  /** Compartments, or the totals of arrays by their bare names. By default the first uninfected one, and the most infectious one of its population. */
  x?: string;
  y?: string;
  /** How many runs, 8 by default. */
  starts?: number;
  /** How long each run lasts; by default `usualDuration`. */
  duration?: number;
}

export interface PhasePortraitResult {
  /** A compartment, or a total such as `sum(i, S[i])`. */
  x: string;
  y: string;
  duration: number;
  /** The first starts from the model's own initial state. */
  paths: { start: Record<string, number>; time: number[]; x: number[]; y: number[] }[];
  /** None where the rates depend on time. */
  equilibria: Equilibrium[];
  warnings: Diagnostic[];
}

/** Steps by inverse powers of the plastic number spread any number of starts evenly. */
const SPREAD = [0.7548776662, 0.569840291];
/** How far from an equilibrium a start is tried, as a fraction of the way to the model's own. */
const BASIN_FRACTIONS = [0.75, 0.5, 0.25, 0.1, 0.03, 0.01, 0.001];
/** A long run has reached an equilibrium when this fraction of the distance is left. */
const ARRIVED = 0.01;

/** This many times the slowest decay's time constant leave under 1% of the way. */
const TIME_CONSTANTS = 5;
/** More turns of a spiral would only blacken the plot. */
const MOST_TURNS = 12;

/** Runs from several starts, seen in the plane of two compartments. */
export function phasePortrait(model: Model, options: PhasePortraitOptions = {}): PhasePortraitResult {
  return portraitOfScenario(createScenario(model, options), options);
}

export function portraitOfScenario(scenario: Scenario, options: PhasePortraitOptions): PhasePortraitResult {
  const { starts = 8, duration = usualDuration(scenario) } = options;
  if (!Number.isInteger(starts) || starts < 1 || starts > MOST_RUNS)
    throw new UsageError(`The number of starts must be a whole number from 1 to ${MOST_RUNS}.`);
  if (!(duration > 0 && duration < Infinity)) throw new UsageError('The duration must be a positive number.');
  const names = planeOf(scenario, options);
  const [x, y] = names;
  const axes = names.map((name) => summandsOf(scenario.model, name));
  const { equilibria, populations, warnings: ofSearch } = equilibriaIfAny(scenario);
  const constant = populations?.filter(({ kind }) => kind === 'constant');
  const groups =
    constant?.map(({ compartments }) => compartments.map((name) => scenario.system.states.indexOf(name))) ??
    constantPopulations(scenario);
  const { text, delays } = scenario.model;
  const ofHistory = delays.slice(0, 1).map(({ range }) => diagnosticAt(text, range, eventProblems.historyOfStarts()));
  const warnings = [...ofSearch, ...ofHistory];
  const runFrom = (initial: Float64Array) => {
    const { time, compartments } = simulateScenario({ ...scenario, initial, end: scenario.start + duration });
    const start = Object.fromEntries(scenario.system.states.map((name, i) => [name, initial[i]]));
    const [across, up] = axes.map((members) => time.map((_, k) => sumOf(members.map((name) => compartments[name][k]))));
    return { start, time, x: across, y: up };
  };
  const paths = [runFrom(scenario.initial)];
  const reach = (members: readonly string[], path: number[]) =>
    [
      ...path,
      ...equilibria.map(({ state }) => sumOf(members.map((name) => (Object.hasOwn(state, name) ? state[name] : 0)))),
    ].reduce((a, b) => Math.max(a, b)) || 1;
  const extent = [reach(axes[0], paths[0].x), reach(axes[1], paths[0].y)];
  const inBasins = startsInOtherBasins(scenario, equilibria);
  for (let k = 1; k < starts; k++) {
    const levels = extent.map((size, axis) => size * (0.03 + 1.1 * ((0.5 + k * SPREAD[axis]) % 1)));
    try {
      paths.push(runFrom(inBasins.at(k - 1) ?? startWith(scenario, groups, axes, levels)));
    } catch (error) {
      if (!(error instanceof EpisweepError)) throw error;
      warnings.push(...asWarnings(`From start ${k + 1}`, error.diagnostics));
    }
  }
  return { x, y, duration, paths, equilibria, warnings };
}

/** As long as the model's own run, or longer if it takes longer to near a stable equilibrium. */
export function usualDuration(scenario: Scenario): number {
  const { equilibria } = equilibriaIfAny(scenario);
  const stable = equilibria.filter((each) => each.stable).flatMap(({ eigenvalues }) => eigenvalues);
  const settling = Math.max(0, ...stable.map(([re]) => TIME_CONSTANTS / -re));
  const turning = Math.max(0, ...equilibria.map(({ eigenvalues }) => Math.abs(eigenvalues.at(0)?.[1] ?? 0)));
  const longer = Number(Math.min(settling, (2 * Math.PI * MOST_TURNS) / turning).toPrecision(1));
  return Math.max(scenario.end - scenario.start, longer);
}

/** What an axis can show: each compartment without indices and each array's total, and then the elements. */
export const seriesOfStates = (model: Model, names: readonly string[]): string[] =>
  distinct([...distinct(names.map((name) => bareName(model, name))).map((name) => totalOf(model, name)), ...names]);

/** The two compartments or totals to draw. */
export function planeOf(scenario: Scenario, options: PhasePortraitOptions): [x: string, y: string] {
  const { model, system } = scenario;
  const all = system.states;
  const known = seriesOfStates(model, all);
  const [givenX, givenY] = [options.x, options.y].map((text) => {
    if (text === undefined) return undefined;
    const array = totalledArray(model, text);
    const [name, ...others] = array ? [totalOf(model, array.name)] : elementsNamed(model, text);
    if (others.length === 0 && known.includes(name)) return name;
    throw new UsageError(`"${text}" is not a compartment.${didYouMean(closestName(text, known))}`);
  });
  const isApart = (a: string, b = '') => !summandsOf(model, a).some((name) => summandsOf(model, b).includes(name));
  /** Beside an element stands an element, and otherwise a total. */
  const firstOf = (names: readonly string[], other: string | undefined) =>
    (other !== undefined && bareName(model, other) !== other ? names : seriesOfStates(model, names)).find((name) =>
      isApart(name, other),
    );
  const uninfected = model.compartments.flatMap(({ name, infected }) => (infected ? [] : name));
  const fellowsOf = (name: string | undefined) => {
    const first = all.indexOf(summandsOf(model, name ?? '')[0]);
    return (
      graphOf(scenario)
        .populations.find((members) => members.includes(first))
        ?.map((i) => all[i]) ?? all
    );
  };
  const isOfGroup = givenY !== undefined && bareName(model, givenY) !== givenY;
  const near = isOfGroup ? fellowsOf(givenY).filter((name) => uninfected.includes(name)) : [];
  const x = givenX ?? firstOf([...near, ...uninfected], givenY) ?? known[0];
  const [infected, fellows] = [byInfectiousness(scenario), fellowsOf(x)];
  const y =
    givenY ??
    firstOf(
      infected.filter((name) => fellows.includes(name)),
      x,
    ) ??
    firstOf(infected, x) ??
    firstOf(all, x);
  if (y === undefined || !isApart(x, y)) throw new UsageError('A phase portrait needs two different compartments.');
  return [x, y];
}

/** The infected compartments, by how much each adds to R0. Of those that add nothing, the last in the file is first. */
export function byInfectiousness(scenario: Scenario): string[] {
  const infected = scenario.model.compartments.flatMap(({ name, infected: is }) => (is ? [name] : []));
  const reproduction = reproductionIfAny(scenario);
  // F and V lack the compartments that only hold people during a delay.
  const inMatrices = splitOf(graphOf(scenario)).infected.map((i) => scenario.system.states[i]);
  const routes = reproduction ? routesOf(reproduction, inMatrices) : [];
  return [...new Set([...routes.map(({ from }) => from), ...infected.toReversed()])];
}

const equilibriaIfAny = memoised(
  (scenario: Scenario): Pick<NumericEquilibria, 'equilibria' | 'warnings'> & Partial<NumericEquilibria> => {
    try {
      return equilibriaOfScenario(scenario);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      return { equilibria: [], warnings: error.diagnostics.map((each) => ({ ...each, severity: 'info' })) };
    }
  },
);

/** For each stable equilibrium that the model's own run misses: a start that leads to it, on the line between the two. */
function startsInOtherBasins(scenario: Scenario, equilibria: readonly Equilibrium[]): Float64Array[] {
  const { system, initial } = scenario;
  const attractors = equilibria.filter(({ stable }) => stable);
  const toward = ({ state }: Equilibrium, from: Float64Array, fraction: number): Float64Array =>
    from.map((level, i) => {
      const target = Object.hasOwn(state, system.states[i]) ? state[system.states[i]] : level;
      return target + fraction * (level - target);
    });
  const leadsTo = (attractor: Equilibrium, start: Float64Array): boolean => {
    const distanceOf = (x: Float64Array) => largestOf(moved(x, -1, toward(attractor, x, 0)));
    return distanceOf(longRunOf({ ...scenario, initial: start })) <= ARRIVED * distanceOf(start);
  };
  return attractors
    .filter((attractor) => !leadsTo(attractor, initial))
    .flatMap((attractor) => {
      const starts = BASIN_FRACTIONS.map((fraction) => toward(attractor, initial, fraction));
      return starts.find((start) => leadsTo(attractor, start)) ?? [];
    });
}

/** The initial state with two compartments changed. A constant population keeps its total, or its equilibria would move. */
function startWith(
  { initial, system }: Scenario,
  groups: readonly (readonly number[])[],
  axes: readonly (readonly string[])[],
  levels: number[],
): Float64Array {
  const state = initial.slice();
  const places = axes.map((members) => members.map((name) => system.states.indexOf(name)));
  const chosen = places.flat();
  const sum = (values: Float64Array, members: readonly number[]) => members.reduce((total, i) => total + values[i], 0);
  // A total is spread by the sizes of its compartments' populations, so that each can hold its part.
  const sizeOf = (i: number) => sum(initial, groups.find((members) => members.includes(i)) ?? [i]);
  places.forEach((members, axis) => {
    const whole = sumOf(members.map(sizeOf));
    for (const i of members) state[i] = levels[axis] * (whole > 0 ? sizeOf(i) / whole : 1 / members.length);
  });
  for (const members of groups) {
    const [drawn, others] = [members.filter((i) => chosen.includes(i)), members.filter((i) => !chosen.includes(i))];
    const [total, taken, before] = [sum(initial, members), sum(state, drawn), sum(initial, others)];
    if (taken > total || others.length === 0) for (const i of drawn) state[i] *= total / taken;
    const left = Math.max(0, total - sum(state, drawn));
    for (const i of others) state[i] = before > 0 ? (left * initial[i]) / before : i === others.at(-1) ? left : 0;
  }
  return state;
}
