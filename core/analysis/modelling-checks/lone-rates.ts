/** Rates that are wrong by themselves: they make people or infection from nothing, or drain an empty compartment. */
import { divides } from '../../algebra/factorise';
import { numberOf, sumKey, type Base, type Term } from '../../algebra/terms';
import { groupBy } from '../../collections';
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { hasDelay } from '../../expression/delays';
import { evaluate } from '../../expression/evaluate';
import type { RateTerm } from '../../flows/rate-terms';
import { needsOwn } from '../../flows/rates';
import { sumOf } from '../../numerics/statistics';
import { entryOf, shareName, type Balance, type Entry } from './balance';
import { placeOf } from './passages';

/** What rounding leaves of terms that cancel, relative to their size. */
const CANCELLED = 1e-9;

/** A compartment that grows by what another gains as well, or at the rate at which the others die. */
export function wrongSigns(balance: Balance): Finding[] {
  const { graph, gains, isInfected, isRecovered } = balance;
  return [...groupBy(gains, ({ terms }) => [sumKey(terms)]).values()].flatMap((alike) => {
    const own = alike.filter(({ lead }) => needsOwn(lead));
    const source = own.find(({ compartment }) => !isInfected(compartment)) ?? own.at(0);
    if (!source || !balance.twinsOf(source.lead).every(graph.rates.isGain)) return [];
    const from = source.compartment;
    // Mothers add equally to their own compartment and to that of their sons, so infection must be involved.
    const isMove = (to: number) =>
      (isInfected(to) && !isInfected(from)) ||
      (balance.canReceive(from, to) && [from, to].some((i) => isInfected(i) || isRecovered(i)));
    const twin = alike.find((gain) => gain !== source && isMove(gain.compartment));
    if (!twin && !(balance.isDeath(source) && balance.holdsPeople(from))) return [];
    const place = placeOf(graph, source);
    const problem = twin ? problems.gainedTwice(place, balance.nameOf(twin.compartment)) : problems.gainedDeaths(place);
    return { range: place.range, problem, fix: place.withOppositeSign };
  });
}

/** The infected recover, or the susceptible are infected, and yet stay where they were. */
export function neverLost(balance: Balance): Finding[] {
  const { graph, isInfected, familyOf } = balance;
  return balance.gains.flatMap((gain) => {
    const { compartment: to, lead, kinetics } = gain;
    const donors = kinetics.reactants.filter((i) => isInfected(i) !== isInfected(to));
    if (lead.declared || donors.length !== 1) return [];
    const [from] = donors;
    const isInfection =
      isInfected(to) && kinetics.reactants.length === 2 && balance.isHost(to) && familyOf(from) === familyOf(to);
    if (!isInfection && !(balance.isRecovered(to) && kinetics.reactants.length === 1)) return [];
    const isItsLoss = (term: RateTerm) =>
      !graph.rates.isGain(term) && shareName(term, lead) && (term.kinetics === kinetics || divides(term.factors, lead));
    const mayBeItsLoss = (loss: Entry) =>
      loss.compartment === from &&
      (shareName(loss.lead, lead) || kinetics.reactants.every((i) => loss.kinetics.reactants.includes(i)));
    if (balance.isReservoir(to) || graph.equations.terms[from].some(isItsLoss) || balance.losses.some(mayBeItsLoss))
      return [];
    const place = placeOf(graph, gain);
    return { range: place.range, problem: problems.neverLost(place, balance.nameOf(from)) };
  });
}

/** Among hosts a control moves people. A release at a given rate, or the stimulation of cells, does add to them. */
export function controlsThatAddPeople(balance: Balance): Finding[] {
  const { graph } = balance;
  const negative = graph.equations.terms.flat().filter((term) => !graph.rates.isGain(term));
  const effectsOf = groupBy(negative, ({ factors }) => factors.flatMap(({ base }) => [...base.symbols]));
  const controls = new Set(graph.model.controls.map(({ name }) => name));
  return balance.gains.flatMap((gain) => {
    const { compartment: to, lead } = gain;
    const { reactants } = gain.kinetics;
    const names = lead.constants.flatMap(({ base: { expr }, power }) =>
      power > 0 && expr.kind === 'symbol' ? expr.name : [],
    );
    const control = names.find((name) => controls.has(name));
    const effects = effectsOf.get(control ?? '') ?? [];
    if (!control || effects.some(({ kinetics }) => reactants.every((i) => kinetics.reactants.includes(i)))) return [];
    // A counter that the control fills counts doses or tests, if the control acts anywhere else.
    const isForgotten = graph.counters.has(to) && effects.length === 0 && reactants.some((i) => graph.naive.has(i));
    const isMove = reactants.length > 0 && balance.isHost(to) && balance.holdsPeople(to);
    if (!isMove && !isForgotten && !balance.isRecovered(to)) return [];
    const place = placeOf(graph, gain);
    return {
      range: place.range,
      problem: problems.controlAddsPeople(control, place),
      fix: needsOwn(lead) ? place.withOppositeSign : undefined,
    };
  });
}

