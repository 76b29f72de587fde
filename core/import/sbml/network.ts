/** An SBML model as it is stated: its quantities with their rules, its reactions and its events. */
import { cached, groupBy } from '../../collections';
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { add, divide, isZero, multiply, negate, ONE, symbol, ZERO, type Expr } from '../../expression/expression';
import type { Draft } from '../draft';
import { descriptionOf } from './descriptions';
import { MathReader, type Meanings } from './mathml';
import { literal } from './operators';
import { refuse } from './refusal';
import { childOf, flagAt, listOf, numberAt, requiredAt, type Element } from './xml';

/** Whatever has a value in a formula: a size, a species, a parameter, a stoichiometry or a reaction's rate. */
export interface Quantity {
  /** In the model file. */
  readonly name: string;
  readonly element: Element;
  description?: string;
  /** Its value up to t = 0. */
  initial?: Formula;
  /** Its value at all times. */
  rule?: Formula;
  derivative?: Formula;
  /** For a concentration: the size that its amount is divided by. */
  size?: Quantity;
  /** The file gives it no value. */
  isAssumed?: boolean;
}

export interface Formula {
  readonly expr: Expr;
  readonly element: Element;
}

export interface Reaction {
  /** Its rule is the kinetic law. */
  readonly rate: Quantity;
  /** What one reaction adds to each amount. */
  readonly changes: Map<Quantity, Expr>;
}

export interface SbmlEvent {
  readonly name: string;
  readonly element: Element;
  readonly trigger: Formula;
  readonly priority?: Formula;
  readonly assignments: Map<Quantity, Expr>;
}

const RESERVED = ['t', 'and', 'or', 'not'];
const ID = /^[A-Za-z_]\w{0,499}$/;

export class Network implements Meanings {
  /** By name, in the order of the file. */
  readonly quantities = new Map<string, Quantity>();
  readonly reactions: Reaction[];
  readonly events: SbmlEvent[];
  readonly functions: ReadonlyMap<string, Element>;
  /** For each argument of rateOf, the quantity that stands for the rate. Its rule is still to be found. */
  readonly rates = new Map<Quantity, Quantity>();
  private readonly byId = new Map<string, Quantity>();
  private readonly taken = new Set(RESERVED);
  private readonly math = new MathReader(this);

  constructor(
    private readonly model: Element,
    private readonly draft: Draft,
  ) {
    this.functions = new Map(listOf(model, 'listOfFunctionDefinitions').map((each) => [idOf(each), each]));
    const [compartments, species, parameters, reactions] = ['Compartments', 'Species', 'Parameters', 'Reactions'].map(
      (kind) => listOf(model, `listOf${kind}`),
    );
    const references = reactions.flatMap(referencesOf).filter(({ attributes }) => attributes.has('id'));
    const declared = [...species, ...parameters, ...compartments, ...references, ...reactions];
    for (const element of declared) this.taken.add(idOf(element));
    for (const element of declared) this.declare(element);

    for (const element of compartments) this.readValue(element, 'size');
    for (const element of parameters) this.readValue(element, 'value');
    for (const element of references) this.readStoichiometry(element);
    for (const element of listOf(model, 'listOfInitialAssignments')) this.readInitialAssignment(element);
    for (const element of listOf(model, 'listOfRules')) this.readRule(element);
    for (const element of species) this.readSpecies(element);
    const locals = groupBy(reactions.flatMap(localsOf), (local) => [idOf(local)]);
    this.reactions = reactions.flatMap((each) => this.readReaction(each, (id) => locals.get(id)?.length !== 1));
    this.events = listOf(model, 'listOfEvents').flatMap((each, k) => this.readEvent(each, k));
  }

  /** A name that no id has. */
  freeName(wanted: string): string {
    let name = wanted;
    for (let k = 2; this.taken.has(name); k++) name = `${wanted}_${k}`;
    this.taken.add(name);
    return name;
  }

  /** One that the file does not have. */
  add(wanted: string, parts: Omit<Quantity, 'name'>): Quantity {
    const quantity = { name: this.freeName(wanted), ...parts };
    this.quantities.set(quantity.name, quantity);
    return quantity;
  }

