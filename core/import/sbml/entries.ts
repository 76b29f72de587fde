/** The entries of the model file for a network. */
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { hasDelay } from '../../expression/delays';
import { add, isNumber, multiply, symbol, ZERO, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Draft } from '../draft';
import type { Dynamics } from './dynamics';
import { writeEvents } from './events';
import { FormulaPrinter, withoutFactor } from './formulas';
import { InitialValues } from './initial-values';
import { formulaAtStart, formulasOf, type Quantity, type Reaction } from './network';

export function writeEntries(dynamics: Dynamics, draft: Draft): void {
  new EntryWriter(dynamics, draft).write();
}

class EntryWriter {
  private readonly start: InitialValues;
  private readonly printer: FormulaPrinter;
  /** The names that stand in formulas. */
  private readonly used: Set<string>;
  private readonly hasDelays: boolean;
  private readonly equations = new Map<Quantity, Expr>();

  constructor(
    private readonly dynamics: Dynamics,
    private readonly draft: Draft,
  ) {
    const { quantities } = dynamics.network;
    this.start = new InitialValues(dynamics);
    this.printer = new FormulaPrinter((name) => quantities.has(name), dynamics.isOfConstants);
    const exprs = formulasOf(dynamics.network);
    this.used = symbolsOf(exprs);
    for (const { size } of quantities.values()) if (size) this.used.add(size.name);
    this.hasDelays = hasDelay(exprs);
  }

  write(): void {
    const { dynamics, draft, start, printer } = this;
    const { quantities, reactions } = dynamics.network;
    draft.set(['compartments'], {});
    const reacting = new Set(reactions.flatMap(({ changes }) => Array.from(changes.keys(), dynamics.holderOf)));
    for (const each of quantities.values())
      if (dynamics.roleOf(each) === 'compartments' && !reacting.has(each))
        this.equations.set(each, each.derivative?.expr ?? ZERO);
    for (const reaction of reactions) this.writeReaction(reaction);
    for (const [{ name, derivative, element }, expr] of this.equations) {
      const place = derivative?.element ?? element;
      draft.set(['equations', name], printer.print(expr, place), { origin: place.range });
    }
    // A reaction's rate stands in its flow, and needs a name only if there is no flow, or a formula uses it.
    for (const each of quantities.values())
      if (each.element.name !== 'reaction' || this.used.has(each.name)) this.writeQuantity(each);
    // The loop also visits those that it adds.
    for (const [quantity, name] of start.held) this.writeHeld(quantity, name);
    writeEvents(dynamics, start, printer, draft);
  }

  private writeQuantity(quantity: Quantity): void {
    const { dynamics, draft, start, printer } = this;
    const { name, description, rule } = quantity;
    // Where the species are amounts, a size is often left out.
    const isAssumed = quantity.isAssumed && (quantity.element.name !== 'compartment' || this.used.has(name));
    const { element } = formulaAtStart(quantity);
    const role = dynamics.roleOf(quantity);
    const expr = rule?.expr ?? (role === 'compartments' ? start.ofCompartment(quantity) : start.constantOf(quantity));
    const value = printer.print(expr, element);
    const notes = { origin: element.range, ...(isAssumed && { isAssumed, comment: 'The source gives no value.' }) };
    if (isAssumed) draft.report(element.range, problems.noValue(name));
    // A parameter must be finite, but a definition cannot be set.
    const isUndefined = (rule ?? dynamics.isConstant(name)) && !Number.isFinite(start.numberOf(symbol(name)));
    if (role === 'definitions' || isUndefined) {
      draft.set(['definitions', name], value, { comment: description, ...notes });
    } else if (role === 'parameters') {
      draft.set([role, name], description ? { value, description } : value, notes);
    } else {
      const past = this.hasDelays ? start.historyOf(quantity) : undefined;
      const history = past && printer.print(past, element);
      draft.set([role, name], (description ?? history) ? { initial: value, history, description } : value, notes);
    }
  }

  private writeHeld(quantity: Quantity, name: string): void {
    const { draft } = this;
    const { element } = formulaAtStart(quantity);
    const value = this.printer.print(this.start.constantOf(quantity), element);
    draft.set(['parameters', name], value, { origin: element.range, comment: `${quantity.name} at the start` });
    if (quantity.rule) return;
    const role = this.dynamics.roleOf(quantity);
    const path = [role, quantity.name, role === 'parameters' ? 'value' : 'initial'];
    draft.set(draft.at(path) ? path : path.slice(0, 2), name);
  }

  private writeReaction({ rate, changes }: Reaction): void {
    const { dynamics, printer } = this;
    const { expr: law, element } = formulaAtStart(rate);
    const effects = Array.from(changes, ([species, change]) => dynamics.effectOn(species, change));
    if (effects.length === 0 || !effects.every(([, change]) => dynamics.isOfParameters(change))) {
      this.used.add(rate.name);
      for (const [target, change] of effects)
        this.equations.set(target, add(this.equations.get(target) ?? ZERO, multiply(change, symbol(rate.name))));
      return;
    }
    const whole = this.used.has(rate.name) ? symbol(rate.name) : law;
    const size = this.unitSizeOf([...changes.keys()]);
    const steps = size ? [...changes] : effects;
    const [from, to] = [-1, 1].map((step) => steps.find(([, change]) => isNumber(change, step))?.[0].name);
    const isMove = steps.length === [from, to].filter(Boolean).length;
    const listed = () => Object.fromEntries(steps.map(([{ name }, change]) => [name, printer.print(change, element)]));
    const flow = {
      ...(isMove ? { from, to } : { changes: listed() }),
      rate: printer.print(size ? withoutFactor(whole, size.name) : whole, element),
      description: rate.description,
    };
    this.draft.push(['flows'], flow, { origin: element.range });
  }

  /**
   * The size that all the species share, if it is 1. It then divides the rate, where it mostly cancels. Any other size
   * divides the changes, so that a stochastic run still counts single reactions.
   */
  private unitSizeOf(species: Quantity[]): Quantity | undefined {
    const { size } = species[0];
    if (!size || species.some((each) => each.size !== size) || !this.dynamics.isConstant(size.name)) return undefined;
    return this.start.numberOf(symbol(size.name)) === 1 ? size : undefined;
  }
}