/** Losses that go on when their compartment is empty. A delayed one takes those who entered earlier: see check-histories.ts. */
export function emptyOutflows(balance: Balance): Finding[] {
  const { graph } = balance;
  const declared = graph.equations.summands.flatMap((summands, i) =>
    summands.flatMap(({ declared: flow, terms }) =>
      flow?.to !== undefined && flow.from === balance.nameOf(i) && terms.length > 0
        ? entryOf(graph.rates.rateOf(terms, terms))
        : [],
    ),
  );
  const persists = ({ isGain, leading, terms, compartment }: Entry) =>
    !isGain &&
    !leading.every(needsOwn) &&
    signWithout(balance, terms, (i) => i === compartment) < 0 &&
    !hasDelay([graph.model.compartments[compartment].derivative]);
  return [
    ...balance.entries.filter((loss) => persists(loss) && drainsPeople(balance, loss)),
    ...declared.filter(persists),
  ].map((loss) => {
    const { lead, compartment } = loss;
    const place = placeOf(graph, loss);
    const isTurned = balance.isLostTwice(lead) && !balance.hasDeathRate(loss);
    // A fixed number of doses may be meant, but no fixed number of recoveries.
    const isPerHead =
      lead.declared?.rate.dependence === 'constant' &&
      lead.declared.rate.expr.kind === 'symbol' &&
      balance.isInfected(compartment);
    const fix = isPerHead
      ? place.rewritten(`${place.term}*${place.compartment}`)
      : isTurned
        ? place.withOppositeSign
        : undefined;
    return { range: place.range, problem: problems.outflowWhenEmpty(place), fix };
  });
}

/** For a budget, a temperature or an oscillator, below zero is no fault. */
function drainsPeople(balance: Balance, loss: Entry): boolean {
  const { equations, rates, naive, counters } = balance.graph;
  const { compartment: from, lead } = loss;
  const isPeople = naive.has(from) || (balance.holdsPeople(from) && (balance.hasInfection || balance.isHost(from)));
  // A total with its own equation loses what its parts lose, and nobody moves in or out of it.
  const isTotal = (!balance.linked.has(from) || counters.has(from)) && balance.isLostTwice(lead);
  if (!balance.isInfected(from) && !balance.isRecovered(from) && (!isPeople || isTotal)) return false;
  // Recruitment may make up for a constant harvest, and in S' = Λ - p·I for those who are born infected.
  const inflow = equations.terms[from].filter(({ kinetics }) => kinetics.factors.length === 0);
  if (loss.kinetics.factors.length === 0)
    return balance.hasDeathRate(loss) || signWithout(balance, inflow, () => false) < 0;
  return !inflow.some(rates.isGain) || !balance.twinsOf(lead).some(rates.isGain);
}

/** Uninfected compartments that feed an infected one while nobody is infected. */
export function spontaneousInfections(balance: Balance): Finding[] {
  const { graph, isInfected } = balance;
  const sourcesOf = ({ kinetics }: RateTerm) => kinetics.reactants.filter((i) => !isInfected(i)).sort((a, b) => a - b);
  const fed = graph.equations.terms.flat().filter((term) => isInfected(term.compartment) && sourcesOf(term).length > 0);
  return [...groupBy(fed, (term) => [String([term.compartment, sourcesOf(term)])]).values()].flatMap((terms) => {
    const sources = sourcesOf(terms[0]);
    // Importation is written on purpose: as a constant, or beside transmission as in β·S·(I + w).
    const isImported =
      sources.every((i) => graph.naive.has(i)) && terms.some(({ kinetics }) => kinetics.agents.length > 0);
    if (isImported || signWithout(balance, terms, isInfected) <= 0) return [];
    return terms
      .filter((term) => signWithout(balance, [term], isInfected) > 0)
      .map((term) => {
        const place = placeOf(
          graph,
          graph.rates.rateOf(
            terms.filter((each) => divides(term.factors, each)),
            [term],
          ),
        );
        return {
          range: place.range,
          problem: problems.infectionWithoutTransmission(place, sources.map(balance.nameOf)),
        };
      });
  });
}

/** The sign of a sum at the graph's typical point, with some compartments emptied. */
function signWithout({ graph, nameOf }: Balance, terms: readonly Term[], isEmpty: (i: number) => boolean): number {
  const { point } = graph.rates.values;
  const valueOf = (base: Base): number => {
    const emptied = graph.equations.compartmentsIn(base).filter(isEmpty).map(nameOf);
    if (emptied.length === 0) return point.base(base);
    return base.terms
      ? sumOf(valuesOf(base.terms))
      : evaluate(base.expr, (name) => (emptied.includes(name) ? 0 : point.valueOf(name)));
  };
  const valuesOf = (sum: readonly Term[]): number[] =>
    sum.map(
      (term) => term.factors.reduce((value, { base, power }) => value * valueOf(base) ** power, numberOf(term)) || 0,
    );
  const values = valuesOf(terms);
  return Math.abs(sumOf(values)) > CANCELLED * sumOf(values.map(Math.abs)) ? Math.sign(sumOf(values)) : 0;
}