  valueOf(id: string, place: Element): Expr {
    return symbol(this.find(id, place).name);
  }

  rateOf(argument: Expr, element: Element): Expr {
    const of = argument.kind === 'symbol' ? this.quantities.get(argument.name) : undefined;
    if (!of) refuse(element, problems.rateOfFormula('this argument'));
    const description = `The derivative of ${of.name}`;
    return symbol(cached(this.rates, of, () => this.add(`${of.name}_rate`, { element, description })).name);
  }

  private find(id: string, place: Element, kind?: string): Quantity {
    const quantity = this.byId.get(id);
    if (quantity && (!kind || quantity.element.name === kind)) return quantity;
    return refuse(place, problems.undeclared(id, kind ?? 'quantity'));
  }

  private declare(element: Element): void {
    const id = idOf(element);
    if (this.byId.has(id)) refuse(element, problems.twice(id, 'declaration'));
    const name = RESERVED.includes(id) ? this.freeName(`${id}_`) : id;
    if (name !== id) this.draft.renamed.set(id, name);
    const quantity = { name, element, description: descriptionOf(element) };
    this.byId.set(id, quantity);
    this.quantities.set(name, quantity);
  }

  private readValue(element: Element, key: string): void {
    this.find(idOf(element), element).initial = valueAt(element, key);
  }

  private readStoichiometry(element: Element): void {
    const quantity = this.find(idOf(element), element);
    const expr = this.stoichiometryOf(element);
    quantity[childOf(element, 'stoichiometryMath') ? 'rule' : 'initial'] = expr && { expr, element };
  }

  /** Only Level 2 has a default. */
  private stoichiometryOf(reference: Element): Expr | undefined {
    const stated =
      this.math.formulaOf(childOf(reference, 'stoichiometryMath')) ?? valueAt(reference, 'stoichiometry')?.expr;
    return stated ?? (reference.namespace.includes('/level3') ? undefined : ONE);
  }

  private readSpecies(element: Element): void {
    const species = this.find(idOf(element), element);
    const compartment = this.find(requiredAt(element, 'compartment'), element, 'compartment');
    // A compartment without dimensions need have no size, and then holds only amounts.
    const isPoint =
      numberAt(compartment.element, 'spatialDimensions') === 0 && !compartment.initial && !compartment.rule;
    if (!isPoint && !flagAt(element, 'hasOnlySubstanceUnits')) species.size = compartment;
    const size = isPoint ? ONE : symbol(compartment.name);
    const [amount, concentration] = ['initialAmount', 'initialConcentration'].map((key) => valueAt(element, key)?.expr);
    const expr = species.size
      ? (concentration ?? (amount && divide(amount, size)))
      : (amount ?? (concentration && multiply(concentration, size)));
    species.initial ??= expr && { expr, element };
  }

  private readInitialAssignment(element: Element): void {
    const formula = this.formulaOf(element);
    if (!formula) return;
    const quantity = this.find(requiredAt(element, 'symbol'), element);
    if (quantity.initial?.element.name === element.name)
      refuse(element, problems.twice(quantity.name, 'initial assignment'));
    quantity.initial = formula;
  }

  private readRule(element: Element): void {
    if (element.name === 'algebraicRule') return;
    if (element.name !== 'assignmentRule' && element.name !== 'rateRule')
      refuse(element, problems.unexpected(element.name, 'the list of rules'));
    const formula = this.formulaOf(element);
    if (!formula) return;
    const quantity = this.find(requiredAt(element, 'variable'), element);
    if (quantity.rule || quantity.derivative || quantity.element.name === 'reaction')
      refuse(element, problems.twice(quantity.name, 'rule'));
    quantity[element.name === 'rateRule' ? 'derivative' : 'rule'] = formula;
  }

