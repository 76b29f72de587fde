/**
 * The effective reproduction number: the spectral radius of F V⁻¹, with F and V holding each moment's rates per infected
 * head, so that x' = (F - V) x exactly. It is R0 at the disease-free state and 1 at an endemic equilibrium.
 */
import { negated, over, termOf } from '../../algebra/terms';
import { groupBy, memoised } from '../../collections';
import { derivative, type JacobianEntry } from '../../expression/differentiate';
import {
  apply,
  choose,
  divide,
  multiply,
  number,
  ONE,
  subtract,
  sum,
  symbol,
  ZERO,
  type Expr,
} from '../../expression/expression';
import type { FlowGraph } from '../../flows/flow-graph';
import type { RateTerm } from '../../flows/rate-terms';
import { write } from '../../flows/written-rates';
import { bindKernel, compileKernel } from '../../kernel/kernel';
import { switchedParameters } from '../../model/events';
import type { Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import type { Trajectory } from '../../simulation/result';
import { withoutInfection } from './infection-free';
import { graphOf } from './inputs';
import { invert, nextGeneration, type Inverse } from './next-generation';
import { byCompartment, importationOf, wholeSplitOf } from './split';

/** Below this fraction of the population, a rate such as 1 - exp(-I/N) is lost to rounding, and its slope stands in. */
const TRACE = number(1e-10);

/** Along `trajectory.time`, under the trajectory's own controls and switched parameters. NaN where it is undefined or unbounded. */
export function effectiveReproduction(
  scenario: Scenario,
  trajectory: Pick<Trajectory, 'time' | 'compartments' | 'controls' | 'definitions'>,
): number[] {
  const { model, system } = scenario;
  const graph = graphOf(scenario);
  const size = wholeSplitOf(graph).infected.length;
  const { kernel, rows, cellsOfV } = kernelsOf(graph)(system);
  const evaluate = bindKernel(kernel, scenario.constants);
  const states = model.compartments.map(({ name }) => trajectory.compartments[name]);
  const inputs = [
    ...model.controls.map(({ name }) => trajectory.controls[name]),
    ...switchedParameters(model).map((name) => trajectory.definitions[name]),
  ];
  const entries = new Float64Array(2 * size * size);
  const matrices = { size, F: entries.subarray(0, size * size), V: entries.subarray(size * size) };
  let inverse: Inverse | undefined;
  return trajectory.time.map((t, k) => {
    const before = cellsOfV.map((at) => entries[at]);
    evaluate(
      t,
      new Float64Array(states.map((values) => Math.max(0, values[k]))),
      entries,
      new Float64Array(inputs.map((values) => values[k])),
    );
    // In most models V never changes.
    if (cellsOfV.some((at, cell) => entries[at] !== before[cell])) inverse = invert(matrices.V, size);
    const radius = nextGeneration(matrices, { inverse, entries: rows })?.radius ?? NaN;
    return size > 0 && Number.isFinite(radius) ? radius : NaN;
  });
}

const kernelsOf = memoised((graph: FlowGraph) => memoised((system: System) => compile(graph, system)));

function compile(graph: FlowGraph, system: System) {
  const { model, constants, states } = system;
  const { equations } = graph;
  const { infected, newTerms } = wholeSplitOf(graph);
  const size = infected.length;
  const F = perHead(graph, newTerms);
  const outsideV = byCompartment([...newTerms, ...importationOf(graph)]);
  const transitions = infected.flatMap((i) =>
    equations.expansion
      .sum([...equations.terms[i].map(negated), ...(outsideV.get(i) ?? [])])
      .map((term) => equations.placed(i, term)),
  );
  const V = perHead(graph, transitions);
  const placed = [F, V].flatMap((entries, half) =>
    entries.map(({ row, column, value }) => ({ position: (half * size + row) * size + column, value })),
  );
  const cells = groupBy(placed, ({ position }) => [position]);
  const controls = model.controls.map(({ name }) => name);
  const inputs = [...controls, ...switchedParameters(model)];
  const values = [...cells.values()].map((parts) => sum(parts.map(({ value }) => value)));
  return {
    kernel: compileKernel(system.specialise(values, controls), { constants, states, inputs }, [...cells.keys()]),
    rows: [...new Set(F.map(({ row }) => row))],
    cellsOfV: [...cells.keys()].filter((position) => position >= size * size),
  };
}

/** Writes each term as a sum of rates times infected compartments. */
function perHead(graph: FlowGraph, terms: readonly RateTerm[]): JacobianEntry[] {
  const { model, equations } = graph;
  const places = new Map(wholeSplitOf(graph).infected.map((i, k) => [i, k]));
  const level = (i: number) => symbol(model.compartments[i].name);
  const trace = multiply(TRACE, sum(model.compartments.map((_, i) => level(i))));
  const sources = new Map(graph.flows.flatMap(({ from, terms: own }) => own.map(({ key }) => [key, from] as const)));
  return terms.flatMap((term) => {
    const entry = (agent: number, value: Expr) => ({
      row: places.get(term.compartment) ?? 0,
      column: places.get(agent) ?? 0,
      value,
    });
    // A term is charged to the compartment that people leave, or else to those that cause it.
    const origin = sources.get(term.key) ?? -1;
    const agents = term.kinetics.agents.includes(origin) ? [origin] : term.kinetics.agents;
    const bare = term.factors.find(
      ({ base, power }) =>
        power >= 1 && base.expr.kind === 'symbol' && agents.includes(equations.compartmentsIn(base)[0]),
    );
    if (bare) return entry(equations.compartmentsIn(bare.base)[0], write(equations, [over(term, termOf(bare.base))]));
    const rate = write(equations, [term]);
    const [floor] = withoutInfection(model, [rate]);
    const slopes = agents.map((i) => derivative(rate, model.compartments[i].name));
    const present = sum(agents.map(level));
    const linear = sum(agents.map((i, k) => multiply(slopes[k], level(i))));
    return agents.map((i, k) => {
      const weight = choose(apply('==', linear, ZERO), divide(ONE, present), divide(slopes[k], linear));
      return entry(i, choose(apply('<=', present, trace), slopes[k], multiply(subtract(rate, floor), weight)));
    });
  });
}
