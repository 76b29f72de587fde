/**
 * The effective reproduction number: the spectral radius of F V⁻¹, with F and V holding each moment's rates per infected
 * head, so that x' = (F - V) x exactly. It is R0 at the disease-free state and 1 at an endemic equilibrium.
 */
import { groupBy, memoised } from '../../collections';
import { derivative, type JacobianEntry } from '../../expression/differentiate';
import {
  apply,
  choose,
  divide,
  multiply,
  negate,
  number,
  ONE,
  subtract,
  sum,
  symbol,
  ZERO,
  type Expr,
} from '../../expression/expression';
import { bindKernel, compileKernel } from '../../kernel/kernel';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { System } from '../../model/system';
import type { Trajectory } from '../../simulation/result';
import { withoutInfection } from './infection-free';
import { invert, nextGeneration, type Inverse } from './next-generation';
import { rateTermsOf, type RateTerm } from './rate-terms';
import { infectedIn, splitOf } from './split';
import { isCompartment, termExpr } from './terms';

/** Below this share of the population, a rate such as 1 - exp(-I/N) is lost to rounding, and its slope stands in. */
const TRACE = number(1e-10);

/** Along `trajectory.time`, under the trajectory's own controls. NaN where it is undefined or unbounded. */
export function effectiveReproduction(
  scenario: Scenario,
  trajectory: Pick<Trajectory, 'time' | 'compartments' | 'controls'>,
): number[] {
  const { model, system } = scenario;
  const size = splitOf(model).infected.length;
  const { kernel, rows, cellsOfV } = kernelOf(system);
  const evaluate = bindKernel(kernel, scenario.constants);
  const states = model.compartments.map(({ name }) => trajectory.compartments[name]);
  const controls = model.controls.map(({ name }) => trajectory.controls[name]);
  const entries = new Float64Array(2 * size * size);
  const matrices = { size, F: entries.subarray(0, size * size), V: entries.subarray(size * size) };
  let inverse: Inverse | undefined;
  return trajectory.time.map((t, k) => {
    const before = cellsOfV.map((at) => entries[at]);
    evaluate(
      t,
      new Float64Array(states.map((values) => Math.max(0, values[k]))),
      entries,
      new Float64Array(controls.map((values) => values[k])),
    );
    // In most models V never changes.
    if (cellsOfV.some((at, cell) => entries[at] !== before[cell])) inverse = invert(matrices.V, size);
    const radius = nextGeneration(matrices, { inverse, entries: rows })?.radius ?? NaN;
    return size > 0 && Number.isFinite(radius) ? radius : NaN;
  });
}

const kernelOf = memoised((system: System) => {
  const { model, constants, states } = system;
  const { infected, newTerms, isOverridden } = splitOf(model);
  const size = infected.length;
  const fresh = new Set(newTerms);
  const F = perHead(model, newTerms);
  const rest = perHead(
    model,
    rateTermsOf(model).filter((term) => model.compartments[term.compartment].infected && !fresh.has(term)),
  );
  const V = [...rest.map((entry) => ({ ...entry, value: negate(entry.value) })), ...(isOverridden ? F : [])];
  const placed = [F, V].flatMap((entries, half) =>
    entries.map(({ row, column, value }) => ({ position: (half * size + row) * size + column, value })),
  );
  const cells = groupBy(placed, ({ position }) => [position]);
  const inputs = model.controls.map(({ name }) => name);
  const values = [...cells.values()].map((parts) => sum(parts.map(({ value }) => value)));
  return {
    kernel: compileKernel(system.specialise(values, inputs), { constants, states, inputs }, [...cells.keys()]),
    rows: [...new Set(F.map(({ row }) => row))],
    cellsOfV: [...cells.keys()].filter((position) => position >= size * size),
  };
});

/** Writes each term as a sum of rates times infected compartments. */
function perHead(model: Model, terms: readonly RateTerm[]): JacobianEntry[] {
  const places = new Map(splitOf(model).infected.map((i, k) => [i, k]));
  const level = (i: number) => symbol(model.compartments[i].name);
  const trace = multiply(TRACE, sum(model.compartments.map((_, i) => level(i))));
  return terms.flatMap((term) => {
    const entry = (agent: number, value: Expr) => ({
      row: places.get(term.compartment) ?? 0,
      column: places.get(agent) ?? 0,
      value,
    });
    const agents = agentsOf(model, term);
    const bare = term.factors.find((factor) => isCompartment(factor) && agents.some((i) => factor.compartments.has(i)));
    if (bare)
      return [
        entry(
          [...bare.compartments][0],
          termExpr({ ...term, factors: term.factors.toSpliced(term.factors.indexOf(bare), 1) }),
        ),
      ];
    // What flows even without infection is importation.
    const [floor] = withoutInfection(model, [term.expr]);
    const slopes = agents.map((i) => derivative(term.expr, model.compartments[i].name));
    const present = sum(agents.map(level));
    const linear = sum(agents.map((i, k) => multiply(slopes[k], level(i))));
    return agents.map((i, k) => {
      const share = choose(apply('==', linear, ZERO), divide(ONE, present), divide(slopes[k], linear));
      return entry(i, choose(apply('<=', present, trace), slopes[k], multiply(subtract(term.expr, floor), share)));
    });
  });
}

/** The infected compartments that a term is charged to: the one that people leave, or else those that cause it. */
function agentsOf(model: Model, term: RateTerm): number[] {
  const involved = infectedIn(model, term, false);
  const origin = term.source ?? (term.coefficient < 0 ? term.compartment : -1);
  return involved.includes(origin) ? [origin] : involved;
}
