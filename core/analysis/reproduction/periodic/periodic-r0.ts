/**
 * The periodic reproduction number (Bacaër and Guernaoui, 2006): the λ at which x′ = (F(t)/λ − V(t)) x neither grows nor
 * shrinks from period to period (Wang and Zhao, 2008, theorem 2.1). docs/methods/r0.md has the method.
 *
 *   1. The events cut the period into seasons, and the model must repeat.   equations.ts, seasons.ts
 *   2. Without infection it settles into a cycle.                          cycle.ts
 *   3. Along that, a trace of infection grows by a factor in each period.  floquet.ts
 */
import { seasonProblems as problems } from '../../../diagnostics/catalogue/seasons';
import { evaluate } from '../../../expression/evaluate';
import { isSame } from '../../../flows/values';
import { falsePosition } from '../../../numerics/false-position';
import { findDiseaseFree, startOfSearch, type DiseaseFree } from '../disease-free';
import { graphOf, type Inputs } from '../inputs';
import { nextGeneration, type Matrices, type NextGeneration } from '../next-generation';
import { PeriodMap, totalOf, type Stretch } from './cycle';
import type { PeriodicEquations } from './equations';
import { Floquet } from './floquet';
import { NoPeriodicR0, seasonsOf } from './seasons';

export interface Periodic {
  period: number;
  /** R0 of the means of F and V. Null if only events remove the infected. */
  averaged: number | null;
  equations: PeriodicEquations;
  /** No level, rate of infection or jump turns negative within the period, which the means would hide. */
  isSound: boolean;
  /** To first order, the relative change of R0 at inputs close by. NaN if they have none. */
  changeAt: (inputs: Inputs) => number;
}

/** The state and the matrices are means over the period. */
interface PeriodicReproduction {
  r0: number;
  diseaseFree: DiseaseFree;
  matrices: Matrices;
  generation: NextGeneration;
  periodic: Periodic;
}

const ACCURACY = 1e-10;
/** The first step of the search, as a factor. It is squared until the root is passed, or it is beyond `WIDEST`. */
const FIRST_FACTOR = 1.05;
const WIDEST = 1e12;
const DIFFERENCE_STEP = 1e-4;

export function findPeriodic(inputs: Inputs, equations: PeriodicEquations): PeriodicReproduction | NoPeriodicR0 {
  try {
    return periodicReproduction(inputs, equations);
  } catch (error) {
    if (error instanceof NoPeriodicR0) return error;
    throw error;
  }
}

function periodicReproduction(inputs: Inputs, equations: PeriodicEquations): PeriodicReproduction {
  const { size, members } = equations;
  const { floquet, diseaseFree, period } = cycleOf(inputs, equations);
  const { F, V, withJumps, levels, isSound } = floquet.means();
  const state = diseaseFree.state.slice();
  members.forEach((i, k) => (state[i] = levels[k]));
  const [averaged, rough] = [V, withJumps].map((each) => nextGeneration({ size, F, V: each }));
  const generation = averaged ?? rough;
  if (!generation) throw new NoPeriodicR0(problems.unbounded());
  const guess = rough?.radius || generation.radius;
  const r0 = guess === 0 ? 0 : 1 / rootOf((weight) => floquet.growth(weight), 1 / guess);

  // The growth stays 0 along R0, so that d ln R0 = d growth / (∂ growth / ∂ ln weight).
  let here: { growth: number; slope: number } | undefined;
  const changeAt = (near: Inputs) => {
    const growthAt = (step: number) => floquet.growth((1 + step) / r0);
    try {
      here ??= {
        slope: (growthAt(DIFFERENCE_STEP) - growthAt(-DIFFERENCE_STEP)) / (2 * DIFFERENCE_STEP),
        growth: growthAt(0),
      };
      const other = cycleOf(near, equations).floquet;
      other.direction = floquet.direction;
      return (other.growth(1 / r0) - here.growth) / here.slope;
    } catch (error) {
      if (error instanceof NoPeriodicR0) return NaN;
      throw error;
    }
  };
  return {
    r0,
    diseaseFree: { ...diseaseFree, state },
    matrices: { size, F, V: averaged ? V : withJumps, isLimit: false },
    generation,
    periodic: { period, averaged: averaged?.radius ?? null, equations, isSound, changeAt },
  };
}

