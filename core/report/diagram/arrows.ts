import { sumKey } from '../../algebra/terms';
import { sumInOrder } from '../../algebra/write';
import { splitOf } from '../../analysis/reproduction/split';
import { groupBy, memoised } from '../../collections';
import { symbolsOf } from '../../expression/traverse';
import { flowGraphOf, rateOf, ratioOf, type Flow } from '../../flows/flow-graph';
import { isSame } from '../../flows/values';
import type { Model } from '../../model/model';
import type { Arrow, ElementArrow } from './parts';
import { templateArrows } from './template-arrows';

/** What the diagram draws: with indices, each flow once for all groups. */
export const arrowsOf = memoised((model: Model): readonly Arrow[] =>
  model.arrays.length > 0 ? templateArrows(model, elementArrows(model)) : elementArrows(model),
);

/** The flow graph with one arrow for each pair of ends. Those at a compartment add up to its derivative. */
export function elementArrows(model: Model): ElementArrow[] {
  const graph = flowGraphOf(model);
  const controls = new Set(model.controls.map(({ name }) => name));
  const newTerms = new Set(splitOf(graph).newTerms.map(({ compartment, key }) => `${compartment} ${key}`));
  const nameAt = (i?: number) => (i === undefined ? undefined : model.compartments[i].name);
  // Fractions that add up to 1 in value, though not in symbols, leave no deaths to draw.
  const isNothing = ({ to, evidence, terms }: Flow) => {
    const { point } = graph.rates.values;
    return (
      to === undefined && evidence === 'inferred' && isSame(point.sum(terms.slice(0, 1)), -point.sum(terms.slice(1)))
    );
  };
  // With indices, each declared flow keeps its own arrow, since its copies share one template.
  const declaredAt = ({ declared }: Flow) => model.arrays.length > 0 && declared?.range.start;
  const reactionOf = ({ declared, terms: [{ compartment, key }] }: Flow) =>
    declared
      ? undefined
      : graph.equations.summands[compartment].find(
          ({ reaction, terms }) => reaction && terms.some((term) => term.key === key),
        )?.reaction;
  const parallel = groupBy(graph.flows, (flow) =>
    isNothing(flow) ? [] : [String([flow.from, flow.to, flow.ratio && sumKey([flow.ratio]), declaredAt(flow)])],
  );
  return [...parallel.values()].map((flows) => {
    const [{ from, to, declared, ratio }] = flows;
    const rate = sumInOrder(
      [...groupBy(flows, (flow) => [flow.declared]).values()].map((same) =>
        rateOf(graph, { ...same[0], terms: same.flatMap(({ terms }) => terms) }),
      ),
    );
    const owner = model.compartments[to ?? from ?? 0];
    const reaction = reactionOf(flows[0]);
    return {
      ends: [nameAt(from), nameAt(to)],
      ...{ from, to, rate, declared, reaction, ratio: ratio && ratioOf(graph, ratio) },
      evidence: (flows.find(({ evidence }) => evidence === 'inferred') ?? flows[0]).evidence,
      isInfection: to !== undefined && flows.some(({ terms }) => terms.some(({ key }) => newTerms.has(`${to} ${key}`))),
      isControlled: [...symbolsOf([rate])].some((name) => controls.has(name)),
      range: ((declared ?? reaction)?.rate ?? owner.equation ?? owner).range,
    };
  });
}
