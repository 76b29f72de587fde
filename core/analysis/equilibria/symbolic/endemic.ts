/**
 * The endemic equilibria in symbols. docs/methods/equilibria.md has the method.
 *
 *   1. Each set of compartments that can be occupied together gives polynomial equations.     here, equations.ts
 *   2. All unknowns but one are eliminated.                                                    eliminate.ts
 *   3. The result is written in terms of R0, and its signs tell how many states there are.     write.ts, descartes.ts
 *   4. It is shown only if it agrees with the numerical search at several sets of values.      verify.ts
 */
import { Algebra, groupsOf } from '../../../algebra/terms';
import { Writer } from '../../../algebra/write';
import { cached, distinct, memoised, namesOf } from '../../../collections';
import { evaluate } from '../../../expression/evaluate';
import {
  divide,
  multiply,
  named,
  number,
  operation,
  subtract,
  sum,
  symbol,
  TIME_NAME,
  ZERO,
  type Expr,
} from '../../../expression/expression';
import { isJump } from '../../../expression/operators';
import { printText } from '../../../expression/print-text';
import { dependentNodes, inlineNames, isNamed, postOrder, substitute, symbolsOf } from '../../../expression/traverse';
import { rateOf, type Flow } from '../../../flows/flow-graph';
import { byBareName } from '../../../model/arrays';
import type { Scenario } from '../../../model/scenario';
import { termsOf } from '../../../model/size';
import type { System } from '../../../model/system';
import { r0NameOf } from '../../new-names';
import { subtermsOf } from '../../reproduction/formula/describe';
import { formulaOf, type ClosedForm } from '../../reproduction/formula/formula';
import { NoFormula, REASONS } from '../../reproduction/formula/no-formula';
import { infectionFreeOf } from '../../reproduction/infection-free';
import { frozenFormulasOf, graphOf } from '../../reproduction/inputs';
import { reproductionIfAny } from '../../reproduction/r0-value';
import { sensitivityOf } from '../../reproduction/sensitivity';
import { symbolicModelsOf, type SymbolicModel } from '../../symbolic-model';
import { domainOf } from '../../theorems/domain';
import { FaceEquations } from '../face-equations';
import { facesOf } from '../faces';
import type { ConservationLaw, VectorField } from '../vector-field';
import { deriveEndemicForm, type EndemicForm, type Setting } from './derive';
import type { Budget } from './rational';
import { agreementAt, fieldAt, Points } from './verify';

/** Beyond these no formula is sought. */
const MOST = { compartments: 30, terms: 3000, faces: 4 };
/** In operations on monomials, which is about half a second. */
const MOST_WORK = 400_000;
const MOST_KEPT = 16;
const MOST_GROUPS = 3;

const NOTES = {
  uninfected: 'No compartment is marked as infected.',
  tooLarge: `Formulas are sought only for up to ${MOST.compartments} compartments.`,
  manyGroups: `Formulas are sought only for up to ${MOST_GROUPS} groups, since they name each element.`,
  dyingOut:
    'There is no endemic equilibrium, since the flows cannot balance while anyone is infected, as where the susceptibles are never replaced.',
  differs: 'No formula was found that agrees with the numerical equilibria at several values of the parameters.',
  degenerate:
    'The formulas that hold for other values break down at the present ones, as can happen where two parameters are equal.',
  unseen: 'No endemic equilibrium was found at any of the values tried, so no formula could be checked.',
};

/** What a formula assumes of a parameter: that it equals another, or a number. */
export type Ties = ReadonlyMap<string, string | number>;

export interface Solved {
  form: EndemicForm;
  model: SymbolicModel;
  ties: Ties;
  /** The equations of the conserved totals, which the formulas take from the initial values. */
  totals: readonly Expr[];
  counters: readonly string[];
}

/** The endemic equilibria at which just the `absent` compartments are empty. */
export type EndemicFamily = { absent: readonly string[] } & (Solved | { form?: undefined; reason: string });

const keptFor = memoised<System, Map<string, EndemicFamily[]>>(() => new Map());