/** Of a function that rises. Infinite if it stays below 0, as where an event removes all infection. */
function rootOf(growth: (weight: number) => number, guess: number): number {
  let last = { place: guess, value: growth(guess) };
  if (last.value === -Infinity) return Infinity;
  const isRising = last.value < 0;
  for (let factor = FIRST_FACTOR; factor < WIDEST; factor *= factor) {
    const place = isRising ? last.place * factor : last.place / factor;
    const next = { place, value: growth(place) };
    if (next.value < 0 !== isRising) {
      const value = (ACCURACY * Math.abs(next.value - last.value)) / factor;
      if (Math.abs(last.value) <= value * (factor - 1)) return last.place;
      return falsePosition(growth, last, next, { width: (each) => ACCURACY * each, value }).place;
    }
    last = next;
  }
  if (isRising) return Infinity;
  throw new NoPeriodicR0(problems.unbounded());
}

function cycleOf(inputs: Inputs, equations: PeriodicEquations) {
  const { model, valueOf } = inputs;
  const { members, layout, populations } = equations;
  const period = model.time.period ? evaluate(model.time.period.expr, valueOf) : NaN;
  if (model.delays.length > 0) throw new NoPeriodicR0(problems.withDelays(), model.delays[0].range);
  if (!(period > 0 && period < Infinity)) throw new NoPeriodicR0(problems.notFollowed());

  if (members.length === 0) {
    const diseaseFree = findDiseaseFree(inputs);
    if (diseaseFree.kind === 'unsettled' && !model.compartments.some((each) => each.diseaseFree))
      throw new NoPeriodicR0(problems.noCycle([...graphOf(inputs).naive].map((i) => model.compartments[i].name)));
    const solution = { at: (_: number, out: Float64Array = new Float64Array()) => out };
    const stretches = seasonsOf(inputs, equations, period, diseaseFree.state).map((each) => ({ ...each, solution }));
    return { period, diseaseFree, floquet: new Floquet(equations, stretches, period) };
  }

  const { start, pristine } = startOfSearch(inputs);
  const map = new PeriodMap(equations, seasonsOf(inputs, equations, period, start), period);
  const from = Float64Array.from(members, (i) => start[i]);
  const along = (y: Float64Array, kind: DiseaseFree['kind']) => {
    const stretches: Stretch[] = [];
    if (!map.after(y, stretches).every(Number.isFinite)) throw new NoPeriodicR0(problems.notFollowed());
    return {
      period,
      diseaseFree: { kind, state: start, start, pristine },
      floquet: new Floquet(equations, stretches, period),
    };
  };
  const cycle = map.fixedPoint(from);
  if (cycle && populations.every((each) => totalOf(cycle, each) > 0 || totalOf(from, each) === 0))
    return along(cycle, 'steady');

  // A population that grows or shrinks for ever still has an R0, if F and V depend on its make-up alone.
  const scalable = map.scalablePopulations(from);
  const makeUp = scalable.length > 0 ? map.fixedPoint(from, scalable) : undefined;
  if (makeUp) {
    const found = along(makeUp, 'proportions');
    const means = found.floquet.means();
    const isScaleFree = scalable.every((each) => {
      const doubled = makeUp.map((value, i) => (each.includes(i) ? 2 * value : value));
      const other = along(doubled, 'proportions').floquet.means();
      return (['F', 'V'] as const).every((name) => means[name].every((value, k) => isSame(value, other[name][k])));
    });
    if (isScaleFree) return found;
  }
  if (cycle) return along(cycle, 'steady');
  throw new NoPeriodicR0(problems.noCycle(layout.states));
}
