/** What the checks know about a model: its terms, which of them balance, and what each compartment seems to hold. */
import { distinct, groupBy } from '../../collections';
import type { Quoted } from '../../diagnostics/catalogue/modelling';
import type { Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Model } from '../../model/model';
import { connectedComponents, graphOf } from '../../numerics/graph';
import { TermExpander } from '../reproduction/expander';
import { isCompartment, type Factor, type Term } from '../reproduction/terms';
import { balanceOf, monomialsBy, type Balance } from './balance';
import { constantsOf, driversOf, printSize, rateKeyOf, soleDriverOf } from './factors';
import { postingsOf, type Posting } from './postings';
import { probesOf, type Probes } from './probe';

/** Nothing in the equations tells a closed model's R from a counter, so its name or description must. */
const REMOVED_NAME = /^(R([\d_₀-₉].*|[a-z]?)|[Rr]ecovered.*|[Rr]emoved.*)$/u;
const REMOVED_DESCRIPTION = /^(recovered|removed|immune)\b/i;
const TOTAL_NAME = /^(N([\d_₀-₉].*|[A-Za-z]?)|[Tt]otal.*)$/u;
const COUNTER_DESCRIPTION = /cumulative|reported|reservoir|resource/i;

export class Ledger {
  readonly postings: readonly Posting[];
  readonly balance: Balance;
  readonly probes: Probes;
  readonly hasInfection: boolean;
  /** Every name that some derivative depends on. */
  readonly influences: ReadonlySet<string>;

  private readonly expander: TermExpander;
  private readonly byCompartment: Map<number, Posting[]>;
  private readonly lossesByRate: Map<number, Posting[]>;
  private readonly birthRates: Set<string>;
  private readonly deathRates: Set<string>;
  private readonly populations = new Map<number, number[]>();
  private readonly outflows: Map<number, (readonly number[])[]>;
  private readonly inflows: Map<number, (readonly number[])[]>;

  constructor(readonly model: Model) {
    const { compartments, parameters } = model;
    const indexOf = new Map(compartments.map(({ name }, i) => [name, i]));
    const derived = parameters.filter(
      ({ value }) => value.dependence === 'constant' && symbolsOf([value.expr]).size > 0,
    );
    this.expander = new TermExpander(indexOf);
    const monomials = monomialsBy(this.expander, new Map(derived.map(({ name, value }) => [name, value.expr])));
    this.postings = postingsOf(model, indexOf, this.expander);
    this.byCompartment = groupBy(this.postings, ({ compartment }) => [compartment]);
    this.lossesByRate = groupBy(this.postings.filter(this.isLoss), (loss) => constantsOf(loss).map(({ key }) => key));
    this.hasInfection = compartments.some(({ infected }) => infected);
    this.influences = symbolsOf(compartments.map(({ derivative }) => derivative));
    this.probes = probesOf(model);
    this.balance = balanceOf(this.postings, monomials, (each) => this.isSink(each), this.probes.generic);
    this.outflows = groupBy(this.balance.transfers, ([from]) => [from]);
    this.inflows = groupBy(this.balance.transfers, ([, to]) => [to]);
    this.birthRates = this.findBirthRates();
    this.deathRates = this.findDeathRates();
    for (const members of connectedComponents(graphOf(compartments.length, this.kinships()))) {
      for (const member of members) this.populations.set(member, members);
    }
  }

  nameOf = (compartment: number): string => this.model.compartments[compartment].name;
  isInfected = (compartment: number): boolean => this.model.compartments[compartment].infected;
  /** No derivative depends on it. */
  isSink = (compartment: number): boolean => !this.influences.has(this.nameOf(compartment));
  isLeftover = (posting: Posting): boolean => this.balance.leftovers.has(posting);
  postingsIn = (compartment: number): readonly Posting[] => this.byCompartment.get(compartment) ?? [];
  donorsOf = (compartment: number): number[] => (this.inflows.get(compartment) ?? []).map(([from]) => from);
  hasOutflow = (compartment: number): boolean => this.outflows.has(compartment);
  losersAt = ({ key }: Factor): number[] => (this.lossesByRate.get(key) ?? []).map(({ compartment }) => compartment);
  isBirth = (term: Term): boolean => this.birthRates.has(rateKeyOf(term));
  isDeath = (term: Term): boolean => soleDriverOf(term) !== undefined && this.deathRates.has(rateKeyOf(term));
  isLoss = (posting: Posting): boolean => posting.coefficient < 0 && driversOf(posting).includes(posting.compartment);

  /** Whether the loss is that of the uninfected who meet the infected. */
  isInfection = (loss: Posting): boolean => !this.isInfected(loss.compartment) && driversOf(loss).some(this.isInfected);

