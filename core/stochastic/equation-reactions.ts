/** The reactions behind `equations`: the flows of their graph, with a warning wherever other reactions would fit too. */
import { negated, numberOf } from '../algebra/terms';
import { printDerived } from '../algebra/write';
import { distinct, groupBy, memoised } from '../collections';
import { reactionProblems as problems } from '../diagnostics/catalogue/reactions';
import { divide, type Expr } from '../expression/expression';
import { symbolsOf } from '../expression/traverse';
import { flowGraphOf, rateOf, ratioOf, type Flow, type FlowGraph } from '../flows/flow-graph';
import { isPerCapita, type RateTerm, type Summand } from '../flows/rate-terms';
import { constantOf } from '../flows/rates';
import { isSame } from '../flows/values';
import { write } from '../flows/written-rates';
import type { Model } from '../model/model';
import { MINUS_ONE, move, type Draft, type Drafting } from './drafts';

/** The flows of a compartment that a term of its equation is part of. */
type Holding = (term: RateTerm) => readonly Flow[];

const withoutFlows = memoised((model: Model): Model => (model.flows.length > 0 ? { ...model, flows: [] } : model));

export function equationReactions(drafting: Drafting): Draft[] {
  const { model } = drafting.graph;
  if (!model.compartments.some(({ equation }) => equation)) return [];
  const graph = flowGraphOf(withoutFlows(model), drafting.scenario.valueOf);
  const flows = withRemaindersWhole(drafting, graph);
  const drafts = new Map(flows.map((flow) => [flow, draftsOf(drafting, graph, flow)]));
  const written = (some: readonly Flow[]) => drafting.written(distinct(some).flatMap((flow) => drafts.get(flow) ?? []));
  const flowsAt = groupBy(flows, ({ from, to }) => [from, to]);

  model.compartments.forEach(({ name, equation }, i) => {
    if (!equation) return;
    const own = flowsAt.get(i) ?? [];
    const summands = graph.equations.summands[i];
    const byKey = groupBy(own, ({ terms }) => terms.map(({ key }) => key));
    const holding = (term: RateTerm) => byKey.get(term.key) ?? [];
    const nets = summands.map((summand) => opposedIn(graph, summand, holding));
    const net = nets.findIndex(({ length }) => length > 0);
    const replacing = own.filter((flow) => flow.to === i && replacesTheDead(graph, flow));
    const inferred = own.filter((flow) => flow.to === i && isOpen(flow));
    if (summands.some((summand) => hasCancelledBirths(graph, summand, holding))) {
      const vital = own.filter(({ from, to }) => from === undefined || to === undefined);
      drafting.report(equation.range, problems.cancelling(name, written(vital)));
    } else if (net >= 0) {
      drafting.report(equation.range, problems.netRate(name, printDerived(summands[net].expr), written(nets.flat())));
    } else if (replacing.length > 0) drafting.report(equation.range, problems.replaced(name, written(replacing)));
    if (inferred.length > 0) drafting.report(equation.range, problems.inferred(name, written(inferred)));
  });
  return [...drafts.values()].flat();
}

function draftsOf(drafting: Drafting, graph: FlowGraph, flow: Flow): Draft[] {
  const { from, to, ratio } = flow;
  const { compartments, range: whole } = graph.model;
  const written = rateOf(graph, flow);
  // A death that leads its equation would read -(-μ·I).
  const isTurned = to === undefined && written.kind === 'negate';
  const rate = isTurned ? write(graph.equations, flow.terms.map(negated)) : written;
  const range = compartments[to ?? from ?? 0].equation?.range ?? whole;
  const draft: Draft = { rate, changes: move(from, to), isInfection: infects(flow), range };
  if (!ratio || from === undefined || to === undefined) return [draft];

  // A whole number may arrive at once. Any other would take its compartment off the whole numbers.
  const gain = ratioOf(graph, ratio);
  const loss = { ...draft, rate: divide(rate, gain) };
  const together = new Map([
    [from, MINUS_ONE],
    [to, gain],
  ]);
  const drafts =
    isFixed(drafting, gain) && Number.isInteger(drafting.valueOf(gain))
      ? [{ ...loss, changes: together }]
      : [
          { ...loss, changes: move(from, undefined), isInfection: false },
          { ...draft, changes: move(undefined, to) },
        ];
  drafting.report(range, problems.converted(drafting.nameOf(from), drafting.nameOf(to), drafting.written(drafts)));
  return drafts;
}

