/** What each flow carries between two times. Its rate is integrated with the compartments. */
import { groupBy } from '../collections';
import type { Expr } from '../expression/expression';
import { flowGraphOf, rateOf } from '../flows/flow-graph';
import type { Scenario } from '../model/scenario';
import { printFormula } from '../model/selection';
import { shortened } from '../text/list';
import { Runner } from './runner';
import type { SuppliedControls } from './trajectory';

interface NamedFlow {
  name: string;
  rate: Expr;
}

const LONGEST_DETAIL = 40;

/** "S to I", "into S" or "out of I". Flows with the same ends add their descriptions, or else their rates. */
export function namedFlows(scenario: Scenario): NamedFlow[] {
  const flows = flowsOf(scenario).map(({ from, to, ...flow }) => ({
    ...flow,
    name: from && to ? `${from} to ${to}` : to ? `into ${to}` : `out of ${from ?? ''}`,
  }));
  const detailed = toldApart(flows, ({ description, rate }) =>
    shortened(description ?? printFormula(scenario.model, rate), LONGEST_DETAIL),
  );
  return toldApart(detailed, (_, k) => String(k + 1));
}

function flowsOf({ model, valueOf }: Scenario) {
  if (!model.compartments.some(({ equation }) => equation))
    return model.flows.map(({ from, to, rate, description }) => ({ from, to, rate: rate.expr, description }));
  const graph = flowGraphOf(model, valueOf);
  return graph.flows.map((flow) => {
    const [from, to] = [flow.from, flow.to].map((i) => (i === undefined ? i : model.compartments[i].name));
    return { from, to, rate: rateOf(graph, flow), description: flow.declared?.description };
  });
}

const toldApart = <Flow extends NamedFlow>(flows: Flow[], detailOf: (flow: Flow, k: number) => string): Flow[] =>
  [...groupBy(flows, ({ name }) => [name]).values()].flatMap((alike) =>
    alike.length === 1 ? alike : alike.map((flow, k) => ({ ...flow, name: `${flow.name} (${detailOf(flow, k)})` })),
  );

/** At each of the `times`, the total since the one before. */
export function flowTotalsOf(scenario: Scenario, times: readonly number[], supplied?: SuppliedControls) {
  const flows = namedFlows(scenario);
  const runner = new Runner(scenario.system, { integrands: flows.map(({ rate }) => rate), free: supplied?.free });
  const out = new Float64Array(times.length * runner.size);
  runner.run(scenario, { controls: supplied?.signal, sample: { times, out } });
  const until = (row: number, flow: number) => out[row * runner.size + scenario.initial.length + flow];
  return Object.fromEntries(
    flows.map(({ name }, j) => [name, times.map((_, k) => (k === 0 ? null : until(k, j) - until(k - 1, j)))]),
  );
}
