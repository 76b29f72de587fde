/** Normalised sensitivity indices (P/R0) dR0/dP (Chitnis, Hyman and Cushing, 2008). */
import { areEqual, memoised } from '../../collections';
import { isZero } from '../../expression/expression';
import { dependentNodes, symbolsOf } from '../../expression/traverse';
import type { FlowGraph } from '../../flows/flow-graph';
import { holdersOf } from '../../flows/steady-model';
import type { IndexedArray } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { accumulate, blockGradient, gradientAt, type Gradient } from './gradient';
import { withoutInfection } from './infection-free';
import { freeze, frozenFormulasOf, graphOf, varied, withTheirInputs, type Inputs } from './inputs';
import type { NextGeneration } from './next-generation';
import type { Periodic } from './periodic/periodic-r0';
import { r0Value, type Reproduction } from './r0-value';
import { splitOf } from './split';

export interface Sensitivity {
  /** For every parameter. Null where R0 has no derivative, or is 0. */
  indices: Map<string, number | null>;
  /** For every array of parameters: the index of a factor on all its elements. */
  ofArrays: Map<string, number | null>;
  /** Whether several strains or groups share the largest reproduction number. */
  isTied: boolean;
  /** The parameters on whose exact balance the size of the population rests. */
  balanced: string[];
}

/** Reproduction numbers, or indices, that differ by less than this are equal but for rounding. */
const TIE = 1e-10;
const ROUNDING = 1e-12;
/** Central differences with these relative steps are right to about 1e-9, and for the periodic R0 to 1e-6. */
const DIFFERENCES = { steady: { size: 1e-5, noise: TIE }, periodic: { size: 2e-4, noise: 1e-6 } };
/** Slopes to the left and right that differ by more than this mark a kink. */
const KINK = 1e-2;

/** The blocks whose radius is R0. */
export const leadersOf = ({ blocks, radius }: NextGeneration): NextGeneration['blocks'] =>
  blocks.filter((block) => block.radius >= radius * (1 - TIE));

/** These take two integrations for each parameter, and one page may ask for them several times. */
const periodicIndices = new WeakMap<Scenario, Sensitivity>();

export function sensitivityOf(scenario: Scenario, reproduction: Reproduction): Sensitivity {
  const { model, valueOf } = scenario;
  const { r0, generation, periodic } = reproduction;
  if (periodic) {
    const kept = periodicIndices.get(scenario) ?? periodicSensitivity(scenario, r0, periodic);
    periodicIndices.set(scenario, kept);
    return kept;
  }
  const names = model.parameters.map(({ name }) => name);
  const leaders = r0 === 0 ? [] : leadersOf(generation);
  const partials = leaders.map((_, block) => blockGradient(scenario, reproduction, block));
  const totalsWith = (held: readonly string[]) =>
    partials.map((partial) => partial && throughFormulas(scenario, partial.gradient, new Set(held)));
  const totals = totalsWith([]);

  /** Of a factor on all these parameters. */
  const indexOf = (scaled: readonly string[], gradients = totals): number | null => {
    if (r0 === 0) return null;
    const moved = scaled.filter((name) => valueOf(name) !== 0);
    if (moved.length === 0) return 0;
    const exact = gradients.map((gradient) =>
      gradient ? moved.reduce((sum, name) => sum + (gradient.get(name) ?? 0) * valueOf(name), 0) / r0 : NaN,
    );
    if (!exact.every(Number.isFinite)) return indexByDifferences(scenario, scaled, (near) => r0Value(near) / r0 - 1);
    if (exact.some((index) => Math.abs(index - exact[0]) > Math.sqrt(TIE))) return null;
    if (upsetsHolder(scenario, moved) && !survivesRereading(scenario, moved, r0, exact[0])) return null;
    if (Math.abs(exact[0]) >= ROUNDING) return exact[0];
    // The rates do depend on it, but not on the value that it had at the start.
    return moved.some((name) => model.overwritten?.includes(name)) ? null : 0;
  };
  // An element that follows another of its array would count twice, unless it is cut from its formula.
  const ofArray = ({ elements }: IndexedArray) =>
    indexOf(elements, elements.some((name) => slopesOf(scenario).has(name)) ? totalsWith(elements) : totals);
  return {
    indices: new Map(names.map((name) => [name, indexOf([name])])),
    ofArrays: new Map(
      model.arrays.flatMap((array) => (array.kind === 'parameter' ? [[array.name, ofArray(array)]] : [])),
    ),
    isTied: leaders.length > 1,
    balanced: names.filter((name) => partials.some((partial) => partial?.balanced.includes(name))),
  };
}

