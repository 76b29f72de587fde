/**
 * What the flow graph leaves open: the gains that no flow supplies exactly, and the losses that no flow receives. Most
 * are sound, as births, deaths and shedding are. A slip can be told from them only within a family, the compartments
 * that are known to count the same people: people move between them, die at one rate in them, or are summed over them.
 */
import { divides, sharedFactors } from '../../algebra/factorise';
import { combine, numberOf, type Term } from '../../algebra/terms';
import { distinct, groupBy } from '../../collections';
import { withoutDelays } from '../../expression/delays';
import type { FlowGraph } from '../../flows/flow-graph';
import { isPerCapita, type Kinetics, type RateTerm } from '../../flows/rate-terms';
import { constantOf, dividesKinetics, needsOwn, type Rate } from '../../flows/rates';
import { bareName } from '../../model/arrays';
import { connectedComponents, graphOf, reachable, type Graph } from '../../numerics/graph';

/**
 * The one hint from words, tried on the description or else the name. In a closed model R' = δ·I beside a loss γ·I is a
 * slip and C' = δ·I is a count, yet the equations are the same. It decides nothing but whether a warning is shown.
 */
const RECOVERED = /^(R([\d_₀-₉]\S*|[a-z]?)$|[Rr]ecovered|[Rr]emoved)/u;

/** A gain or a loss, known by its first leading term. */
export interface Entry extends Rate {
  readonly lead: RateTerm;
  readonly kinetics: Kinetics;
}

export const entryOf = (rate: Rate): Entry => ({ ...rate, lead: rate.leading[0], kinetics: rate.leading[0].kinetics });
export const shareName = (a: RateTerm, b: RateTerm): boolean => sharedFactors(a.constants, b.constants).length > 0;

export class Balance {
  /** Every gain and loss, but for the flows that were declared with both their ends. */
  readonly entries: readonly Entry[];
  /** The open ones, without births, natural deaths and those of a declared reservoir. */
  readonly gains: readonly Entry[];
  readonly losses: readonly Entry[];
  readonly births: ReadonlySet<Entry>;
  /** The compartments that people are known to move in or out of. */
  readonly linked: ReadonlySet<number>;
  readonly hasInfection: boolean;
  private readonly byKey: ReadonlyMap<string, readonly RateTerm[]>;
  private readonly deathRates: ReadonlyMap<string, readonly number[]>;
  private readonly families: ReadonlyMap<number, readonly number[]>;
  private readonly hosts: ReadonlySet<number>;
  private readonly onward: Record<'all' | 'infected', Graph>;

