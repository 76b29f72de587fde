/** Where the equations leave the split open: what was assumed, and what R0 would be otherwise. */
import { distinct } from '../../collections';
import { reproductionProblems as problems } from '../../diagnostics/catalogue/dynamics';
import type { Finding, Statement } from '../../diagnostics/diagnostic';
import { sparseJacobian } from '../../expression/differentiate';
import { evaluateAll } from '../../expression/evaluate';
import { printText } from '../../expression/print-text';
import { rateOf, type Flow, type FlowGraph } from '../../flows/flow-graph';
import { isSame } from '../../flows/values';
import { partition, write } from '../../flows/written-rates';
import { printFormula } from '../../model/selection';
import { graphOf, valuationAt, type Inputs } from './inputs';
import { nextGeneration, selfSustaining } from './next-generation';
import type { Reproduction } from './r0-value';
import type { OtherSplit } from './result';
import { byCompartment, nearDiseaseFree, newTermsOf, splitOf } from './split';

const DOUBTS = ['reservoir', 'birth', 'transfer'] as const;

/** One for each kind of doubt whose other reading gives another R0. */
export function otherSplits(inputs: Inputs, reproduction: Reproduction): { split: OtherSplit; finding: Finding }[] {
  const graph = graphOf(inputs);
  const { compartments } = graph.model;
  if (splitOf(graph).isOverridden || reproduction.periodic) return [];
  return DOUBTS.flatMap((doubt) => {
    const flows = graph.flows.filter((flow) => flow.doubt === doubt && splitOf(graph).infected.includes(flow.to ?? -1));
    const r0 = flows.length > 0 ? r0WithOtherReading(inputs, reproduction, flows) : undefined;
    if (r0 === undefined || isSame(reproduction.r0, r0)) return [];

    const nameOf = (i: number) => compartments[i].name;
    const gains = flows.map((flow) => ({ compartment: nameOf(flow.to ?? 0), term: printText(rateOf(graph, flow)) }));
    const [assumed, other] = [false, true].map((isTurned) =>
      newInfectionsWhere(graph, (flow) => flow.isInfection !== (isTurned && flow.doubt === doubt)),
    );
    const reservoirs = doubt === 'reservoir' ? [...graph.likelyReservoirs].map(nameOf) : undefined;
    const { problem, mark, change, keep } = problems.openSplit(gains, flows[0].isInfection, r0, reservoirs);
    const statements: Statement[] = [
      ...(mark ? [{ title: mark, reservoirs }] : []),
      { title: change, newInfections: other },
      { title: keep, newInfections: assumed },
    ];
    return {
      split: {
        r0,
        compartments: distinct(gains.map(({ compartment }) => compartment)),
        assumed: flows[0].isInfection ? 'new infection' : 'transition',
        newInfections: other,
        reservoirs,
      },
      finding: { problem, statements, range: compartments[flows[0].to ?? 0].range },
    };
  });
}

function newInfectionsWhere(graph: FlowGraph, isNew: (flow: Flow) => boolean): Record<string, string> {
  return Object.fromEntries(
    Array.from(byCompartment(newTermsOf(graph, isNew)), ([i, terms]) => [
      graph.model.compartments[i].name,
      printFormula(graph.model, partition(graph.equations, i, terms).chosen),
    ]),
  );
}

/** Moving a gain between 𝓕 and 𝓥 adds the same slopes to F and V. Undefined if the theorem would then not apply. */
function r0WithOtherReading(inputs: Inputs, { matrices, diseaseFree }: Reproduction, flows: readonly Flow[]) {
  const graph = graphOf(inputs);
  const { model, equations } = graph;
  const { infected } = splitOf(graph);
  const gains = flows.map(({ terms }) => write(equations, terms));
  const entries = sparseJacobian(
    nearDiseaseFree(graph, gains),
    infected.map((i) => model.compartments[i].name),
  );
  const slopes = evaluateAll(
    entries.map(({ value }) => value),
    valuationAt(inputs, diseaseFree.state),
  );
  const other = { size: matrices.size, F: matrices.F.slice(), V: matrices.V.slice() };
  entries.forEach(({ row, column }, k) => {
    const at = infected.indexOf(flows[row].to ?? 0) * other.size + column;
    const change = flows[row].isInfection ? -slopes[k] : slopes[k];
    for (const matrix of [other.F, other.V]) matrix[at] = isSame(change, -matrix[at]) ? 0 : matrix[at] + change;
  });
  const generation = slopes.every(Number.isFinite) ? nextGeneration(other) : undefined;
  return generation && generation.radius > 0 && selfSustaining(other, generation).length === 0
    ? generation.radius
    : undefined;
}