/** The one with the most compartments first, then those of fewer strains. Never empty. For rates that do not vary in time. */
export const endemicFamiliesOf = memoised((scenario: Scenario): EndemicFamily[] => {
  const { model, overrides, constants } = scenario;
  if (!model.compartments.some(({ infected }) => infected)) return [{ absent: [], reason: NOTES.uninfected }];
  if (model.compartments.length > MOST.compartments) return [{ absent: [], reason: NOTES.tooLarge }];
  // Stages of infection add little to a formula. Each group of susceptibles adds a degree to its polynomial.
  const uninfected = byBareName(
    model,
    model.compartments.filter(({ infected }) => !infected),
  );
  if ([...uninfected.values()].some(({ length }) => length > MOST_GROUPS))
    return [{ absent: [], reason: NOTES.manyGroups }];
  if (termsOf(model) > MOST.terms) return [{ absent: [], reason: REASONS.tooLarge }];
  const field = fieldAt(scenario, scenario);
  const free = new Set(freeParameters(scenario));
  const key = JSON.stringify([
    String(constants.map(Math.sign)),
    [...overrides].filter(([name]) => !free.has(name)),
    [...free],
    field.laws.length,
    symbolicModelsOf(scenario).map((each) => domainOf(each).candidates.map(printText)),
  ]);
  const kept = keptFor(scenario.system);
  const holds = (family: EndemicFamily) => !family.form || agreementAt(family.form, field, 0) !== 'none';
  if (kept.size >= MOST_KEPT || kept.get(key)?.every(holds) === false) kept.clear();
  return cached(kept, key, () => new Search(scenario, field).families());
});

/** The parameters that do not follow from others. */
function freeParameters({ model, overrides }: Scenario): string[] {
  return namesOf(
    model.parameters.filter(({ name, value }) => overrides.has(name) || symbolsOf([value.expr]).size === 0),
  );
}

class Search {
  private readonly budget: Budget = { left: MOST_WORK };
  private readonly models: SymbolicModel[];
  private readonly r0?: ClosedForm;

  constructor(
    private readonly scenario: Scenario,
    private readonly field: VectorField,
  ) {
    this.models = symbolicModelsOf(scenario);
    const reproduction = reproductionIfAny(scenario);
    if (!reproduction) return;
    const { form } = formulaOf({ scenario, reproduction, balanced: sensitivityOf(scenario, reproduction).balanced });
    if (form?.implicit.length === 0 && !form.branches.isConditional) this.r0 = form;
  }

  /** Tries the formulas for all values first, and then those that rest on a coincidence of the present ones. */
  families(): EndemicFamily[] {
    let best: EndemicFamily[] = [];
    const solved = (families: EndemicFamily[]) => families.filter(({ form }) => form).length;
    for (const ties of this.coincidences()) {
      const families = this.familiesUnder(ties, best);
      const failsHere = best.some((family) => !family.form && [NOTES.degenerate, NOTES.unseen].includes(family.reason));
      if (solved(families) > solved(best) || solved(best) === 0 || failsHere) best = families;
      if (families.every((family) => family.form ?? family.reason === REASONS.tooLarge)) break;
    }
    return best;
  }

  /** Whole exponents and switches stay as they are, since other values give other equations. Births may equal deaths, and parameters be 0. */
  private coincidences(): Ties[] {
    const { valueOf, system } = this.scenario;
    const [{ rates, parameters }] = this.models;
    const varying = dependentNodes(rates, (name) => system.states.includes(name));
    const deciding = postOrder(rates).flatMap((node) => {
      if (node.kind === '^' && varying.has(node.args[0]))
        return [...symbolsOf([node.args[1]])].filter((name) => Number.isInteger(valueOf(name)));
      const isSwitch = isJump(node.kind) || ['if', 'min', 'max', 'abs'].includes(node.kind);
      return isSwitch && !varying.has(node.args[0])
        ? [...symbolsOf(node.kind === 'if' ? [node.args[0]] : node.args)]
        : [];
    });
    const demographic = symbolsOf(infectionFreeOf(graphOf(this.scenario)).rates);
    const fixed = (names: readonly string[]) => names.map((name) => [name, valueOf(name)] as const);
    // Of equal parameters the one in the most equations stays, which is the death rate.
    const uses = (name: string) => rates.filter((rate) => symbolsOf([rate]).has(name)).length;
    const candidates = parameters.filter((name) => demographic.has(name)).sort((a, b) => uses(b) - uses(a));
    const equal = groupsOf(candidates, valueOf).flatMap(([first, ...others]) =>
      others.map((name) => [name, first] as const),
    );
    const steps = [
      fixed(parameters.filter((name) => deciding.includes(name))),
      equal,
      fixed(parameters.filter((name) => valueOf(name) === 0)),
    ];
    // A season whose amplitude is now 0 must stay switched off.
    const isSkipped = (k: number) =>
      symbolsOf(rates).has(TIME_NAME) ? k < steps.length - 1 : k > 0 && steps[k].length === 0;
    return steps.flatMap((_, k) =>
      isSkipped(k) ? [] : new Map<string, string | number>(steps.slice(0, k + 1).flat()),
    );
  }