  constructor(readonly graph: FlowGraph) {
    const { model, equations, flows, rates } = graph;
    const all = [...model.compartments.keys()];
    this.hasInfection = all.some(this.isInfected);
    this.byKey = groupBy(equations.terms.flat(), ({ key }) => [key]);
    this.deathRates = new Map([...this.sharedExits(), ...rates.mortality]);

    // An inferred flow shows that its ends have one unit only if some term of it arrives unchanged.
    const moves = flows.flatMap(({ from, to, terms, evidence, declared }) => {
      if (from === undefined || to === undefined || !(declared ?? terms[0].kinetics.reactants.includes(from)))
        return [];
      const isLost = (term: RateTerm) =>
        this.twinsOf(term).some((twin) => twin.compartment === from && numberOf(twin) === -numberOf(term));
      return evidence !== 'inferred' || terms.some(isLost) ? [[from, to] as const] : [];
    });
    this.linked = new Set(moves.flat());
    this.onward = {
      all: graphOf(all.length, moves),
      infected: graphOf(
        all.length,
        moves.filter((ends) => ends.every(this.isInfected)),
      ),
    };
    const bases = distinct(rates.all.flatMap(({ leading }) => leading[0].kinetics.factors.map(({ base }) => base)));
    const groups = [
      ...moves,
      ...this.deathRates.values(),
      ...bases.filter(equations.isTotal).map(equations.compartmentsIn),
    ];
    const families = connectedComponents(
      graphOf(
        all.length,
        groups.flatMap((group) => group.map((i) => [group[0], i] as const)),
      ),
    );
    this.families = new Map(families.flatMap((family) => family.map((i) => [i, family] as const)));
    const recovered = moves.flatMap(([from, to]) =>
      this.isInfected(from) && !this.isInfected(to) && this.holdsPeople(to) ? to : [],
    );
    this.hosts = new Set(distinct([...recovered, ...all.filter(this.isRecovered)].map(this.familyOf)).flat());

    const isInDelay = this.endsOfDelays();
    this.entries = rates.all.flatMap((rate) => (isInDelay(rate) ? [] : this.withStraysApart(rate))).map(entryOf);
    const open = this.openAmong(this.entries).filter(({ compartment }) => !model.compartments[compartment].reservoir);
    this.births = this.birthsAmong(open.filter(({ isGain, kinetics }) => isGain && kinetics.linearIn !== undefined));
    this.losses = open.filter((entry) => !entry.isGain && !this.isDeath(entry));
    // The positive part of a rate such as the crowding -(b - d)·I·N/K is no gain.
    const contacts = groupBy(this.losses, ({ kinetics }) =>
      kinetics.linearIn === undefined && kinetics.reactants.length > 0 ? [kinetics] : [],
    );
    const isOffset = ({ compartment, kinetics }: Entry) =>
      contacts.get(kinetics)?.some((loss) => loss.compartment === compartment);
    this.gains = open.filter((entry) => entry.isGain && !this.births.has(entry) && !isOffset(entry));
  }

  nameOf = (i: number): string => this.graph.model.compartments[i].name;
  /** What recurs only among the elements of one array is written once, and so may be one slip. */
  bareNameOf = (i: number): string => bareName(this.graph.model, this.nameOf(i));
  familyOf = (i: number): readonly number[] => this.families.get(i) ?? [];
  isInfected = (i: number): boolean => this.graph.rates.isInfected(i);
  isReservoir = (i: number): boolean =>
    this.graph.model.compartments[i].reservoir || this.graph.likelyReservoirs.has(i);
  /** Whether its family recovers from infection, as cells, phages and vectors do not. */
  isHost = (i: number): boolean => this.hosts.has(i);
  /** A counter takes a copy of a flow, and holds nobody. */
  holdsPeople = (i: number): boolean =>
    this.isRecovered(i) || (this.familyOf(i).length > 1 && !this.graph.counters.has(i) && !this.isReservoir(i));
  /** The slip itself may be what cuts a family in two, so hosts can receive from any other. */
  canReceive = (from: number, to: number): boolean =>
    !this.isReservoir(from) && this.holdsPeople(to) && (this.familyOf(from) === this.familyOf(to) || this.isHost(to));
  /** Whether people go from one to the other. The infected do so without recovering on the way. */
  leadsTo = (from: number, to: number): boolean =>
    reachable(this.onward[this.isInfected(from) ? 'infected' : 'all'], [from]).has(to);

  isRecovered = (i: number): boolean => {
    const { description, infected } = this.graph.model.compartments[i];
    return (
      !infected &&
      (this.hasInfection || this.graph.counters.has(i)) &&
      RECOVERED.test(description ?? this.bareNameOf(i))
    );
  };

  size = (terms: readonly Term[]): number => this.graph.rates.values.point.size(terms);
  hasDeathRate = ({ lead }: Entry): boolean => this.deathRates.has(constantOf(lead));
  isDeath = (entry: Entry): boolean => isPerCapita(entry.lead) && this.hasDeathRate(entry);

  /** The terms of other compartments that differ from this one in their number alone. */
  twinsOf(term: RateTerm): RateTerm[] {
    return (this.byKey.get(term.key) ?? []).filter(({ compartment }) => compartment !== term.compartment);
  }

  /** Whether the compartment that the term depends on loses it too, and none gains it. */
  isLostTwice(term: RateTerm): boolean {
    const twins = this.twinsOf(term);
    return (
      !twins.some(this.graph.rates.isGain) && twins.some((twin) => needsOwn(twin) && numberOf(twin) === numberOf(term))
    );
  }