  private readReaction(element: Element, isShared: (id: string) => boolean): Reaction[] {
    const rate = this.find(idOf(element), element);
    const scope = new Map<string, Expr>();
    for (const local of localsOf(element)) {
      const id = idOf(local);
      const name = isShared(id) || this.taken.has(id) ? `${id}_${rate.name}` : id;
      const parts = { element: local, initial: valueAt(local, 'value'), description: descriptionOf(local) };
      scope.set(id, symbol(this.add(name, parts).name));
    }
    const law = this.formulaOf(childOf(element, 'kineticLaw'), scope);
    rate.rule = law ?? { expr: ZERO, element };
    if (!law) {
      this.draft.report(element.range, problems.noKineticLaw(rate.name));
      return [];
    }

    const changes = new Map<Quantity, Expr>();
    const reactants = new Set(listOf(element, 'listOfReactants'));
    for (const reference of referencesOf(element)) {
      const species = this.find(requiredAt(reference, 'species'), reference, 'species');
      if (flagAt(species.element, 'boundaryCondition') || flagAt(species.element, 'constant')) continue;
      if (species.rule ?? species.derivative) refuse(reference, problems.overdetermined(species.name, 'a reaction'));
      const count = reference.attributes.has('id')
        ? this.valueOf(idOf(reference), reference)
        : (this.stoichiometryOf(reference) ??
          symbol(this.add(`${species.name}_${rate.name}`, { element: reference }).name));
      changes.set(species, add(changes.get(species) ?? ZERO, reactants.has(reference) ? negate(count) : count));
    }
    for (const [species, change] of changes) {
      const factor =
        species.element.attributes.get('conversionFactor') ?? this.model.attributes.get('conversionFactor');
      if (isZero(change)) changes.delete(species);
      else if (factor !== undefined) changes.set(species, multiply(change, this.valueOf(factor, species.element)));
    }
    return [{ rate, changes }];
  }

  private readEvent(element: Element, position: number): SbmlEvent[] {
    const trigger = this.formulaOf(childOf(element, 'trigger'));
    const assignments = new Map<Quantity, Expr>();
    for (const assignment of listOf(element, 'listOfEventAssignments')) {
      const expr = this.math.formulaOf(assignment);
      if (!expr) continue;
      const target = this.find(requiredAt(assignment, 'variable'), assignment);
      if (target.rule) refuse(assignment, problems.overdetermined(target.name, 'an event'));
      if (assignments.has(target)) refuse(assignment, problems.twice(target.name, 'assignment in this event'));
      assignments.set(target, expr);
    }
    if (!trigger || assignments.size === 0) return [];
    const name = this.freeName(element.attributes.has('id') ? idOf(element) : `event_${position + 1}`);
    const delay = this.formulaOf(childOf(element, 'delay'));
    if (delay && !isZero(delay.expr)) refuse(delay.element, problems.eventDelay(name));
    return [{ name, element, trigger, priority: this.formulaOf(childOf(element, 'priority')), assignments }];
  }

  private formulaOf(element: Element | undefined, scope?: ReadonlyMap<string, Expr>): Formula | undefined {
    const expr = this.math.formulaOf(element, scope);
    return expr && element && { expr, element };
  }
}

export const formulaAtStart = ({ rule, initial, element }: Quantity): Formula =>
  rule ?? initial ?? { expr: ONE, element };

/** All but the events' priorities. */
export const formulasOf = ({ quantities, events, reactions }: Network): Expr[] => [
  ...[...quantities.values()].flatMap((each) => [formulaAtStart(each).expr, each.derivative?.expr ?? ZERO]),
  ...events.flatMap(({ trigger, assignments }) => [trigger.expr, ...assignments.values()]),
  ...reactions.flatMap(({ changes }) => [...changes.values()]),
];

function idOf(element: Element): string {
  const id = requiredAt(element, 'id');
  return ID.test(id)
    ? id
    : refuse(element, problems.invalidValue('The id', id, 'a name of up to 500 letters, digits and _'));
}

function valueAt(element: Element, key: string): Formula | undefined {
  const value = numberAt(element, key);
  return value === undefined ? undefined : { expr: literal(value), element };
}

const referencesOf = (reaction: Element): Element[] =>
  ['listOfReactants', 'listOfProducts'].flatMap((name) => listOf(reaction, name));

const localsOf = (reaction: Element): Element[] =>
  ['listOfParameters', 'listOfLocalParameters'].flatMap((name) => listOf(childOf(reaction, 'kineticLaw'), name));