  /** What `earlier` attempts solved with fewer ties stands. */
  private familiesUnder(ties: Ties, earlier: readonly EndemicFamily[]): EndemicFamily[] {
    const { scenario } = this;
    const { valueOf, model } = scenario;
    // A parameter that is the size of a population held at its start must stay that.
    const isTotal = (name: string) => this.field.simplices.some(({ total }) => total === valueOf(name));
    const points = new Points(
      scenario,
      freeParameters(scenario).filter((name) => !ties.has(name) && !isTotal(name)),
      ties,
    );
    const field = fieldAt(scenario, points.witness());
    const { names, members, counters } = field.structure;
    const faces = facesOf(field, [])
      .faces.filter(
        (face) =>
          face.some((k) => model.compartments[members[k]].infected) && new FaceEquations(field, face).isPossible,
      )
      .reverse();
    if (faces.length === 0) return [{ absent: [], reason: NOTES.dyingOut }];
    return faces.slice(0, MOST.faces).map((face) => {
      const absent = names.filter((_, k) => !face.includes(k));
      const known = earlier.find((each) => each.form && String(each.absent) === String(absent));
      if (known) return known;
      let reason = '';
      for (const symbolic of this.models) {
        try {
          const { totals, ...setting } = this.settingOf(symbolic, ties, new FaceEquations(field, face));
          const form = deriveEndemicForm(setting);
          const elsewhere = points.verdictOn(form);
          const verdict = elsewhere === 'agrees' && agreementAt(form, this.field) === 'none' ? 'degenerate' : elsewhere;
          if (verdict === 'agrees')
            return {
              absent,
              form,
              model: symbolic,
              ties,
              totals,
              counters: counters.map((i) => model.compartments[i].name),
            };
          reason = NOTES[verdict];
        } catch (error) {
          if (!(error instanceof NoFormula)) throw error;
          reason = error.message;
          if (reason === REASONS.tooLarge) break;
        }
      }
      return { absent, reason };
    });
  }

  private settingOf(
    symbolic: SymbolicModel,
    ties: Ties,
    { field, face, laws }: FaceEquations,
  ): Setting & Pick<Solved, 'totals'> {
    const { scenario } = this;
    const { model, system } = scenario;
    const { names, members } = field.structure;
    const states = face.map((k) => names[k]);
    const known = new Map<string, Expr>([
      ...system.states.filter((name) => !states.includes(name)).map((name) => [name, ZERO] as const),
      ...[...ties].map(([name, to]) => [name, typeof to === 'number' ? number(to) : symbol(to)] as const),
    ]);
    const specialise = (exprs: readonly Expr[]) => substitute(symbolic.specialise(exprs), known);
    // A conserved total takes the place of one equation.
    const totals = laws.map((law) => specialise([weighted(law.weights, names.map(symbol)), this.totalOf(law, field)]));
    const rates = specialise(face.map((k) => symbolic.rates[members[k]]));
    laws.forEach(({ pivot }, k) => (rates[face.indexOf(pivot)] = subtract(totals[k][0], totals[k][1])));
    const subterms = this.r0 ? subtermsOf(this.r0, [this.r0.r0, ...this.r0.V.flat()]) : [];
    const [r0, ...exits] = specialise([
      named(r0NameOf(model), this.r0?.r0 ?? ZERO),
      ...subterms.filter(({ name }) => this.r0?.meanings.get(name)?.startsWith('the rate')),
    ]);
    return {
      states,
      balances: rates,
      totals: totals.map(([left, right]) => operation('==', left, new Writer().sum(new Algebra().termsOf(right)))),
      ...this.unknownsFor(states, specialise, field),
      r0: this.r0 && r0.kind === 'named' ? r0 : undefined,
      exits: exits.filter((each) => each.kind === 'named'),
      constants: system.constants,
      present: field.inputs.valueOf,
      domain: domainOf(symbolic),
      budget: this.budget,
      model,
    };
  }

