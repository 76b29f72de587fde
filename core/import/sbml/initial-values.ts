/**
 * The values at and before the start. In SBML an initial assignment is worked out once, from anything; in a model file a
 * parameter follows what it is defined from. So where a constant needs the initial value of X, that becomes a parameter X_0.
 * Before t = 0, initial assignments and assignment rules hold (Level 3 Version 2, section 3.4.8).
 */
import { cached } from '../../collections';
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { hasDelay } from '../../expression/delays';
import { evaluate } from '../../expression/evaluate';
import { subtract, symbol, TIME, TIME_NAME, ZERO, type Expr } from '../../expression/expression';
import { postOrder, symbolsOf } from '../../expression/traverse';
import { LIMITS } from '../../limits';
import type { Dynamics } from './dynamics';
import { replaced, withNames } from './formulas';
import { formulaAtStart, type Formula, type Quantity } from './network';
import { refuse } from './refusal';

const at = (time: Expr, expr: Expr) => withNames(expr, (name) => (name === TIME_NAME ? time : undefined));

export class InitialValues {
  /** Each quantity after those that it needs. */
  readonly order: ReadonlySet<Quantity>;
  /** The parameters X_0, by X. */
  readonly held = new Map<Quantity, string>();
  /** Up to t = 0, in terms of t and constants. A constant has one only if that depends on t. */
  private readonly pasts = new Map<string, Expr>();
  private readonly numbers = new Map([[TIME_NAME, 0]]);
  private readonly timed = new Set([TIME_NAME]);
  private readonly looksBack = new Set<string>();
  private shifted = 0;

  constructor(private readonly dynamics: Dynamics) {
    this.order = inOrder(dynamics.network.quantities);
    for (const quantity of this.order) {
      const formula = formulaAtStart(quantity);
      const past = this.pastOf(formula);
      const isTimed = [...symbolsOf([formula.expr])].some((name) => this.timed.has(name));
      if (isTimed) this.timed.add(quantity.name);
      if (isTimed || !dynamics.isConstant(quantity.name)) this.pasts.set(quantity.name, past);
      if (this.usesDelay(formula.expr)) this.looksBack.add(quantity.name);
      this.numbers.set(quantity.name, this.numberOf(hasDelay([formula.expr]) ? past : formula.expr));
    }
  }

  numberOf(expr: Expr): number {
    return evaluate(expr, (name) => this.numbers.get(name) ?? NaN);
  }

  /** Its value at t = 0, in terms of constants. */
  constantOf(quantity: Quantity): Expr {
    const { network, isConstant } = this.dynamics;
    const { expr, element } = formulaAtStart(quantity);
    const undelayed = replaced(expr, (node) =>
      node.kind === 'delay' ? this.pastOf({ expr: node, element }) : undefined,
    );
    return withNames(at(ZERO, undelayed), (name) => {
      const other = network.quantities.get(name);
      if (!other || isConstant(name)) return undefined;
      return symbol(cached(this.held, other, () => network.freeName(`${name}_0`)));
    });
  }

  /** A compartment's initial value may use other compartments and definitions, but no delay. */
  ofCompartment(quantity: Quantity): Expr {
    const { expr } = formulaAtStart(quantity);
    return this.usesDelay(expr) ? this.constantOf(quantity) : at(ZERO, expr);
  }

  /** Undefined where it is the initial value throughout. */
  historyOf({ name }: Quantity): Expr | undefined {
    return this.timed.has(name) ? this.pasts.get(name) : undefined;
  }

  private usesDelay(expr: Expr): boolean {
    return hasDelay([expr]) || [...symbolsOf([expr])].some((name) => this.looksBack.has(name));
  }

  private pastOf({ expr, element }: Formula): Expr {
    return replaced(expr, (node, [x, tau]) => {
      if (node.kind !== 'delay') return node.kind === 'symbol' ? this.pasts.get(node.name) : undefined;
      // Each delay copies what is under it.
      this.shifted += postOrder([x]).length;
      if (this.shifted > LIMITS.expandedTerms) refuse(element, problems.tooLarge(LIMITS.expandedTerms));
      return at(subtract(TIME, tau), x);
    });
  }
}

/** Each after those that its value at the start needs. */
function inOrder(quantities: ReadonlyMap<string, Quantity>): Set<Quantity> {
  const order = new Set<Quantity>();
  const entered = new Set<Quantity>();
  const pending = [...quantities.values()].reverse();
  for (let top; (top = pending.at(-1));) {
    const { expr, element } = formulaAtStart(top);
    const needed = [...symbolsOf([expr])]
      .flatMap((name) => quantities.get(name) ?? [])
      .filter((each) => !order.has(each));
    if (needed.length === 0) {
      order.add(top);
      pending.pop();
    } else if (entered.has(top)) refuse(element, problems.circular(top.name));
    entered.add(top);
    for (const each of needed) pending.push(each);
  }
  return order;
}