  /** Whether it holds individuals, and not a count, a pathogen in the water or a level of awareness. */
  holdsPeople = (compartment: number): boolean =>
    this.populationOf(compartment).length > 1 || this.isRemoved(compartment);

  isRemoved(compartment: number): boolean {
    const { name, description = '', infected } = this.model.compartments[compartment];
    if (infected || COUNTER_DESCRIPTION.test(description)) return false;
    if (REMOVED_DESCRIPTION.test(description)) return true;
    return REMOVED_NAME.test(name) && (this.hasInfection || this.isSink(compartment));
  }

  /** Whether it stands for a whole population, as N does where a paper gives N' an equation of its own. */
  isHeadCount(compartment: number): boolean {
    const dividesRates = ({ role, expr, compartments }: Factor) =>
      role === 'divisor' && expr.kind === 'symbol' && compartments.has(compartment);
    if (this.isInfected(compartment)) return false;
    return TOTAL_NAME.test(this.nameOf(compartment)) || this.postings.some(({ factors }) => factors.some(dividesRates));
  }

  areOnePopulation(a: number, b: number): boolean {
    return this.populationOf(a) === this.populationOf(b);
  }

  /** Whether the individuals that `loss` takes could be the ones who arrive in `receiver`. */
  canReceive(receiver: number, loss: Posting): boolean {
    const population = this.populationOf(receiver);
    if (this.areOnePopulation(receiver, loss.compartment) || this.isRemoved(receiver)) return true;
    if (this.isInfection(loss)) return this.isInfected(receiver);
    // The slip itself may be what cuts a closed population in two.
    const isEpidemic = population.some(this.isInfected) && !population.every(this.isInfected);
    return isEpidemic && !this.hasOutflow(loss.compartment) && !this.inflows.has(receiver);
  }

  /** Whether the expression is a sum of compartments. */
  isTotal(expr: Expr): boolean {
    return this.membersOfTotal(expr).length > 1;
  }

  /** The term as it was written where it stands alone, and multiplied out where it does not. */
  quote(posting: Posting): Quoted {
    const { postings, text } = posting.passage;
    return { compartment: this.nameOf(posting.compartment), term: postings.length === 1 ? text : printSize(posting) };
  }

  private populationOf(compartment: number): number[] {
    return this.populations.get(compartment) ?? [];
  }

  private membersOfTotal(expr: Expr): number[] {
    const terms = this.expander.expand(expr);
    const isBare = ({ coefficient, factors }: Term) =>
      coefficient === 1 && factors.length === 1 && isCompartment(factors[0]);
    return terms.every(isBare) ? terms.flatMap(driversOf) : [];
  }

  /** Rates at which several compartments, not all infected, add to one; or at which one grows and none loses. */
  private findBirthRates(): Set<string> {
    const gains = this.postings.filter((each) => each.coefficient > 0 && soleDriverOf(each) !== undefined);
    const rates = new Set<string>();
    for (const group of groupBy(gains, (gain) => [`${gain.compartment} ${rateKeyOf(gain)}`]).values()) {
      const parents = distinct(group.flatMap(driversOf));
      const grows =
        parents[0] === group[0].compartment && constantsOf(group[0]).every((rate) => this.losersAt(rate).length === 0);
      const breeds = parents.length > 1 || grows;
      if (breeds && !parents.every(this.isInfected)) rates.add(rateKeyOf(group[0]));
    }
    return rates;
  }

  /** Rates at which several compartments lose people to nowhere, or which births make up for. */
  private findDeathRates(): Set<string> {
    const exits = [...this.balance.leftovers].filter((each) => this.isLoss(each) && soleDriverOf(each) !== undefined);
    const shared = [...groupBy(exits, (exit) => [rateKeyOf(exit)])].filter(
      ([, group]) => distinct(group.map(({ compartment }) => compartment)).length > 1,
    );
    return new Set([...shared.map(([rate]) => rate), ...this.birthRates]);
  }

  /** Compartments are of one population if people move between them, die at one named rate or are summed. */
  private kinships(): [number, number][] {
    const deaths = this.postings.filter(
      (each) => this.isLoss(each) && this.isDeath(each) && constantsOf(each).length > 0,
    );
    const divisors = this.postings.flatMap(({ factors }) => factors.filter(({ role }) => role === 'divisor'));
    const sums = distinct([
      ...this.model.definitions.map(({ value }) => value.expr),
      ...divisors.map(({ expr }) => expr),
    ]);
    const groups = [
      ...this.balance.transfers,
      ...[...groupBy(deaths, (death) => [rateKeyOf(death)]).values()].map((group) =>
        group.map((each) => each.compartment),
      ),
      ...sums.map((expr) => this.membersOfTotal(expr)),
    ];
    return groups.flatMap(([first, ...others]) => others.map((other): [number, number] => [first, other]));
  }
}
