/** Who is susceptible, and where everyone else would be had there never been any infection. */
import type { Term } from '../algebra/terms';
import { groupBy } from '../collections';
import { graphOf, reachable, type Graph } from '../numerics/graph';
import type { Pairing } from './inferred-transfers';
import { isPerCapita, type RateTerm } from './rate-terms';
import { needsOwn, type Rates } from './rates';
import type { Transfer } from './transfers';

export interface Susceptibles {
  /** The compartments in which those who have never been infected wait. */
  readonly naive: ReadonlySet<number>;
  /** The other uninfected compartments that infection fills: the recovered, the dead, counters of cases. */
  readonly aftermath: readonly number[];
  /** The compartments that fill once there are susceptibles and cases: all but bystanders such as predators. */
  readonly fillable: ReadonlySet<number>;
  /** For each compartment, the nearest naive ones that flow into it. Counters and reservoirs have none. */
  readonly homes: readonly (readonly Home[])[];
}

export interface Home {
  readonly compartment: number;
  /** The conversions of units on the way from there. */
  readonly ratios: readonly Term[];
}

/** An uninfected compartment from which people are infected. */
interface Exposed {
  compartment: number;
  name: string;
  infections: readonly RateTerm[];
  targets: Set<number>;
  downstream: Set<number>;
}

export function findSusceptibles(rates: Rates, { transfers, births }: Pairing): Susceptibles {
  const { compartments } = rates.equations.model;
  const infected = compartments.flatMap((each, i) => (each.infected ? i : []));
  const infections = transfers.filter(
    // Relapse and importation depend on their source alone.
    ({ from, to, terms }) =>
      !rates.isInfected(from) && rates.isInfected(to) && terms.some(({ kinetics }) => kinetics.linearIn !== from),
  );
  // Susceptibles whose loss was not found, or whom infection does not use up.
  const undepleted = births.flatMap(({ compartment, leading }) =>
    rates.isInfected(compartment) && !compartments[compartment].reservoir
      ? leading.flatMap(({ kinetics }) => (kinetics.agents.length > 0 ? kinetics.reactants : []))
      : [],
  );
  const fillable = fillableFrom(rates, [...infected, ...infections.map(({ from }) => from)]);
  const moves = transfers.filter(({ to }) => fillable.has(to));
  const graphWithout = (barred: ReadonlySet<number>): Graph =>
    graphOf(
      compartments.length,
      moves.flatMap(({ from, to }) => (barred.has(to) ? [] : [[from, to] as const])),
    );

  // Awareness and immune cells may answer to infection, but what also grows by itself can live without it.
  const gains = births.flatMap(({ leading }) => leading);
  const isOwnGrowth = (term: RateTerm) =>
    rates.isGain(term) &&
    needsOwn(term) &&
    term.kinetics.agents.length === 0 &&
    (!isPerCapita(term) || gains.includes(term));
  const growing = new Set(rates.equations.terms.flatMap((terms, i) => (terms.some(isOwnGrowth) ? i : [])));
  const arrivals = transfers.flatMap(({ from, terms }) => (rates.isInfected(from) ? [] : terms));
  const responses = [...gains, ...arrivals].flatMap(({ compartment: i, kinetics }) =>
    kinetics.agents.length > 0 && fillable.has(i) && !growing.has(i) ? i : [],
  );
  const flows = graphWithout(new Set());
  const filled = reachable(flows, [...infected, ...responses]);
  const groups = Array.from(
    groupBy(infections, ({ from }) => [from]),
    ([compartment, own]) => ({
      compartment,
      name: compartments[compartment].name,
      infections: own.flatMap(({ terms }) => terms),
      targets: new Set(own.map(({ to }) => to)),
    }),
  );
  const routes = withWaysBack(flows, groups);
  const exposed = groups.map((group) => ({ ...group, downstream: reachable(routes, [group.compartment]) }));
  const isNaive = (each: Exposed) =>
    !filled.has(each.compartment) || !exposed.some((other) => comesAfter(rates, each, other));
  const naive = new Set(exposed.filter(isNaive).map(({ compartment }) => compartment));
  const afterInfection = reachable(graphWithout(new Set([...naive, ...undepleted])), [
    ...infected,
    ...responses.filter((i) => !naive.has(i)),
  ]);
  const inflows = groupBy(transfers, ({ to }) => (compartments[to].reservoir ? [] : [to]));
  return {
    naive,
    fillable,
    aftermath: [...afterInfection].filter((i) => !rates.isInfected(i)),
    homes: compartments.map((_, i) => (afterInfection.has(i) ? nearestUpstream(inflows, i, naive) : [])),
  };
}