  /** The total that the initial values give, in the parameters. A simplex has its own, which they may miss. */
  private totalOf({ weights, total }: ConservationLaw, { structure, inputs }: VectorField): Expr {
    const { model, valueOf } = this.scenario;
    const formulas = new Map<string, Expr>();
    for (const { name, formula } of frozenFormulasOf(this.scenario))
      if (structure.names.includes(name)) formulas.set(name, substitute(inlineNames([formula.expr]), formulas)[0]);
    const initial = weighted(
      weights,
      structure.names.map((name) => formulas.get(name) ?? number(valueOf(name))),
    );
    if (Math.abs(evaluate(initial, inputs.valueOf) - total) <= 1e-12 * Math.abs(total)) return initial;
    const size = model.parameters.find(({ name }) => total !== 1 && inputs.valueOf(name) === total);
    return size ? symbol(size.name) : number(total);
  }

  /** The infectious compartments before the latent ones, and the force of infection on each susceptible compartment. */
  private unknownsFor(
    states: readonly string[],
    specialise: (exprs: readonly Expr[]) => Expr[],
    { inputs }: VectorField,
  ) {
    const { model, system } = this.scenario;
    const graph = graphOf(inputs);
    const infections = graph.flows.filter(({ isInfection }) => isInfection);
    const rates = new Map(infections.map((flow) => [flow, specialise(system.specialise([rateOf(graph, flow)]))[0]]));
    const infected = namesOf(model.compartments.filter((each) => each.infected && states.includes(each.name)));
    const agents = infections.flatMap(({ terms }) =>
      terms.flatMap(({ kinetics }) => kinetics.agents.map((i) => system.states[i])),
    );
    const definitions = postOrder([...rates.values()]).filter(isNamed);
    // Two states tell whether rates are proportional.
    const [first, second] = [2, 3].map(
      (shift) => (name: string) =>
        states.includes(name) ? Math.sqrt(shift + states.indexOf(name)) : inputs.valueOf(name),
    );
    const shapeOf = (expr: Expr) => Math.fround(evaluate(expr, first) / evaluate(expr, second));
    const perHead = (flows: Flow[]) =>
      divide(sum(flows.map((flow) => rates.get(flow) ?? ZERO)), symbol(system.states[flows[0].from ?? 0]));
    const catching = infections.filter(({ from }) => from !== undefined && states.includes(system.states[from]));
    const routes = groupsOf(catching, ({ from, to }) => `${from} ${to}`);
    // The routes λ·p·S and λ·(1 − p)·S have the one force λ.
    const all = groupsOf(routes, (flows) => `${flows[0].from} ${shapeOf(perHead(flows))}`).map((like) =>
      perHead(like.flat()),
    );
    // A force such as β·I is no better an unknown than I.
    const isNew = (force: Expr) =>
      !Number.isNaN(shapeOf(force)) && states.every((name) => shapeOf(symbol(name)) !== shapeOf(force));
    const forces = groupsOf(all.filter(isNew), shapeOf).map(
      ([force]) => definitions.find((each) => shapeOf(each) === shapeOf(force)) ?? force,
    );
    return { infectious: distinct([...infected.filter((name) => agents.includes(name)), ...infected]), forces };
  }
}

/** The weights of a conserved total are whole numbers or simple fractions, up to rounding. */
const weighted = (weights: Float64Array, levels: readonly Expr[]): Expr =>
  sum(levels.map((level, k) => multiply(number(Number(weights[k].toFixed(11))), level)));