/** Shedding is no case, even where R0 counts it as new infection for want of a declared reservoir. */
export const infects = ({ isInfection, doubt }: Flow): boolean => isInfection && doubt !== 'reservoir';

/** Whether it is made of constant parameters alone, as a change must be. */
export function isFixed({ scenario: { model } }: Drafting, expr: Expr): boolean {
  return [...symbolsOf([expr])].every((name) => model.parameters.some((parameter) => parameter.name === name));
}

/** The graph tears ω·(N − S − I) into births and deaths of S, which would let S + I pass N. */
function withRemaindersWhole(drafting: Drafting, { flows, equations }: FlowGraph): Flow[] {
  let all = [...flows];
  equations.summands.forEach((summands, i) => {
    for (const { expr, terms } of summands) {
      if (!drafting.isRemainder(drafting.termsOf(expr))) continue;
      const isPart = (term: RateTerm) =>
        terms.some((own) => own.key === term.key && isSame(numberOf(own), numberOf(term)));
      const vital = all.filter(({ from, to }) => (from ?? to) === i && (to ?? from) === i);
      if (vital.flatMap((flow) => flow.terms.filter(isPart)).length !== terms.length) continue;
      const rests = vital.map((flow) => ({ ...flow, terms: flow.terms.filter((term) => !isPart(term)) }));
      all = [
        ...all.filter((flow) => !vital.includes(flow)),
        { to: i, terms, evidence: 'exact', isInfection: false },
        ...rests.filter((flow) => flow.terms.length > 0),
      ];
    }
  });
  return all;
}

/** The flows that one summand nets: births against deaths, as in (b − d)·N, or travel both ways, as in D·(x₂ − x₁). */
function opposedIn({ rates }: FlowGraph, { terms }: Summand, holding: Holding): Flow[] {
  const losses = terms.flatMap((term) =>
    rates.isGain(term) ? [] : holding(term).flatMap((flow) => (flow.from === term.compartment ? { term, flow } : [])),
  );
  const lossesTo = groupBy(losses, ({ flow }) => [flow.to]);
  return terms.filter(rates.isGain).flatMap((gain) =>
    holding(gain).flatMap((inflow) => {
      const opposite = inflow.to === gain.compartment ? (lossesTo.get(inflow.from) ?? []) : [];
      return opposite
        .filter(({ term }) => inflow.from === undefined || constantOf(term) === constantOf(gain))
        .flatMap(({ flow }) => [inflow, flow]);
    }),
  );
}

/** As in S′ = μ·N − μ·S, where N holds S. */
const hasCancelledBirths = ({ equations }: FlowGraph, { terms }: Summand, holding: Holding): boolean =>
  terms.some(
    (term) =>
      isPerCapita(term) &&
      numberOf(term) > 0 &&
      holding(term).some(({ from }) => from === undefined) &&
      !equations.terms[term.compartment].some(({ key }) => key === term.key),
  );

/** As in S′ = μ·(N − S), where all that is left of the births is the deaths of the others. */
const replacesTheDead = ({ rates }: FlowGraph, { from, to, terms }: Flow): boolean =>
  from !== undefined &&
  to !== undefined &&
  !rates.counters.has(to) &&
  terms.some((term) => rates.mortality.has(constantOf(term)) && term.kinetics.linearIn === from);

/** A transfer that was inferred, or a birth in proportion to another compartment, which may be a transfer from it. */
const isOpen = ({ from, to, terms, evidence, ratio, doubt }: Flow): boolean =>
  from === undefined
    ? doubt === 'birth' && terms.some(({ kinetics }) => (kinetics.linearIn ?? to) !== to)
    : evidence === 'inferred' && !ratio;