/** The exact gradient takes each holder to stay one, which it may not: as with q = 1 − p in its outflow, and q moved alone. */
function upsetsHolder(scenario: Scenario, names: readonly string[]): boolean {
  const { model, valueOf } = scenario;
  const holders = model.delays.length > 0 ? holdersOf(model, valueOf) : [];
  if (holders.length === 0) return false;
  const moved = varied(
    scenario,
    names.map((name) => [name, valueOf(name) * (1 + DIFFERENCES.steady.size)]),
  );
  return !areEqual(holders, holdersOf(model, moved.valueOf));
}

/** Whether R0 still has this index when the model is read afresh at the moved values, as `set` would have it. */
function survivesRereading(scenario: Scenario, names: readonly string[], r0: number, index: number): boolean {
  const changeAt = (moved: Inputs) => r0Value({ ...moved, baseValueOf: moved.valueOf }) / r0 - 1;
  return Math.abs((indexByDifferences(scenario, names, changeAt) ?? NaN) - index) <= Math.sqrt(TIE);
}

/** A parameter that the model would lose its period with has no index. Nor has one that varies, and starts at 0. */
function periodicSensitivity(scenario: Scenario, r0: number, { changeAt, equations }: Periodic): Sensitivity {
  const { model, valueOf } = scenario;
  const used = withTheirInputs(scenario, [...equations.symbols, ...scenario.system.states]);
  const unscalable = new Set(equations.scaled.flatMap(({ name }) => (valueOf(name) === 0 ? name : [])));
  const indexOf = (names: readonly string[]) => {
    if (r0 === 0) return null;
    if (names.some((name) => unscalable.has(name) && used.has(name))) return null;
    const moved = names.filter((name) => used.has(name) && valueOf(name) !== 0);
    return moved.length === 0 ? 0 : indexByDifferences(scenario, names, changeAt, DIFFERENCES.periodic);
  };
  const arrays = model.arrays.filter(({ kind }) => kind === 'parameter');
  return {
    indices: new Map(model.parameters.map(({ name }) => [name, indexOf([name])])),
    ofArrays: new Map(arrays.map(({ name, elements }) => [name, indexOf(elements)])),
    isTied: false,
    balanced: [],
  };
}

/** For each input that follows others, the last first: its derivatives by those that it names, found when first needed. */
const slopesOf = memoised(
  (scenario: Scenario): Map<string, () => Gradient> =>
    new Map(
      frozenFormulasOf(scenario)
        .filter(({ formula }) => formula.expr.kind !== 'number')
        .toReversed()
        .map(({ name, formula }) => {
          let slopes: Gradient | undefined;
          return [name, () => (slopes ??= gradientAt(formula.expr, scenario.valueOf))];
        }),
    ),
);

/** Adds what each input does through those that are defined from it, but for the `held` ones. */
function throughFormulas(scenario: Scenario, partial: Gradient, held: ReadonlySet<string>): Gradient {
  const total = new Map(partial);
  for (const name of exponentsOfInfection(graphOf(scenario))) total.set(name, NaN);
  for (const [name, slopes] of slopesOf(scenario)) {
    const slope = total.get(name) ?? 0;
    if (slope !== 0 && !held.has(name)) accumulate(total, slopes(), slope);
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
function indexByDifferences(
  scenario: Scenario,
  names: readonly string[],
  changeAt: (moved: Inputs) => number,
  { size, noise } = DIFFERENCES.steady,
): number | null {
  const [left, right] = [-size, size].map((step) => {
    const moved = varied(
      scenario,
      names.map((name) => [name, scenario.valueOf(name) * (1 + step)]),
    );
    return changeAt(moved) / step;
  });
  const index = (left + right) / 2;
  if (!(Math.abs(left - right) <= KINK * Math.max(1, Math.abs(index)))) return null;
  return Math.abs(index) < noise ? 0 : index;
}
