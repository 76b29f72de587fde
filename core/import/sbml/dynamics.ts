/**
 * What each quantity of a network becomes: a compartment if it has a derivative, a definition if a rule makes it vary, and
 * else a parameter. SBML's `constant` is no guide, since most files leave it false.
 */
import { namesOf } from '../../collections';
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { hasDelay } from '../../expression/delays';
import { divide, multiply, ONE, subtract, sum, symbol, TIME_NAME, ZERO, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import { graphOf, reachable } from '../../numerics/graph';
import { withFactor } from './formulas';
import type { Network, Quantity } from './network';
import { refuse } from './refusal';

export type Role = 'parameters' | 'compartments' | 'definitions';

export class Dynamics {
  /** For a concentration whose size varies: its amount, which is what reactions change and a new size keeps. */
  readonly amounts = new Map<Quantity, Quantity>();
  private states = new Set<string>();
  /** With time or with the state, and not only at events. */
  private continuous = new Set<string>();
  private changing = new Set<string>();

  /** It completes the network: afterwards each quantity has a rule or an initial value. */
  constructor(readonly network: Network) {
    for (const each of network.quantities.values()) {
      each.isAssumed = !each.rule && !each.initial && ![...network.rates.values()].includes(each);
      if (each.isAssumed) each.initial = { expr: ONE, element: each.element };
    }
    this.classify();
    for (const each of [...network.quantities.values()]) this.keepAmount(each);
    // The loop also visits the rates of sizes that it adds.
    for (const [of, rate] of network.rates) rate.rule = { expr: this.derivativeOf(of, rate), element: rate.element };
    this.classify();
  }

  roleOf({ name }: Quantity): Role {
    return this.states.has(name) ? 'compartments' : this.continuous.has(name) ? 'definitions' : 'parameters';
  }

  /** Whether it has one value throughout a run. */
  isConstant = (name: string): boolean => !this.changing.has(name);

  isOfParameters(expr: Expr): boolean {
    return [...symbolsOf([expr])].every((name) => !this.continuous.has(name));
  }

  /** The quantity that a reaction changes, and by how much. */
  effectOn(species: Quantity, change: Expr): [Quantity, Expr] {
    const amount = this.amounts.get(species);
    return amount ? [amount, change] : [species, species.size ? divide(change, symbol(species.size.name)) : change];
  }

  /** The names, and all that rules make depend on them. */
  dependentsOf(names: Iterable<string>): Set<string> {
    const quantities = [...this.network.quantities.values()];
    const all = [...namesOf(quantities), TIME_NAME];
    const index = new Map(all.map((name, k) => [name, k]));
    const indicesOf = (some: Iterable<string>) => [...some].flatMap((name) => index.get(name) ?? []);
    const edges = quantities.flatMap(({ rule }, k) =>
      indicesOf(symbolsOf(rule ? [rule.expr] : [])).map((from) => [from, k] as const),
    );
    return new Set(Array.from(reachable(graphOf(all.length, edges), indicesOf(names)), (k) => all[k]));
  }

  private classify(): void {
    const { quantities, reactions, events, rates } = this.network;
    const holders = (species: Iterable<Quantity>) =>
      Array.from(species, (each) => (this.amounts.get(each) ?? each).name);
    const all = [...quantities.values()];
    this.states = new Set([
      ...namesOf(all.filter(({ derivative }) => derivative)),
      ...reactions.flatMap(({ changes }) => holders(changes.keys())),
    ]);
    // The past of what an event sets is no parameter.
    const delayed = all.filter(({ rule }) => rule && hasDelay([rule.expr]));
    const moving = [TIME_NAME, ...this.states, ...namesOf(delayed, [...rates.values()])];
    this.continuous = this.dependentsOf(moving);
    this.changing = this.dependentsOf([...moving, ...events.flatMap(({ assignments }) => holders(assignments.keys()))]);
  }

  private keepAmount(species: Quantity): void {
    const { name, size, initial, element, isAssumed } = species;
    if (!size || !initial || species.rule || species.derivative || this.isConstant(size.name)) return;
    const expr = withFactor(initial.expr, size.name);
    const description = `The amount of ${name}`;
    const amount = this.network.add(`${name}_amount`, {
      element,
      description,
      initial: { ...initial, expr },
      isAssumed,
    });
    this.amounts.set(species, amount);
    Object.assign(species, {
      rule: { expr: divide(symbol(amount.name), symbol(size.name)), element },
      isAssumed: false,
    });
  }

  private derivativeOf(of: Quantity, { element }: Quantity): Expr {
    if (of.derivative) return of.derivative.expr;
    const size = of.size ? symbol(of.size.name) : ONE;
    const gain = sum(
      this.network.reactions.map(({ rate, changes }) => multiply(changes.get(of) ?? ZERO, symbol(rate.name))),
    );
    // (n/V)′ = (n′ − (n/V) V′)/V
    if (this.amounts.has(of))
      return divide(subtract(gain, multiply(symbol(of.name), this.network.rateOf(size, element))), size);
    if (of.rule && this.continuous.has(of.name)) refuse(element, problems.rateOfFormula(`"${of.name}"`));
    return divide(gain, size);
  }
}
