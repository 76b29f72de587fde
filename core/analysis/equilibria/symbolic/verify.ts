/** Checks formulas against the numerical search for equilibria, which shares none of their algebra. */
import { evaluateAll, type Valuation } from '../../../expression/evaluate';
import type { Scenario } from '../../../model/scenario';
import { positiveRoots } from '../../../numerics/positive-roots';
import { createRandom } from '../../../numerics/sampling';
import { largestOf } from '../../../numerics/vector';
import { rankedParameters, thresholdValue } from '../../bifurcation/parameter-range';
import { varied, type Inputs } from '../../reproduction/inputs';
import { findEquilibria, type EquilibriumPoint } from '../search';
import { structureOf } from '../structure';
import { VectorField } from '../vector-field';
import type { EndemicForm } from './derive';

/** Far above the rounding of either method, and far below any slip of algebra. */
const AGREEMENT = 1e-7;
/** Near a double root a right formula loses digits. Such a point neither confirms it nor counts against it. */
const ROUGH_AGREEMENT = 1e-3;
/** Infection below this fraction of the largest compartment is rounding, as at R0 = 1. */
const VANISHING = 1e-11;
/** Values are drawn until this many sets have an endemic state. The first few without one are checked too. */
const POINTS = { drawn: 120, endemic: 4, others: 2 };
/** The search starts from the formula's states, and needs few starts beside them. */
const EFFORT = 0.25;

type State = ReadonlyMap<string, number>;

/** The positive roots, each with the levels that it gives. A closed form has one. */
export function rootsOf(
  { levels, unknown, polynomial }: EndemicForm,
  valueOf: Valuation,
): { root: number; state: State }[] {
  const roots = polynomial ? positiveRoots(evaluateAll(polynomial, valueOf)) : evaluateAll([unknown], valueOf);
  return roots.map((root) => {
    const values = evaluateAll([...levels.values()], (name) => (name === unknown.name ? root : valueOf(name)));
    return { root, state: new Map([...levels.keys()].map((name, k) => [name, values[k]])) };
  });
}

export const fieldAt = (scenario: Scenario, inputs: Inputs): VectorField =>
  new VectorField(structureOf(scenario.system, [inputs.constants]), inputs);

function isEndemic({ structure, inputs }: VectorField, x: Float64Array): boolean {
  const least = VANISHING * largestOf(x);
  return (
    x.every((level) => level >= 0) &&
    structure.members.some((i, k) => inputs.model.compartments[i].infected && x[k] > least)
  );
}

function statesOf(form: EndemicForm, field: VectorField): Float64Array[] {
  return rootsOf(form, field.inputs.valueOf)
    .filter(({ state }) => [...state.values()].every((level) => level >= 0))
    .map(({ state }) => Float64Array.from(field.structure.names, (name) => state.get(name) ?? 0))
    .filter((x) => isEndemic(field, x));
}

const isDefined = ({ polynomial, levels }: EndemicForm, valueOf: Valuation): boolean =>
  evaluateAll(polynomial ?? [...levels.values()], valueOf).every(Number.isFinite);

/** Whether the form gives the endemic states that the search finds with its compartments occupied, and no others. */
export function agreementAt(form: EndemicForm, field: VectorField, effort = EFFORT): 'close' | 'rough' | 'none' {
  const { names } = field.structure;
  if (!isDefined(form, field.inputs.valueOf)) return 'none';
  const states = statesOf(form, field);
  const found = findEquilibria(field, states, effort).found.filter(({ x }) => isEndemic(field, x));
  const own = found.filter(({ x }) => names.every((name, k) => x[k] > 0 === form.levels.has(name)));
  const agreesWithin = (tolerance: number) => {
    const isSame = (state: Float64Array, { x, error, dimension }: EquilibriumPoint) =>
      dimension === 0 && x.every((level, k) => Math.abs(level - state[k]) <= (tolerance + 10 * error) * level);
    return (
      states.every((state) => found.some((point) => isSame(state, point))) &&
      own.every((point) => states.some((state) => isSame(state, point)))
    );
  };
  return agreesWithin(AGREEMENT) ? 'close' : agreesWithin(ROUGH_AGREEMENT) ? 'rough' : 'none';
}

/** Values for the parameters that may vary. Each of `ties` is set to the value of another, or to 0. */
export class Points {
  private readonly transmission: string[];
  private readonly raised = new Map<string, number>();

  constructor(
    private readonly scenario: Scenario,
    private readonly free: readonly string[],
    private readonly ties: ReadonlyMap<string, string | number>,
  ) {
    this.transmission = rankedParameters(scenario).transmission.filter((name) => free.includes(name));
    for (const name of this.transmission.slice(0, 1))
      this.raised.set(name, thresholdValue(scenario, name) ?? scenario.valueOf(name));
  }

  /** Near the model's own values, with none of their coincidences. */
  witness(): Inputs {
    return this.at(0, 0.01, new Map());
  }

  /** Values only shrink, so that a proportion stays one. Transmission goes to either side of its threshold. */
  private at(seed: number, spread: number, raised: ReadonlyMap<string, number>): Inputs {
    const random = createRandom(seed);
    const changes = new Map(
      this.free.map((name) => {
        const [value, step] = [this.scenario.valueOf(name), spread * (0.1 + 0.9 * random())];
        const critical = raised.get(name);
        return [
          name,
          critical
            ? critical * Math.exp(Math.min(spread, 1) * (3 * random() - 0.5))
            : value === 0
              ? 0.02 * Math.min(step, 1)
              : value * Math.exp(-step),
        ];
      }),
    );
    for (const [name, to] of this.ties)
      changes.set(name, typeof to === 'number' ? to : (changes.get(to) ?? this.scenario.valueOf(to)));
    return varied(this.scenario, changes);
  }

  /** `unseen` where the form gives no endemic state at any of the values drawn, so that nothing could be compared. */
  verdictOn(form: EndemicForm): 'agrees' | 'differs' | 'unseen' {
    let [endemic, others, most] = [0, 0, 1];
    for (let seed = 1; seed <= POINTS.drawn; seed++) {
      const inputs = this.at(seed, [0.3, 1, 2][seed % 3], seed % 2 === 0 ? this.raised : new Map());
      // R0 may be the root of a negative number, where a population has died out.
      if (!isDefined(form, inputs.valueOf)) continue;
      const count = rootsOf(form, inputs.valueOf).filter(({ state }) =>
        [...state.values()].every((level) => level > 0),
      ).length;
      // More states at once than were seen before are always worth a check.
      if (count <= most && (count > 0 ? endemic >= POINTS.endemic : others++ >= POINTS.others)) continue;
      const agreement = agreementAt(form, fieldAt(this.scenario, inputs));
      if (agreement === 'none') return 'differs';
      if (agreement === 'close' && count > 0) endemic++;
      most = Math.max(most, count);
      if (endemic >= POINTS.endemic && !form.polynomial) break;
    }
    return endemic >= POINTS.endemic ? 'agrees' : 'unseen';
  }
}