  /** A test for the rates that need match nothing now: the delayed ones, and the losses that arrive later. */
  private endsOfDelays(): (rate: Rate) => boolean {
    const { equations, rates } = this.graph;
    const isDelayed = ({ kinetics }: RateTerm) => kinetics.isDelayed;
    const earlier = groupBy(
      equations.summands.flat().flatMap(({ expr, terms }) => {
        if (!terms.some(isDelayed)) return [];
        const present = new Set(terms.map(({ key }) => key));
        return equations.termsOf(0, withoutDelays([expr])[0]).filter(({ key }) => !present.has(key));
      }),
      ({ kinetics }) => [kinetics],
    );
    return ({ terms, isGain, leading: [lead] }) =>
      terms.some(isDelayed) ||
      (!isGain &&
        !rates.isDeath(lead) &&
        (earlier.get(lead.kinetics) ?? []).some((term) => divides(lead.constants, term)));
  }

  /** The named rates at which several compartments lose people to nowhere, whether or not any is marked infected. */
  private sharedExits(): (readonly [string, number[]])[] {
    const { flows, rates } = this.graph;
    const exits = flows
      .flatMap(({ to, terms }) => (to === undefined ? terms : []))
      .filter((term) => isPerCapita(term) && !rates.isGain(term) && term.constants.length > 0);
    return [...groupBy(exits, (term) => [constantOf(term)])]
      .map(([rate, alike]) => [rate, distinct(alike.map(({ compartment }) => compartment))] as const)
      .filter(([, losers]) => distinct(losers.map(this.bareNameOf)).length > 1);
  }

  /** Neither an end of an exact flow, nor the copy that a counter or a total takes of one. */
  private openAmong(entries: readonly Entry[]): Entry[] {
    const exact = this.graph.flows.filter(
      ({ from, to, evidence }) => from !== undefined && to !== undefined && evidence === 'exact',
    );
    const ends = new Set(
      exact.flatMap(({ from, to, terms }) => terms.flatMap(({ key }) => [String([from, key]), String([to, key])])),
    );
    const alike = groupBy(entries, ({ kinetics }) => [kinetics]);
    const isCopy = ({ isGain, kinetics, terms }: Entry) =>
      alike.get(kinetics)?.some((other) => other.isGain !== isGain && combine([...terms, ...other.terms]).length === 0);
    return entries.filter((entry) => !ends.has(String([entry.compartment, entry.lead.key])) && !isCopy(entry));
  }

  /** Gains at the death rate, and those at one rate from several parents, as in b·N. */
  private birthsAmong(gains: readonly Entry[]): Set<Entry> {
    const broods = groupBy(gains, ({ compartment, lead }) => [`${compartment} ${numberOf(lead)} ${constantOf(lead)}`]);
    return new Set(
      [...broods.values()].flatMap((brood) =>
        brood.length > 1 ? brood : brood.filter((gain) => !needsOwn(gain.lead) && this.hasDeathRate(gain)),
      ),
    );
  }

  /** The graph takes a loss that lacks its compartment off some gain. Where the two are unlike, it is a loss again. */
  private withStraysApart(rate: Rate): Rate[] {
    const { rates } = this.graph;
    const isStray = (term: RateTerm) =>
      !rate.leading.some((lead) => shareName(lead, term) || lead.constants.length + term.constants.length === 0) &&
      (this.isLostTwice(term) ||
        !rate.leading.some(({ kinetics }) => kinetics.factors.length > 0 && dividesKinetics(kinetics, term.kinetics)));
    const strays = rate.terms.filter((term) => rate.isGain && !rates.isGain(term) && !needsOwn(term) && isStray(term));
    if (strays.length === 0) return [rate];
    const parts = groupBy(rate.terms, (term) => [
      rate.leading.includes(term) ? undefined : strays.find(({ factors }) => divides(factors, term)),
    ]);
    return Array.from(parts, ([stray, terms]) => rates.rateOf(terms, stray ? [stray] : rate.leading));
  }
}
