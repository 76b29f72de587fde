/** One period, cut at its repeated events into seasons that each have their own constants. */
import { seasonProblems as problems } from '../../../diagnostics/catalogue/seasons';
import type { Problem } from '../../../diagnostics/diagnostic';
import { findBreakpoints } from '../../../expression/breakpoints';
import { evaluate, evaluateAll, type Valuation } from '../../../expression/evaluate';
import { TIME_NAME } from '../../../expression/expression';
import { symbolsOf } from '../../../expression/traverse';
import { compartmentIndices } from '../../../flows/rate-terms';
import { bindKernel } from '../../../kernel/kernel';
import { LIMITS } from '../../../limits';
import { END_KEY } from '../../../model/values';
import type { Range } from '../../../text/range';
import { valuationAt, type Inputs } from '../inputs';
import { factorName, type PeriodicEquations } from './equations';

/** Ends the search for a periodic R0. */
export class NoPeriodicR0 extends Error {
  constructor(
    readonly problem: Problem,
    readonly range?: Range,
  ) {
    super(problem.message);
  }
}

type Pulse = PeriodicEquations['events'][number];

export interface Season {
  start: number;
  end: number;
  /** In the order of the equations' layout. */
  constants: Float64Array;
  breakpoints: number[];
  /** The event at its end. */
  pulse?: Pulse;
}

/** Times closer than this fraction of the period are one. */
const SAME_PHASE = 1e-11;
/** A rate, or an interval, that repeats to this relative error changes R0 by less than its accuracy. */
const REPEATS = 1e-8;
/** Parameters that are set from each other may take some periods to repeat. */
const SETTLING_PERIODS = 200;
/** Multiples of the golden ratio spread evenly, and meet no round time at which a rate jumps. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
const PROBES = { ofVariation: 12, ofScenario: 400 };

/** `levels` are those of the compartments that stand still. */
export function seasonsOf(
  inputs: Inputs,
  equations: PeriodicEquations,
  period: number,
  levels: Float64Array,
): Season[] {
  const { start } = inputs;
  const factors = equations.scaled.map(({ name, formula }) => {
    const own = evaluate(formula.expr, inputs.valueOf);
    return [factorName(name), own === inputs.valueOf(name) ? 1 : inputs.valueOf(name) / own] as const;
  });
  const values = new Map<string, number>(factors);
  const atRest = valuationAt(inputs, levels);
  const valueOf: Valuation = (name) => values.get(name) ?? atRest(name);
  const fire = ({ parameters }: Pulse, time: number) => {
    const after = evaluateAll([...parameters.values()], (name) => (name === TIME_NAME ? time : valueOf(name)));
    [...parameters.keys()].forEach((name, k) => values.set(name, after[k]));
  };

  const firings = firingsOf(inputs, equations, period);
  const switched = switchedBy(inputs, equations);
  for (let round = 0; switched.length > 0; round++) {
    const before = switched.map(valueOf);
    for (const { pulse, time } of firings) fire(pulse, time);
    const drifting = switched.find((name, k) => !(Math.abs(valueOf(name) - before[k]) <= 1e-13 * Math.abs(before[k])));
    if (drifting === undefined) break;
    if (round === SETTLING_PERIODS) throw new NoPeriodicR0(problems.parameterDrifts(drifting, period));
  }

  return [...firings, { time: start + period, pulse: undefined }].map(({ time: end, pulse }, k) => {
    const from = k === 0 ? start : firings[k - 1].time;
    const { times, complete } = findBreakpoints(equations.switches, valueOf, from, end);
    if (!complete) throw new NoPeriodicR0(problems.notFollowed());
    const constants = Float64Array.from(equations.layout.constants, valueOf);
    if (k === 0 || firings[k - 1].pulse.parameters.size > 0)
      requireRepeating(inputs, equations, period, constants, valueOf);
    if (pulse) fire(pulse, end);
    return { start: from, end, constants, breakpoints: times, pulse };
  });
}

