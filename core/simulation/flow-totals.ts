/** What each flow carries between two times. Its rate is integrated with the compartments. */
import { groupBy } from '../collections';
import type { Expr } from '../expression/expression';
import { printText } from '../expression/print-text';
import { flowGraphOf, rateOf } from '../flows/flow-graph';
import { sidesOf, withoutChanges } from '../model/flow-parts';
import type { Flow } from '../model/model';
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

/** "S to I", "into S", "out of I" or "2*P to D". Flows with the same ends add their descriptions, or else their rates. */
export function namedFlows(scenario: Scenario): NamedFlow[] {
  const flows = flowsOf(scenario).map(({ from, to, ...flow }) => ({
    ...flow,
    name: from && to ? `${from} to ${to}` : to ? `into ${to}` : from ? `out of ${from}` : 'no change',
  }));
  const detailed = toldApart(flows, ({ description, rate }) =>
    shortened(description ?? printFormula(scenario.model, rate), LONGEST_DETAIL),
  );
  return toldApart(detailed, (_, k) => String(k + 1));
}

/** A flow with `changes` is one flow, whatever the graph makes of it: its total is the number of reactions. */
function flowsOf({ model, valueOf }: Scenario) {
  const asWritten = (flow: Flow) => {
    const [from, to] = flow.changes ? sidesOf(flow).map((side) => side && printText(side)) : [flow.from, flow.to];
    return { from, to, rate: flow.rate.expr, description: flow.description };
  };
  if (!model.compartments.some(({ equation }) => equation)) return model.flows.map(asWritten);
  const graph = flowGraphOf(withoutChanges(model), valueOf);
  const inferred = graph.flows.map((flow) => {
    const [from, to] = [flow.from, flow.to].map((i) => (i === undefined ? i : model.compartments[i].name));
    return { from, to, rate: rateOf(graph, flow), description: flow.declared?.description };
  });
  return [...inferred, ...model.flows.filter(({ changes }) => changes).map(asWritten)];
}

const toldApart = <Each extends NamedFlow>(flows: Each[], detailOf: (flow: Each, k: number) => string): Each[] =>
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
