/**
 * Who flows to whom: the one graph that R0, the disease-free state, the checks, the diagram and the derivation read.
 *
 *   1. The equations are multiplied out into terms.                          rate-terms.ts
 *   2. The terms are gathered into each compartment's gains and losses.      rates.ts
 *   3. A loss and the gains that cancel it are a transfer.                   transfers.ts
 *   4. So is a gain that a loss supplies in part, or in other units.         inferred-transfers.ts
 *   5. The other gains are births and the other losses deaths.               here
 *
 * It depends on the vector field and on what the file declares. docs/methods/flows.md states the principles.
 */
import { commonFactor } from '../algebra/factorise';
import { combine, isNegative, negated, numberOf, over, sumKey, type Term } from '../algebra/terms';
import { withSignsTurned } from '../algebra/write';
import { distinct, groupBy, memoised } from '../collections';
import type { Valuation } from '../expression/evaluate';
import { divide, negate, ZERO, type Expr } from '../expression/expression';
import type { Flow as DeclaredFlow, Model } from '../model/model';
import { evaluateInputs, inputsOf } from '../model/values';
import { connectedComponents, graphOf } from '../numerics/graph';
import { inferTransfers, type Pairing } from './inferred-transfers';
import { isPerCapita, rateTermsOf, type RateTerm, type RateTerms } from './rate-terms';
import { constantOf, isSaturating, needsOwn, Rates, type Rate } from './rates';
import { findSusceptibles, type Susceptibles } from './susceptibles';
import { findCertainTransfers, type Evidence, type Transfer } from './transfers';
import { Questions, TypicalPoint } from './values';
import { partition, write } from './written-rates';

/** Its ends are indices of compartments. No `from` is a birth, no `to` a death. */
export interface Flow {
  readonly from?: number;
  readonly to?: number;
  readonly evidence: Evidence;
  /** They add up to its rate in the derivative of `to`, or to minus its rate in that of `from` if it has no `to`. */
  readonly terms: readonly RateTerm[];
  /** Where its ends are in different units: how much arrives for each that leaves. */
  readonly ratio?: Term;
  readonly declared?: DeclaredFlow;
  /** Whether it brings infection to those who had none. */
  readonly isInfection: boolean;
  /** Present where the equations allow the other answer to `isInfection` too. */
  readonly doubt?: 'reservoir' | 'birth' | 'transfer';
}

export interface FlowGraph extends Susceptibles {
  readonly model: Model;
  readonly equations: RateTerms;
  readonly rates: Rates;
  /** At each compartment they add up to its derivative, but that a delayed flow is given as it arrives. */
  readonly flows: readonly Flow[];
  /** The groups of compartments that people move between and that can be added up, each in the order of the file. */
  readonly populations: readonly (readonly number[])[];
  /** The compartments on which no rate depends: cumulative cases, the dead, the removed of a closed SIR. */
  readonly counters: ReadonlySet<number>;
  /** The infected compartments that seem to hold the pathogen, though the file does not say so. */
  readonly likelyReservoirs: ReadonlySet<number>;
}

/** Enough for a slider that moves to and fro across a few of the graph's questions. */
const MOST_KEPT = 8;

const fileValuesOf = memoised((model: Model) => evaluateInputs(inputsOf(model), new Map()));
const graphsOf = memoised<RateTerms, FlowGraph[]>(() => []);
const lookupFor = memoised((model: Model) =>
  memoised((valueOf: Valuation): FlowGraph => {
    const equations = rateTermsOf(model, valueOf);
    const point = new TypicalPoint(model, valueOf);
    const kept = graphsOf(equations);
    const known = kept.find(({ rates }) => rates.values.areAnsweredAlikeAt(point));
    if (known) return known;
    kept.unshift(buildGraph(new Rates(equations, new Questions(point))));
    kept.splice(MOST_KEPT);
    return kept[0];
  }),
);

/** At the given values, or at the file's own. Values that give the same graph give the same object. */
export function flowGraphOf(model: Model, valueOf = fileValuesOf(model)): FlowGraph {
  return lookupFor(model)(valueOf);
}

/** What arrives, or what leaves where nothing arrives, as the user wrote it. */
export function rateOf({ equations }: FlowGraph, { from, to, terms, declared }: Flow): Expr {
  if (declared && from !== undefined && to !== undefined) return declared.rate.expr;
  const { chosen } = partition(equations, to ?? from ?? 0, terms);
  return to === undefined ? withSignsTurned(chosen) : chosen;
}