/** In the first period, as if each event had always been repeating. Those at one time are in the file's order. */
function firingsOf({ start, valueOf }: Inputs, { events }: PeriodicEquations, period: number) {
  const firings = events.flatMap((pulse) => {
    const { name, at, every, range } = pulse.event;
    const interval = every ? evaluate(every.expr, valueOf) : NaN;
    const count = Math.round(period / interval);
    if (!(count >= 1 && Math.abs(count * interval - period) <= REPEATS * period))
      throw new NoPeriodicR0(problems.intervalDiffers(name, interval, period), every?.range);
    if (count * at.length > LIMITS.pulsesPerPeriod)
      throw new NoPeriodicR0(problems.tooManyPulses(name, LIMITS.pulsesPerPeriod), range);
    const phases = at.flatMap(({ expr }) => {
      const turns = (evaluate(expr, valueOf) - start) / interval;
      const first = Math.max(0, turns - Math.floor(turns + SAME_PHASE));
      return Array.from({ length: count }, (_, k) => (first + k) / count);
    });
    return phases
      .sort((a, b) => a - b)
      .filter((phase, k) => k === 0 || phase - phases[k - 1] > SAME_PHASE)
      .map((phase) => ({ pulse, time: start + phase * period }));
  });
  firings.sort((a, b) => (Math.abs(a.time - b.time) <= SAME_PHASE * period ? 0 : a.time - b.time));
  for (let k = 1; k < firings.length; k++) firings[k].time = Math.max(firings[k].time, firings[k - 1].time);
  return firings;
}

/** The parameters that repeated events set and that matter. They must be known without a run. */
function switchedBy({ model }: Inputs, { events, symbols }: PeriodicEquations): string[] {
  return events.flatMap(({ event, parameters }) =>
    [...parameters].flatMap(([name, expr]) => {
      if (!symbols.has(name)) return [];
      const state = [...symbolsOf([expr])].find((each) => compartmentIndices(model).has(each));
      if (state !== undefined) throw new NoPeriodicR0(problems.setByRun(name, state), event.range);
      return name;
    }),
  );
}

/** Compares times of the run with their like in the first period. The scenario itself is probed between all its switches too. */
function requireRepeating(
  inputs: Inputs,
  { repeating, switches, members }: PeriodicEquations,
  period: number,
  constants: Float64Array,
  valueOf: Valuation,
): void {
  const { start, baseValueOf, initial, model } = inputs;
  const span = Math.max(inputs.valueOf(END_KEY) - start - period, period);
  const count = baseValueOf ? PROBES.ofVariation : PROBES.ofScenario;
  const spread = Array.from({ length: count }, (_, k) => start + period + span * (((k + 1) * GOLDEN) % 1));
  const cuts = baseValueOf ? [] : findBreakpoints(switches, valueOf, start, start + period + span).times;
  const between = cuts.map((cut, k) => cut - GOLDEN * (cut - (cuts[k - 1] ?? start)));

  const evaluateAt = bindKernel(repeating.kernel, constants);
  const state = Float64Array.from(members, (i, k) => (initial[i] || 1) * (1 + (((k + 1) * GOLDEN) % 1)));
  const sizes = new Float64Array(repeating.count);
  const pairs = [...spread, ...between].map((time) => {
    const turns = Math.floor((time - start) / period);
    const times = turns === 0 ? [time, time + period] : [time - turns * period, time];
    const [first, later] = times.map((t) => {
      const out = new Float64Array(repeating.count);
      evaluateAt(t, state, out);
      out.forEach((value, i) => (sizes[i] = Math.max(sizes[i], Math.abs(value) || 0)));
      return out;
    });
    return { times, first, later, allowed: REPEATS * Math.min(100, Math.max(1, turns)) };
  });
  const odd = pairs.find(({ first, later, allowed }) =>
    first.some((value, i) => Math.abs(value - later[i]) > allowed * sizes[i]),
  );
  if (odd) throw new NoPeriodicR0(problems.ratesDiffer(period, odd.times[0], odd.times[1]), model.time.period?.range);
}
