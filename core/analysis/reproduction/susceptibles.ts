/** Who is susceptible, and where everyone else would be had there never been any infection. */
import { groupBy, memoised } from '../../collections';
import { evaluateAll } from '../../expression/evaluate';
import { compileKernel } from '../../kernel/kernel';
import type { Model } from '../../model/model';
import { graphOf, reachable, reversed, type Graph } from '../../numerics/graph';
import { layoutOf, type Inputs } from './frozen';
import { infectionFreeOf } from './infection-free';
import { rateTermsOf, typicalValues } from './rate-terms';
import { infectedIn, splitOf } from './split';

export interface Susceptibles {
  /** The compartments in which those who have never been infected wait. */
  readonly naive: ReadonlySet<number>;
  /** The other uninfected compartments that infection fills: the recovered, the dead, counters of cases. */
  readonly aftermath: readonly number[];
  /** For each compartment, the nearest naive ones that flow into it. Counters and reservoirs have none. */
  readonly homes: readonly (readonly number[])[];
}

interface Exposed {
  compartment: number;
  /** The rate of infection per head at a typical state. */
  risk: number;
  size: number;
  targets: Set<number>;
  downstream: Set<number>;
}

export const susceptiblesOf = memoised((model: Model): Susceptibles => {
  const { compartments } = model;
  const terms = rateTermsOf(model);
  const flows = graphOf(
    compartments.length,
    terms.flatMap(({ source, compartment }) => (source === undefined ? [] : [[source, compartment] as const])),
  );
  const counters = terms.filter((term) => term.coefficient > 0 && infectedIn(model, term, false).length > 0);
  const filled = reachable(flows, [...splitOf(model).infected, ...counters.map(({ compartment }) => compartment)]);
  const exposed = exposedCompartments(model, flows);
  const naive = new Set(
    exposed
      .filter((each) => !filled.has(each.compartment) || !exposed.some((other) => comesAfter(each, other)))
      .map(({ compartment }) => compartment),
  );
  const upstream = reversed(flows);
  return {
    naive,
    aftermath: [...filled].filter((i) => !compartments[i].infected && !naive.has(i)),
    homes: compartments.map((_, i) => (filled.has(i) && !naive.has(i) ? nearest(upstream, i, naive) : [])),
  };
});

function exposedCompartments(model: Model, flows: Graph): Exposed[] {
  const { compartments } = model;
  const valueOf = typicalValues(model);
  const infections = rateTermsOf(model).filter(({ source, compartment, factors }) => {
    if (source === undefined || compartments[source].infected || !compartments[compartment].infected) return false;
    // Relapse and importation depend on their source alone.
    return factors.some((factor) => [...factor.compartments].some((i) => i !== source));
  });
  return [...groupBy(infections, ({ source }) => [source ?? 0])].map(([compartment, terms]) => {
    const size = valueOf(compartments[compartment].name);
    const rate = evaluateAll(
      terms.map(({ expr }) => expr),
      valueOf,
    ).reduce((a, b) => a + b);
    const targets = new Set(terms.map((term) => term.compartment));
    return { compartment, size, risk: rate / size, targets, downstream: reachable(flows, [compartment]) };
  });
}

/** Risks that differ by less than this share are the same but for rounding. */
const SAME_RISK = 1 + 1e-9;

/**
 * Whether `later` holds people who have had the infection and can catch it again, while `earlier` holds those who have
 * not. The order of the flows mostly tells. The exception is a vaccinated class, which may lead to S and not back.
 */
function comesAfter(later: Exposed, earlier: Exposed): boolean {
  if (later === earlier || !earlier.downstream.has(later.compartment)) return false;
  if (!later.downstream.has(earlier.compartment))
    return !(later.risk > earlier.risk * SAME_RISK && later.size > earlier.size);
  const isRival = [...later.targets].some((target) => earlier.targets.has(target));
  return isRival && later.risk * SAME_RISK < earlier.risk && later.size < earlier.size;
}

function nearest(graph: Graph, from: number, wanted: ReadonlySet<number>): number[] {
  const seen = new Set([from]);
  for (let level = [from]; level.length > 0;) {
    level = level.flatMap((vertex) => graph[vertex]).filter((next) => !seen.has(next) && seen.add(next));
    const found = level.filter((vertex) => wanted.has(vertex));
    if (found.length > 0) return found;
  }
  return [];
}

/** Stands for "somebody" in a compartment that starts empty, as a share of the largest. */
const TRACE = 1e-6;

const ratesKernelOf = memoised((model: Model) => compileKernel(infectionFreeOf(model).rates, layoutOf(model)));

/** The infected compartments, and those that only infection can fill. With vaccination at 0, R is one of them. */
export function emptiedCompartments({ model, constants, initial, start }: Inputs): number[] {
  const { prepare, run } = ratesKernelOf(model);
  const prepared = prepare(constants);
  const rates = new Float64Array(initial.length);
  const anyAmount = TRACE * (Math.max(...initial) || 1);
  let empty = susceptiblesOf(model).aftermath;
  for (let count = Infinity; empty.length < count && empty.length > 0;) {
    count = empty.length;
    const state = initial.map((value) => value || anyAmount);
    for (const i of empty) state[i] = 0;
    run(prepared, start, state, rates);
    empty = empty.filter((i) => !(rates[i] > 0));
  }
  return [...splitOf(model).infected, ...empty];
}

/** Each home's share of those who return: by its initial size, or evenly if all are empty. */
function sharesOf(homes: readonly number[], initial: Float64Array): { total: number; shares: number[] } {
  const total = homes.reduce((sum, home) => sum + initial[home], 0);
  return { total, shares: homes.map((home) => (total > 0 ? initial[home] / total : 1 / homes.length)) };
}

/** The initial state with everyone in the `emptied` compartments back among their own susceptibles. */
export function returnHome({ model, initial }: Inputs, emptied: readonly number[]): Float64Array {
  const { homes } = susceptiblesOf(model);
  const state = initial.slice();
  for (const i of emptied) {
    sharesOf(homes[i], initial).shares.forEach((share, k) => (state[homes[i][k]] += share * initial[i]));
    state[i] = 0;
  }
  return state;
}

/** Turns a gradient by the result of `returnHome` into one by the initial values. */
export function returnHomeGradient(
  { model, initial }: Inputs,
  emptied: readonly number[],
  byResult: Float64Array,
): Float64Array {
  const { homes } = susceptiblesOf(model);
  const gradient = byResult.slice();
  for (const i of emptied) {
    const { total, shares } = sharesOf(homes[i], initial);
    gradient[i] = shares.reduce((mean, share, k) => mean + share * byResult[homes[i][k]], 0);
    if (total > 0) for (const home of homes[i]) gradient[home] += (initial[i] * (byResult[home] - gradient[i])) / total;
  }
  return gradient;
}
