/**
 * Scales for the parameters that owe nothing to the units or to the first guess. Data can show a rate only if it acts on their
 * own time scale: much slower and nothing happens, much faster and all is over before the first row. So a rate's scale
 * is where its part of the Jacobian ∂f/∂x at the initial state, times the span of the data, is about 20.
 * For beta·S·I that gives beta ≈ 20 / (N·span), and for I/D it gives D ≈ span / 20.
 */
import { memoised } from '../../collections';
import { withoutDelays } from '../../expression/delays';
import type { Expr } from '../../expression/expression';
import type { System } from '../../model/system';
import { followersOf } from '../../model/vary';
import { CompiledEquations } from '../../simulation/equations';
import type { FitProblem } from './problem';
import { typicalSize, withinBounds } from './unknowns';

/** How many times a rate acts during the data. An epidemic takes some tens of generations. */
const EVENTS_PER_SPAN = 20;
/** The rates are looked at in these fractions of the span, since a parameter may act only after a lockdown. */
const TIME_FRACTIONS = [0, 0.3, 0.6, 0.99];
/** The relative change of a parameter by which its part of the Jacobian is measured. */
const RELATIVE_STEP = 0.01;
const MAX_ITERATIONS = 6;
/** A rate must grow at least as this power of the parameter, or of its inverse, to set the parameter's scale. */
const MIN_EXPONENT = 0.3;

const equationsOf = memoised(
  (system: System) =>
    new CompiledEquations(withoutDelays(system.derivatives), { constants: system.constants, states: system.states }),
);

/** Whether each unknown is part of an initial value. Those are amounts, and no time scale fixes them. */
export function amountsOf({ scenario, unknowns }: FitProblem): boolean[] {
  const { states } = scenario.system;
  return unknowns.map((unknown) => followersOf(scenario, [unknown.name]).some(({ name }) => states.includes(name)));
}

/** Whether each unknown is, as it stands, the time of an event, or else its interval or a delay. */
export function timingsOf({ scenario: { model }, unknowns }: FitProblem): ('time' | 'duration' | undefined)[] {
  const namesOf = (exprs: readonly (Expr | undefined)[]) =>
    exprs.flatMap((expr) => (expr?.kind === 'symbol' ? expr.name : []));
  const times = namesOf(model.events.flatMap(({ at, until }) => [...at, until].map((each) => each?.expr)));
  const durations = namesOf([...model.events.map(({ every }) => every?.expr), ...model.delays.map(({ tau }) => tau)]);
  return unknowns.map(({ name }) =>
    times.includes(name) ? 'time' : durations.includes(name) ? 'duration' : undefined,
  );
}

/**
 * The scale of parameter j, with the others as in `point`, by Newton's method in logarithms, which is exact for a power.
 * `isInverse` marks a duration, or else a population that divides a rate. Undefined if it sets no rate.
 */
export function rateScaleOf(
  problem: FitProblem,
  point: Float64Array,
  j: number,
): { value: number; isInverse: boolean } | undefined {
  const unknown = problem.unknowns[j];
  const eventsAt = (value: number) => eventsPerSpan(problem, point.with(j, value), j);
  let value = point[j] || withinBounds(unknown, typicalSize(unknown));
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const events = eventsAt(value);
    const exponent = Math.log2(eventsAt(2 * value) / events);
    if (!Number.isFinite(exponent) || Math.abs(exponent) < MIN_EXPONENT) break;
    const next = withinBounds(unknown, value * (EVENTS_PER_SPAN / events) ** (1 / exponent));
    if (Math.abs(Math.log2(next / value)) < 1) return { value: next, isInverse: exponent < 0 };
    value = next;
  }
  return undefined;
}

/** The largest entry of p ∂/∂p (∂f/∂x), times the span of the data. */
function eventsPerSpan({ scenario, predictor, readout }: FitProblem, point: Float64Array, j: number): number {
  const equations = equationsOf(scenario.system);
  const span = readout.end - scenario.start;
  const cells = equations.size ** 2;
  const [before, after] = [1, 1 + RELATIVE_STEP].map((factor) => {
    const { constants, initial } = predictor.scenarioAt(point.with(j, factor * point[j]));
    const jacobians = new Float64Array(TIME_FRACTIONS.length * cells);
    equations.bind(constants);
    TIME_FRACTIONS.forEach((fraction, k) =>
      equations.jacobian(scenario.start + fraction * span, initial, jacobians.subarray(k * cells, (k + 1) * cells)),
    );
    return jacobians;
  });
  const change = before.reduce((largest, entry, i) => Math.max(largest, Math.abs(after[i] - entry) || 0), 0);
  return (span * change) / RELATIVE_STEP;
}
