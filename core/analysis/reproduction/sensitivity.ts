/** Normalised sensitivity indices (P/R0) dR0/dP (Chitnis, Hyman and Cushing, 2008). */
import { memoised } from '../../collections';
import { isZero } from '../../expression/expression';
import { dependentNodes, symbolsOf } from '../../expression/traverse';
import type { FlowGraph } from '../../flows/flow-graph';
import type { Scenario } from '../../model/scenario';
import { accumulate, blockGradient, gradientAt, type Gradient } from './gradient';
import { withoutInfection } from './infection-free';
import { freeze, frozenFormulasOf, graphOf, varied } from './inputs';
import { r0Value, type Reproduction } from './r0-value';
import { splitOf } from './split';

export interface Sensitivity {
  /** For every parameter. Null where R0 has no derivative, or is 0. */
  indices: Map<string, number | null>;
  /** Whether several strains or groups share the largest reproduction number. */
  isTied: boolean;
  /** The parameters on whose exact balance the size of the population rests. */
  balanced: string[];
}

/** Reproduction numbers, or indices, that differ by less than this are equal but for rounding. */
const TIE = 1e-10;
const ROUNDING = 1e-12;
/** Central differences with this relative step are right to about 1e-9. */
const DIFFERENCE_STEP = 1e-5;
/** Slopes to the left and right that differ by more than this mark a kink. */
const KINK = 1e-2;

export function sensitivityOf(scenario: Scenario, reproduction: Reproduction): Sensitivity {
  const { model, valueOf } = scenario;
  const { r0, generation } = reproduction;
  const names = model.parameters.map(({ name }) => name);
  if (r0 === 0) return { indices: new Map(names.map((name) => [name, null])), isTied: false, balanced: [] };

  const leaders = generation.blocks.filter(({ radius }) => radius >= r0 * (1 - TIE));
  const partials = leaders.map((_, block) => blockGradient(scenario, reproduction, block));
  const gradients = partials.map((partial) => partial && throughFormulas(scenario, partial.gradient));
  const indexOf = (name: string): number | null => {
    if (valueOf(name) === 0) return 0;
    const exact = gradients.map((gradient) => (gradient ? ((gradient.get(name) ?? 0) * valueOf(name)) / r0 : NaN));
    if (!exact.every(Number.isFinite)) return indexByDifferences(scenario, name, r0);
    if (exact.some((index) => Math.abs(index - exact[0]) > Math.sqrt(TIE))) return null;
    return Math.abs(exact[0]) < ROUNDING ? 0 : exact[0];
  };
  return {
    indices: new Map(names.map((name) => [name, indexOf(name)])),
    isTied: leaders.length > 1,
    balanced: names.filter((name) => partials.some((partial) => partial?.balanced.includes(name))),
  };
}

/** Adds what each input does through those that are defined from it. */
function throughFormulas(scenario: Scenario, partial: Gradient): Gradient {
  const { valueOf } = scenario;
  const total = new Map(partial);
  for (const name of exponentsOfInfection(graphOf(scenario))) total.set(name, NaN);
  for (const { name, formula } of frozenFormulasOf(scenario).toReversed()) {
    const slope = total.get(name) ?? 0;
    if (slope !== 0) accumulate(total, gradientAt(formula.expr, valueOf), slope);
  }
  return total;
}

/** R0 may jump with these, as it does with p in I^p at p = 1, which no derivative shows. */
export const exponentsOfInfection = memoised((graph: FlowGraph): ReadonlySet<string> => {
  const { model } = graph;
  const { infected, newInfections, transitions } = splitOf(graph);
  const names = new Set(infected.map((i) => model.compartments[i].name));
  const nodes = dependentNodes(freeze(model, [...newInfections, ...transitions]), (name) => names.has(name));
  return symbolsOf(
    [...nodes].flatMap(({ kind, args }) =>
      kind === '^' && isZero(withoutInfection(model, [args[0]])[0]) ? [args[1]] : [],
    ),
  );
});

/** For the few cases that the exact gradient cannot reach, such as rates that are 0/0 at the disease-free state. */
function indexByDifferences(scenario: Scenario, name: string, r0: number): number | null {
  const [left, right] = [-DIFFERENCE_STEP, DIFFERENCE_STEP].map((step) => {
    const moved = varied(scenario, [[name, scenario.valueOf(name) * (1 + step)]]);
    return (r0Value(moved) / r0 - 1) / step;
  });
  const index = (left + right) / 2;
  if (!(Math.abs(left - right) <= KINK * Math.max(1, Math.abs(index)))) return null;
  return Math.abs(index) < TIE ? 0 : index;
}