/**
 * Travel that is written one way only must not make the susceptibles of the second place a later stage of the first.
 * Two groups are places side by side where people move between them at the same step of the course of infection, and a
 * case of the first gets back to it sooner than to the second. So it is the move, not the infection, that takes them there.
 */
function withWaysBack(flows: Graph, groups: readonly Pick<Exposed, 'compartment' | 'targets'>[]): Graph {
  const courses = groups.map(({ compartment: home, targets }) => ({ home, steps: courseOf(flows, home, targets) }));
  const coursesThrough = groupBy(courses, ({ steps }) => [...steps.keys()]);
  const routes = flows.map((next) => new Set(next));
  for (const { home, steps } of courses) {
    for (const [from, step] of steps) {
      for (const to of flows[from].filter((i) => steps.get(i) !== step)) {
        for (const other of coursesThrough.get(to) ?? []) {
          if (other.steps.get(to) === step && !steps.has(other.home)) routes[other.home].add(home);
        }
      }
    }
  }
  return routes.map((next) => [...next]);
}

/** The steps from home to all that a case may reach by the time it can be back. Empty if it never can. */
function courseOf(flows: Graph, home: number, targets: ReadonlySet<number>): Map<number, number> {
  const steps = new Map<number, number>();
  for (let step = 1, level = [...targets]; level.length > 0; step++) {
    for (const i of level) steps.set(i, step);
    if (steps.has(home)) return steps.set(home, 0);
    level = [...new Set(level.flatMap((i) => flows[i]))].filter((i) => !steps.has(i));
  }
  return new Map();
}

/** The compartments that can be filled once these are. A predator cannot: every gain of it needs predators. */
function fillableFrom({ equations, isGain }: Rates, first: readonly number[]): Set<number> {
  const gains = equations.terms.map((terms) => terms.filter(isGain));
  const present = new Set([...first, ...gains.flatMap((own, i) => (own.length === 0 ? i : []))]);
  for (let count = -1; count < present.size;) {
    count = present.size;
    for (const [i, own] of gains.entries()) {
      if (!present.has(i) && own.some(({ kinetics }) => kinetics.reactants.every((k) => present.has(k))))
        present.add(i);
    }
  }
  return present;
}

/** Risks that differ by less than this factor are the same but for rounding. */
const SAME_RISK = 1 + 1e-9;

/**
 * Whether `later` holds people who have had the infection and can catch it again, while `earlier` holds those who have
 * not. The order of the flows mostly tells. Where it cannot, the naive are both more at risk and more numerous.
 */
function comesAfter({ values }: Rates, later: Exposed, earlier: Exposed): boolean {
  if (later === earlier || !earlier.downstream.has(later.compartment)) return false;
  const exceeds = (a: Exposed, b: Exposed) =>
    values.ask((at) => {
      const [first, second] = [a, b].map(({ name, infections }) => at.size(infections) / at.valueOf(name));
      return first > SAME_RISK * second && at.valueOf(a.name) > at.valueOf(b.name);
    });
  if (!later.downstream.has(earlier.compartment)) return !exceeds(later, earlier);
  return [...later.targets].some((target) => earlier.targets.has(target)) && exceeds(earlier, later);
}

function nearestUpstream(inflows: ReadonlyMap<number, Transfer[]>, start: number, wanted: ReadonlySet<number>): Home[] {
  const seen = new Set([start]);
  for (let level: Home[] = [{ compartment: start, ratios: [] }]; level.length > 0;) {
    level = level.flatMap(({ compartment, ratios }) =>
      (inflows.get(compartment) ?? [])
        .filter(({ from }) => !seen.has(from) && seen.add(from))
        .map(({ from, conversion }) => ({
          compartment: from,
          ratios: conversion ? [...ratios, conversion.ratio] : ratios,
        })),
    );
    const found = level.filter(({ compartment }) => wanted.has(compartment));
    if (found.length > 0) return found;
  }
  return [];
}