/** Each derivative as its flows with their signs, so that a rate has one form at both its ends. */
export function derivativesByFlow(graph: FlowGraph): Expr[][] {
  const { equations, flows } = graph;
  // A delayed flow may have one rate where it leaves and another where it arrives.
  if (graph.model.delays.length > 0) return equations.summands.map((own) => own.map(({ expr }) => expr));
  const rates = new Map(flows.map((flow) => [flow, rateOf(graph, flow)]));
  const arriving = (flow: Flow) => rates.get(flow) ?? ZERO;
  const leaving = (flow: Flow) =>
    negate(flow.ratio ? divide(arriving(flow), ratioOf(graph, flow.ratio)) : arriving(flow));
  const [inflows, outflows] = [groupBy(flows, ({ to }) => [to]), groupBy(flows, ({ from }) => [from])];
  return equations.terms.map((_, i) => {
    const isBranch = ({ to, ratio, declared }: Flow) => to !== undefined && !ratio && !declared;
    const forks = groupBy(outflows.get(i) ?? [], (flow) => [isBranch(flow) ? flow.terms[0].kinetics : flow]);
    const losses = [...forks.values()].flatMap((fork) => {
      // The branches p·σ·E and (1 - p)·σ·E leave as one rate, σ·E.
      const terms = fork.flatMap((flow) => flow.terms);
      const lost = combine(terms).map((term) => equations.placed(i, negated(term)));
      return lost.length < terms.length && fork.length > 1 ? partition(equations, i, lost).chosen : fork.map(leaving);
    });
    return [...(inflows.get(i) ?? []).map(arriving), ...losses];
  });
}

export const ratioOf = ({ equations }: FlowGraph, ratio: Term): Expr => write(equations, [ratio]);

/** The differences of constants in the rates, such as 1 - p and α - h. None may be negative, or its flow would reverse. */
export function fractionsOf({ equations, rates, flows }: FlowGraph): Expr[] {
  const leading = rates.all.map(({ terms, leading: [first] }) =>
    terms.filter(({ kinetics }) => kinetics === first.kinetics),
  );
  const declared = flows.flatMap(({ evidence, terms }) =>
    evidence === 'declared' ? [...groupBy(terms, ({ kinetics }) => [kinetics]).values()] : [],
  );
  const fractions = [...leading, ...declared]
    .filter((terms) => terms.some(isNegative) && !terms.every(isNegative))
    .map((terms) => {
      const [simplest] = terms.toSorted((a, b) => a.factors.length - b.factors.length || numberOf(b) - numberOf(a));
      const common = isNegative(simplest) ? negated(commonFactor(terms)) : commonFactor(terms);
      return terms.map((term) => over(term, common));
    });
  return Array.from(groupBy(fractions, (terms) => [sumKey(terms)]).values(), ([terms]) => write(equations, terms));
}

function buildGraph(rates: Rates): FlowGraph {
  const { equations, counters } = rates;
  const { model } = equations;
  const pairing = inferTransfers(rates, findCertainTransfers(rates));
  const isReservoir = (i: number) => model.compartments[i].reservoir;
  const links = pairing.transfers.flatMap(({ from, to, conversion }) =>
    conversion || isReservoir(from) !== isReservoir(to) ? [] : [[from, to] as const],
  );
  return {
    ...{ model, equations, rates, counters },
    flows: flowsOf(rates, pairing),
    populations: connectedComponents(graphOf(model.compartments.length, links)).sort(([a], [b]) => a - b),
    likelyReservoirs: pairing.likelyReservoirs,
    ...findSusceptibles(rates, pairing),
  };
}

function flowsOf(rates: Rates, pairing: Pairing): Flow[] {
  const { equations, isInfected } = rates;
  const { compartments } = equations.model;
  const isInfection = (from: number | undefined, to: number, terms: readonly RateTerm[]) =>
    isInfected(to) &&
    !compartments[to].reservoir &&
    (from === undefined || !isInfected(from) || compartments[from].reservoir) &&
    terms.some(({ factors }) => factors.some(({ base }) => equations.compartmentsIn(base).some(isInfected)));

  const { transfers, births } = withBirthsAndDeaths(rates, pairing);
  const inflows: Flow[] = [
    ...transfers.map(({ from, to, terms, evidence, conversion, isDoubtful }): Flow => ({
      ...{ from, to, terms, evidence, ratio: conversion?.ratio },
      declared: evidence === 'declared' ? terms[0].declared : undefined,
      isInfection: isInfection(from, to, terms),
      doubt: isDoubtful && isInfected(from) && isInfected(to) && !compartments[to].reservoir ? 'transfer' : undefined,
    })),
    ...births.map((birth): Flow => {
      const { compartment: to, terms } = birth;
      const { declared } = terms[0];
      const infects = isInfection(undefined, to, terms);
      const doubt = infects ? doubtOf(rates, birth, pairing) : undefined;
      const evidence = declared ? 'declared' : doubt ? 'inferred' : 'exact';
      return { to, terms, evidence, declared, isInfection: infects, doubt };
    }),
  ];
  return [
    ...joined(inflows.flatMap((flow) => withAbsorptionApart(rates, flow))),
    ...deathsOf(rates, transfers, births),
  ];
}

