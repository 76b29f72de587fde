/**
 * What each quantity of a network becomes: a compartment if it has a derivative, a definition if a rule makes it vary, and
 * else a parameter. SBML's `constant` is no guide, since most files leave it false.
 */
import { cached, groupBy, namesOf } from '../../collections';
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { hasDelay } from '../../expression/delays';
import { divide, multiply, ONE, subtract, sum, symbol, TIME_NAME, ZERO, type Expr } from '../../expression/expression';
import { postOrder, symbolsOf } from '../../expression/traverse';
import { withFactor, withNames } from './formulas';
import { formulaAtStart, formulasOf, type Network, type Quantity } from './network';
import { refuse } from './refusal';

export type Role = 'parameters' | 'compartments' | 'definitions';

export class Dynamics {
  /** For a concentration whose size varies: its amount, which is what reactions change and a new size keeps. */
  readonly amounts = new Map<Quantity, Quantity>();
  private states = new Set<string>();
  /** With time or with the state, and not only at events. */
  private continuous = new Set<string>();
  private changing = new Set<string>();
  /** By name, the quantities whose rules use it. */
  private users = new Map<string, Quantity[]>();
  /** By size, the concentrations in it that have rate rules. */
  private readonly ruledIn: ReadonlyMap<string, Quantity[]>;

  /** It completes the network: afterwards each quantity has a rule or an initial value. */
  constructor(readonly network: Network) {
    const rates = new Set(network.rates.values());
    for (const each of network.quantities.values()) {
      each.isAssumed = !each.rule && !each.initial && !rates.has(each);
      if (each.isAssumed) each.initial = { expr: ONE, element: each.element };
    }
    this.ruledIn = groupBy([...network.quantities.values()], ({ size, derivative }) =>
      size && derivative ? [size.name] : [],
    );
    this.classify();
    for (const each of [...network.quantities.values()]) this.keepAmount(each);
    this.keepInitialConcentrations();
    // The loop also visits the rates of sizes that it adds.
    for (const [of, rate] of network.rates) rate.rule = { expr: this.derivativeOf(of, rate), element: rate.element };
    this.classify();
  }

  roleOf({ name }: Quantity): Role {
    return this.states.has(name) ? 'compartments' : this.continuous.has(name) ? 'definitions' : 'parameters';
  }

  /** Whether it has one value throughout a run. */
  isConstant = (name: string): boolean => !this.changing.has(name);

  isOfConstants = (expr: Expr): boolean => [...symbolsOf([expr])].every(this.isConstant);

  isOfParameters(expr: Expr): boolean {
    return [...symbolsOf([expr])].every((name) => !this.continuous.has(name));
  }

  /** The quantity that changes when this one is produced or set. */
  holderOf = (quantity: Quantity): Quantity => this.amounts.get(quantity) ?? quantity;

  /** The quantity that a reaction changes, and by how much. */
  effectOn(species: Quantity, change: Expr): [Quantity, Expr] {
    const amount = this.amounts.get(species);
    return amount ? [amount, change] : [species, species.size ? divide(change, symbol(species.size.name)) : change];
  }

  /** The names, and all that rules make depend on them. */
  dependentsOf(names: Iterable<string>): Set<string> {
    return closureOf(names, (name) => namesOf(this.users.get(name) ?? []));
  }

  /** The concentrations with rate rules whose sizes change with these names. They have no amounts, and so must be rescaled. */
  dilutedBy(names: Iterable<string>): Quantity[] {
    return [...this.dependentsOf(names)].flatMap((name) => this.ruledIn.get(name) ?? []);
  }

  private classify(): void {
    const { quantities, reactions, events, rates } = this.network;
    const holders = (species: Iterable<Quantity>) => namesOf(Array.from(species, this.holderOf));
    const all = [...quantities.values()];
    this.users = groupBy(all, ({ rule }) => symbolsOf(rule ? [rule.expr] : []));
    this.states = new Set([
      ...this.withHistories(all),
      ...namesOf(all.filter(({ derivative }) => derivative)),
      ...reactions.flatMap(({ changes }) => holders(changes.keys())),
    ]);
    // A delay cannot stand in a parameter, even if it reads only parameters.
    const delayed = all.filter(({ rule }) => rule && hasDelay([rule.expr]));
    const moving = [TIME_NAME, ...this.states, ...namesOf(delayed, [...rates.values()])];
    this.continuous = this.dependentsOf(moving);
    this.changing = this.dependentsOf([...moving, ...events.flatMap(({ assignments }) => holders(assignments.keys()))]);
  }

  /** Only a compartment has a history. So a constant is one too, if a delay reads it and its initial assignment uses t. */
  private withHistories(all: Quantity[]): string[] {
    const { network } = this;
    const delayed = postOrder(formulasOf(network)).flatMap(({ kind, args }) => (kind === 'delay' ? args[0] : []));
    if (delayed.length === 0) return [];
    const ruleOf = (name: string) => network.quantities.get(name)?.rule?.expr;
    const read = closureOf(symbolsOf(delayed), (name) => symbolsOf([ruleOf(name) ?? ZERO]));
    const users = groupBy(all, (each) => symbolsOf([formulaAtStart(each).expr]));
    const timed = closureOf([TIME_NAME], (name) => namesOf(users.get(name) ?? []));
    return namesOf(all).filter((name) => read.has(name) && timed.has(name) && !ruleOf(name));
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

  /** An initial assignment reads a concentration as it is stated, and not as amount over size: it may give that very size. */
  private keepInitialConcentrations(): void {
    const { network } = this;
    const stated = new Map<Quantity, Quantity>();
    const statedValueOf = (name: string) => {
      const species = network.quantities.get(name);
      if (!species || !this.amounts.has(species)) return undefined;
      const { element, initial } = species;
      return symbol(cached(stated, species, () => network.add(`${name}_0`, { element, initial })).name);
    };
    // The loop also visits those that it adds.
    for (const each of network.quantities.values())
      if (each.initial && !each.rule)
        each.initial = { ...each.initial, expr: withNames(each.initial.expr, statedValueOf) };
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

function closureOf(names: Iterable<string>, next: (name: string) => Iterable<string>): Set<string> {
  const found = new Set(names);
  // The loop also visits the names that it adds.
  for (const name of found) for (const each of next(name)) found.add(each);
  return found;
}