/** A phage is lost with the cell that it infects, as in (b - 1)·δ·B·P. Authors put that loss in 𝓕 or in 𝓥. */
function withAbsorptionApart({ equations, isGain }: Rates, flow: Flow): Flow[] {
  const cellLosses = flow.isInfection && flow.ratio ? equations.terms[flow.from ?? 0] : [];
  const isAbsorbed = (term: RateTerm) =>
    !isGain(term) && needsOwn(term) && cellLosses.some((loss) => loss.key === term.key && !isGain(loss));
  if (!flow.terms.some(isAbsorbed)) return [flow];
  return [
    { ...flow, terms: flow.terms.filter((term) => !isAbsorbed(term)) },
    { ...flow, terms: flow.terms.filter(isAbsorbed), doubt: 'birth' },
  ];
}

/** β·S·I and β·q·S·T from S to E are one flow. */
function joined(flows: readonly Flow[]): Flow[] {
  const kindOf = ({ from, to, isInfection, doubt }: Flow) => String([from, to, isInfection, doubt]);
  const groups = [...groupBy(flows, (flow) => [flow.declared ?? (flow.ratio && sumKey([flow.ratio]))]).values()];
  return groups
    .flatMap((group) => [...groupBy(group, (flow) => [kindOf(flow)]).values()])
    .map((parts) => ({
      ...(parts.find(({ evidence }) => evidence === 'inferred') ?? parts[0]),
      terms: parts.flatMap(({ terms }) => terms),
    }));
}

/** A gain that takes no susceptible may be shedding, a birth from an infected mother, or a transfer in disguise. */
function doubtOf({ isInfected }: Rates, birth: Rate, { likelyReservoirs }: Pairing): Flow['doubt'] {
  if (likelyReservoirs.has(birth.compartment)) return 'reservoir';
  const isContact = birth.leading.some(({ kinetics }) => kinetics.reactants.some((i) => !isInfected(i)));
  return isContact || isSaturating(birth) ? undefined : 'birth';
}

/**
 * In S' = μ·N - μ·S the births of S cancel its deaths, and the others' deaths then look like transfers to S. Where the
 * file writes both, they are births and deaths again. That changes no infection.
 */
function withBirthsAndDeaths(rates: Rates, pairing: Pairing): { transfers: Transfer[]; births: Rate[] } {
  const ownBirths = rates.equations.summands.map((summands, i) => {
    const own = rates.isInfected(i) ? [] : summands.flatMap(({ terms }) => terms).filter(isPerCapita);
    return own.filter((term) => numberOf(term) > 0 && term.constants.length > 0);
  });
  const isBirth = ({ to, terms, evidence }: Transfer) =>
    evidence !== 'declared' && terms.some((term) => ownBirths[to].some((own) => constantOf(own) === constantOf(term)));
  const cancelled = ownBirths.flat().filter((term) => {
    const isKept = (kept: RateTerm) => kept.key === term.key && kept.declared === term.declared;
    return !rates.equations.terms[term.compartment].some(isKept);
  });
  const born = [...pairing.transfers.filter(isBirth).map(({ terms }) => terms), ...cancelled.map((term) => [term])];
  return {
    transfers: pairing.transfers.filter((transfer) => !isBirth(transfer)),
    births: [...pairing.births, ...born.map((terms) => rates.rateOf(terms, terms))],
  };
}

/** What is left of each derivative without its gains and its transfers. */
function deathsOf({ equations }: Rates, transfers: readonly Transfer[], births: readonly Rate[]): Flow[] {
  const arriving = groupBy(
    [...transfers, ...births].flatMap(({ terms }) => terms),
    ({ compartment }) => [compartment],
  );
  const leaving = groupBy(transfers, ({ from }) => [from]);
  return equations.terms.flatMap((terms, from) => {
    const out = leaving.get(from) ?? [];
    const converted = distinct(out.flatMap(({ conversion, departures }) => conversion?.losses ?? departures ?? []));
    const moved = out.flatMap(({ terms: gain, conversion, departures }) => (conversion || departures ? [] : gain));
    // Most gains are terms of the derivative itself, and need no subtracting.
    const accounted = new Set([...(arriving.get(from) ?? []), ...converted]);
    const unaccounted = terms.filter((term) => !accounted.delete(term));
    const left = new Map(
      equations.expansion.sum([...unaccounted, ...[...accounted].map(negated), ...moved]).map((each) => {
        const term = equations.placed(from, each);
        return [term.key, term];
      }),
    );
    const declaredDeaths = equations.summands[from].flatMap(({ declared, terms: own }): Flow[] => {
      const isWhole = own.every((term) => numberOf(term) === numberOf(left.get(term.key) ?? negated(term)));
      if (!declared || declared.to !== undefined || own.length === 0 || !isWhole) return [];
      for (const { key } of own) left.delete(key);
      return [{ from, terms: own, evidence: 'declared', declared, isInfection: false }];
    });
    const evidence = out.some((transfer) => transfer.evidence === 'inferred') ? 'inferred' : 'exact';
    return [
      ...declaredDeaths,
      ...(left.size > 0 ? [{ from, terms: [...left.values()], evidence, isInfection: false } as const] : []),
    ];
  });
}
