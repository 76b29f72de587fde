/**
 * Which gains are another compartment's losses. A transfer conserves a total: exactly, where a loss and its gains cancel
 * in symbols, or else with weights, as where one end is a fraction, a concentration or a lump sum of rates.
 */
import { divides, factorOut, sharedFactors } from '../algebra/factorise';
import { negated, numberOf, over, type Term } from '../algebra/terms';
import { distinct, groupBy } from '../collections';
import { connectedComponents, graphOf, reachable, stronglyConnectedComponents, type Graph } from '../numerics/graph';
import { blockRadii } from '../numerics/spectral-radius';
import { compartmentIndices, type RateTerm } from './rate-terms';
import { constantOf, dividesKinetics, isSaturating, needsOwn, type Rate, type Rates } from './rates';
import { isSame } from './values';

/** `declared` in the file, `exact` by cancellation, or `inferred` as the likeliest reading. */
export type Evidence = 'declared' | 'exact' | 'inferred';

export interface Transfer {
  readonly from: number;
  readonly to: number;
  readonly evidence: Evidence;
  /** What arrives, as terms of the derivative of `to`. */
  readonly terms: readonly RateTerm[];
  /** Where the two ends are in different units: how much arrives for each that leaves, and the losses so used up. */
  readonly conversion?: { readonly ratio: Term; readonly losses: readonly RateTerm[] };
  /** The gain could as well be a birth. */
  readonly isDoubtful?: boolean;
}

export interface Pairing {
  readonly transfers: readonly Transfer[];
  /** The gains that come from no compartment. */
  readonly births: readonly Rate[];
  /** The infected compartments that seem to hold the pathogen, though the file does not say so. */
  readonly likelyReservoirs: ReadonlySet<number>;
}

/** A gain, and the losses from one compartment that could supply it. */
interface Claim {
  gain: Rate;
  from: number;
  losses: readonly Rate[];
  /** Whether they have a name in common, and not only their kinetic factor. */
  isRelated: boolean;
}

/** Fractions written as decimals, such as 0.334, 0.334 and 0.334, may add up to a little over 1. */
const ROUNDED_FRACTIONS = 1.01;

const termsOf = (rates: readonly Rate[]): RateTerm[] => rates.flatMap(({ terms }) => terms);
const leadingOf = (rates: readonly Rate[]): RateTerm[] => rates.flatMap(({ leading }) => leading);
const hasNoNames = (rates: readonly Rate[]): boolean => leadingOf(rates).every((term) => term.constants.length === 0);

export function pairTransfers(rates: Rates, counters: ReadonlySet<number>): Pairing {
  return new Pairer(rates, counters).run();
}

class Pairer {
  private readonly size: number;
  private transfers: Transfer[] = [];
  private readonly unpaired: Set<Rate>;
  /** Rates are in one cluster if a term of one stands in the other with the opposite sign. */
  private readonly clusters = new Map<Rate, readonly Rate[]>();

  constructor(
    private readonly rates: Rates,
    private readonly counters: ReadonlySet<number>,
  ) {
    this.size = rates.equations.terms.length;
    this.unpaired = new Set(rates.all);
  }

  run(): Pairing {
    this.pairDeclared();
    for (const cluster of this.findClusters()) this.pairExactly(cluster);
    this.takeOutNewborns();
    this.netUnpaired();
    const claims = this.findClaims();
    const likelyReservoirs = this.findLikelyReservoirs(claims);
    this.grant(this.withoutGrowingCycles(this.plausible(claims, likelyReservoirs)), likelyReservoirs);
    return { transfers: this.transfers, births: [...this.unpaired].filter(({ isGain }) => isGain), likelyReservoirs };
  }

  private pairDeclared(): void {
    const { model, summands } = this.rates.equations;
    for (const [to, own] of summands.entries()) {
      for (const { declared, terms } of own) {
        const from = compartmentIndices(model).get(declared?.from ?? '');
        if (from !== undefined && from !== to && terms.length > 0)
          this.transfers.push({ from, to, terms, evidence: 'declared' });
      }
    }
  }

  private findClusters(): Rate[][] {
    const { all, isGain } = this.rates;
    const placed = all.flatMap((rate, place) => rate.terms.map((term) => ({ term, place })));
    const links = [...groupBy(placed, ({ term }) => [term.key]).values()]
      .filter((alike) => alike.some(({ term }) => isGain(term) !== isGain(alike[0].term)))
      .flatMap((alike) => alike.map(({ place }) => [alike[0].place, place] as const));
    const clusters = connectedComponents(graphOf(all.length, links)).map((members) => members.map((k) => all[k]));
    for (const cluster of clusters) for (const rate of cluster) this.clusters.set(rate, cluster);
    return clusters.filter(({ length }) => length > 1);
  }

  /** Where more is gained than lost, the infected are served first and counters last: those take a copy of a flow. */
  private rank({ compartment }: Rate): number {
    return this.rates.isInfected(compartment) ? 0 : this.counters.has(compartment) ? 2 : 1;
  }

  /** The sets of gains that might together take the whole of a loss, the likeliest first. */
  private sharesOf(gains: readonly Rate[]): Rate[][] {
    const sorted = gains.toSorted((a, b) => this.rank(a) - this.rank(b));
    const sets = [0, 1, 2].map((rank) => sorted.filter((gain) => this.rank(gain) <= rank));
    return [...sets, ...sorted.map((gain) => [gain])].filter(({ length }) => length > 0);
  }

  private pairExactly(cluster: readonly Rate[]): void {
    const { expansion } = this.rates.equations;
    const cancel = (some: readonly Rate[]) => expansion.sum(termsOf(some)).length === 0;
    const losses = cluster.filter(({ isGain, compartment }) => !isGain && !this.counters.has(compartment));
    // A total with its own equation loses what its parts lose, and virus is lost with the cell that it infects.
    const rank = ({ leading, compartment }: Rate) =>
      2 * Number(!leading.some(needsOwn)) + Number(this.rates.isInfected(compartment));
    const donors = groupBy(
      losses.toSorted((a, b) => rank(a) - rank(b)),
      ({ compartment }) => [compartment],
    );
    const open = () => cluster.filter((rate) => rate.isGain && this.unpaired.has(rate));
    for (const [from, lost] of donors) {
      const gains = open().filter(({ compartment }) => compartment !== from);
      const kept = open().filter((gain) => gain.compartment === from && this.mayReturn(gain, lost));
      for (const own of kept.length > 0 ? [lost, [...lost, ...kept]] : [lost]) {
        const taken = this.sharesOf(gains).find((some) => cancel([...own, ...some]));
        if (!taken) continue;
        for (const { compartment: to, terms } of taken) this.transfers.push({ from, to, terms, evidence: 'exact' });
        for (const rate of [...own, ...taken]) this.unpaired.delete(rate);
        break;
      }
    }
    // Two who meet may both go to one place, as in co-infection.
    const left = losses.filter((loss) => this.unpaired.has(loss) && loss.leading.some(needsOwn));
    const gain = open().find((each) => left.length > 1 && cancel([each, ...left]));
    if (!gain) return;
    for (const loss of left) {
      const terms = loss.terms.map((term) => this.rates.equations.placed(gain.compartment, negated(term)));
      this.transfers.push({ from: loss.compartment, to: gain.compartment, terms, evidence: 'exact' });
      this.unpaired.delete(loss);
    }
    this.unpaired.delete(gain);
  }

  /** Whether a compartment's own gain may be the part of its loss that stays, as where treatment fails. */
  private mayReturn(gain: Rate, lost: readonly Rate[]): boolean {
    if (!this.rates.isInfected(gain.compartment)) return true;
    const isForgone = this.opposingOf(gain).some(({ compartment }) => this.hasRecruitment(compartment));
    return !isForgone && !isSaturating(gain) && !leadingOf(lost).some(this.rates.isDeath);
  }

  private opposingOf({ leading }: Rate): RateTerm[] {
    return leading.flatMap((term) => this.rates.opposing(term).filter(({ key }) => key === term.key));
  }

  private hasRecruitment(compartment: number): boolean {
    const { equations, isGain } = this.rates;
    return equations.terms[compartment].some((term) => isGain(term) && term.kinetics.factors.length === 0);
  }

  /** The dead do not return to an earlier stage: p·μ·I in E' is newborns, whose birth rate equals the death rate. */
  private takeOutNewborns(): void {
    const { isInfected, mortality } = this.rates;
    const isAtDeathRate = ({ from, to, terms, evidence }: Transfer) =>
      evidence === 'exact' &&
      isInfected(to) &&
      terms.every(({ kinetics, constants }) => {
        const isDeathRate = (factor: (typeof constants)[number]) =>
          mortality.get(constantOf({ ...terms[0], constants: [factor] }))?.includes(from);
        return kinetics.linearIn === from && constants.some(isDeathRate);
      });
    const suspects = this.transfers.filter(isAtDeathRate);
    const onward = this.graphOf(this.transfers.filter((each) => isInfected(each.to) && !suspects.includes(each)));
    for (const suspect of suspects.filter(({ from, to }) => reachable(onward, [to]).has(from))) {
      this.transfers = this.transfers.filter((each) => each !== suspect);
      this.unpaired.add(this.rates.rateOf(suspect.terms, suspect.terms));
    }
  }

  /** A rate of contact that is a difference, as in the crowding (b - d)·I·N/K, is one gain or one loss. */
  private netUnpaired(): void {
    const contacts = [...this.unpaired].filter(
      ({ leading: [{ kinetics, declared }] }) =>
        kinetics.linearIn === undefined && kinetics.reactants.length > 0 && !declared,
    );
    for (const own of groupBy(contacts, ({ compartment }) => [compartment]).values()) {
      for (const alike of groupBy(own, ({ leading }) => [leading[0].kinetics]).values()) {
        if (alike.every(({ isGain }) => isGain === alike[0].isGain)) continue;
        for (const rate of alike) this.unpaired.delete(rate);
        this.unpaired.add(this.rates.rateOf(termsOf(alike), leadingOf(alike)));
      }
    }
  }

  private findClaims(): Claim[] {
    const { isInfected, isDeath } = this.rates;
    const spare = [...this.unpaired].filter(({ isGain, leading }) => !isGain && leading.some(needsOwn));
    const lossesOf = groupBy(spare, ({ compartment }) => [compartment]);
    const claims = [...this.unpaired].flatMap((gain): Claim[] => {
      if (!gain.isGain || isSaturating(gain)) return [];
      const [{ kinetics }] = gain.leading;
      const donors = kinetics.reactants.filter((i) => i !== gain.compartment);
      const candidates = donors.flatMap((from) => {
        const own = lossesOf.get(from) ?? [];
        const alike = own.filter(({ leading }) => leading.some((term) => term.kinetics === kinetics));
        // A fraction may vary with the state, as in σ·E·H/(K + H), but contact with the uninfected is no fraction.
        const isFraction = kinetics.reactants.every((i) => i === from || (isInfected(i) && i !== gain.compartment));
        const wider = own.filter(({ leading }) => isFraction && dividesKinetics(leading[0].kinetics, kinetics));
        const related = this.mostRelated(gain, alike.length > 0 ? alike : wider);
        if (related.length > 0) return { gain, from, losses: related, isRelated: true };
        const losses = alike.filter(({ leading }) => !leading.every(isDeath));
        return losses.length > 0 ? { gain, from, losses, isRelated: false } : [];
      });
      const rank = ({ from, isRelated }: Claim) => 2 * Number(isInfected(from)) + Number(!isRelated);
      return candidates.sort((a, b) => rank(a) - rank(b)).slice(0, 1);
    });
    // A loss that has the name of one gain is not for another.
    const named = new Set(
      claims.flatMap((claim) => (claim.isRelated && this.rank(claim.gain) < 2 ? claim.losses : [])),
    );
    return claims.flatMap((claim) => {
      const losses = claim.isRelated ? claim.losses : claim.losses.filter((loss) => !named.has(loss));
      return losses.length > 0 ? { ...claim, losses } : [];
    });
  }

  /** The losses that have the most names in common with a gain. None if it has no name in common with any. */
  private mostRelated(gain: Rate, losses: readonly Rate[]): Rate[] {
    const namesShared = (loss: Rate): number => {
      const isLinked = this.clusters.get(gain)?.includes(loss) && !hasNoNames([loss]);
      const counts = gain.leading.flatMap(({ constants }) =>
        loss.leading.map((term) => sharedFactors(constants, term.constants).length),
      );
      return Math.max(Number(isLinked ?? false), ...counts);
    };
    const most = Math.max(1, ...losses.map(namesShared));
    return losses.filter((loss) => namesShared(loss) === most);
  }

  /** Whether the losses are large enough to supply the gains. */
  private fits(gains: readonly Term[], losses: readonly Term[]): boolean {
    return this.rates.values.ask((at) => at.size(gains) <= ROUNDED_FRACTIONS * at.size(losses));
  }

  /** Compartments are akin if they are summed in a divisor such as N, or die at one rate. */
  private kinship(): (a: number, b: number) => boolean {
    const { equations, mortality } = this.rates;
    const divisors = distinct(
      equations.terms.flat().flatMap(({ kinetics }) => kinetics.factors.map(({ base }) => base)),
    );
    const totals = divisors.filter(({ terms }) =>
      terms?.every((term) => numberOf(term) === 1 && equations.placed(0, term).kinetics.linearIn !== undefined),
    );
    const groups = [...totals.map(equations.compartmentsIn), ...mortality.values()];
    const links = groups.flatMap((group) => group.map((i) => [group[0], i] as const));
    const families = new Map(
      connectedComponents(graphOf(this.size, links)).flatMap((members) => members.map((i) => [i, members] as const)),
    );
    return (a, b) => families.get(a) === families.get(b);
  }

  private areAkin: ((a: number, b: number) => boolean) | undefined;

  private isAkin(a: number, b: number): boolean {
    return (this.areAkin ??= this.kinship())(a, b);
  }

  /** Whether the gains that want these losses, or the likeliest of them, equal them in value. */
  private addsUp(claim: Claim, claims: readonly Claim[]): boolean {
    const rivals = claims.filter(({ losses }) => losses[0] === claim.losses[0]).map(({ gain }) => gain);
    return this.sharesOf(rivals).some(
      (gains) =>
        gains.includes(claim.gain) &&
        this.rates.values.ask((at) => isSame(at.size(termsOf(claim.losses)), at.size(termsOf(gains)))),
    );
  }

  /** Whether it is one way of an exchange between likes, as travel is. */
  private isMutual({ from, gain }: Claim, claims: readonly Claim[]): boolean {
    if (this.rates.isInfected(from) !== this.rates.isInfected(gain.compartment)) return false;
    return claims.some((other) => other.from === gain.compartment && other.gain.compartment === from);
  }

  /** Most gains of the uninfected that nothing loses are births or tallies, so a transfer needs positive evidence. */
  private movesToUninfected(claim: Claim, claims: readonly Claim[]): boolean {
    const { gain, from, losses, isRelated } = claim;
    const { compartment: to, leading } = gain;
    const ownGrowth = this.rates.equations.terms[to].filter((term) => this.rates.isGain(term) && needsOwn(term));
    const isBirthRate = ownGrowth.some((term) => term.constants.length > 0 && divides(term.constants, leading[0]));
    if (leading.some(needsOwn) || isBirthRate) return false;
    if (isRelated || this.isMutual(claim, claims) || this.addsUp(claim, claims)) return true;
    const isLumpSum = hasNoNames(losses) ? hasNoNames([gain]) : this.isAkin(from, to) && !this.leadsTo(to, from);
    return isLumpSum && this.fits(gain.terms, termsOf(losses));
  }

  /**
   * A reservoir infects, but nobody becomes a part of it by being infected, and nothing leaves it for the uninfected.
   * Nor is it counted with them.
   */
  private findLikelyReservoirs(claims: readonly Claim[]): Set<number> {
    const { isInfected, equations } = this.rates;
    const { compartments } = equations.model;
    const isExchange = (claim: Claim) =>
      this.isMutual(claim, claims) ||
      (claim.isRelated &&
        over(claim.gain.leading[0], claim.losses[0].leading[0]).factors.some(({ power }) => power < 0));
    const moves = claims.filter((claim) =>
      isInfected(claim.gain.compartment)
        ? !isInfected(claim.from) || isExchange(claim)
        : this.movesToUninfected(claim, claims),
    );
    const ends = [...this.transfers, ...moves.map(({ from, gain }) => ({ from, to: gain.compartment }))];
    const contacts = this.contactInfections();
    const entered = new Set(contacts.map(({ to }) => to));
    const agents = new Set(contacts.flatMap(({ terms }) => terms.flatMap(({ kinetics }) => kinetics.agents)));
    const isCounted = (i: number) =>
      claims.some(({ gain, from, losses }) => {
        return gain.compartment === i && this.isAkin(from, i) && this.fits(gain.leading, leadingOf(losses));
      });
    const groups = connectedComponents(this.graphOf(ends)).filter(
      (members) =>
        members.some((i) => agents.has(i)) &&
        members.every((i) => isInfected(i) && !entered.has(i) && !compartments[i].reservoir && !isCounted(i)),
    );
    return new Set(groups.flat());
  }

  /** The gains of the infected that take a susceptible, named or not. A reservoir's own growth is none. */
  private contactInfections(): { to: number; terms: readonly RateTerm[] }[] {
    const { isInfected } = this.rates;
    const isContact = (rate: Rate) =>
      rate.leading.some(({ kinetics }) => kinetics.reactants.some((i) => !isInfected(i))) ||
      (isSaturating(rate) && !rate.leading.some(needsOwn));
    return [
      ...this.transfers.filter(({ from }) => !isInfected(from)),
      ...[...this.unpaired].flatMap((rate) =>
        rate.isGain && isContact(rate) ? { to: rate.compartment, terms: rate.terms } : [],
      ),
    ].filter(({ to }) => isInfected(to));
  }

  private plausible(claims: readonly Claim[], likelyReservoirs: ReadonlySet<number>): Claim[] {
    const { isInfected, isDeath, all, equations } = this.rates;
    const isReservoir = (i: number) => equations.model.compartments[i].reservoir;
    const hasContacts = this.contactInfections().length > 0 || all.some(isSaturating);
    const agents = this.contactInfections().flatMap(({ terms }) => terms.flatMap(({ kinetics }) => kinetics.agents));
    const leadsOn = new Set([...agents, ...[...this.transfers, ...claims].map(({ from }) => from)]);
    return claims.filter((claim) => {
      const { gain, from, losses, isRelated } = claim;
      const to = gain.compartment;
      const isMutual = this.isMutual(claim, claims);
      if (isReservoir(from) || isReservoir(to)) return isReservoir(from) && isReservoir(to) && (isRelated || isMutual);
      if (!isInfected(to)) return this.movesToUninfected(claim, claims);
      if (!isInfected(from) || gain.leading[0].kinetics.reactants.some((i) => !isInfected(i))) return true;
      const fits = () => this.fits(gain.leading, leadingOf(losses));
      // A fraction of those who leave may be the dead who infect. More than leave is a burst of virus.
      if (likelyReservoirs.has(to) && !likelyReservoirs.has(from))
        return losses.some(({ leading }) => divides(leading[0].factors, gain.leading[0])) && fits();
      if (this.isForgone(gain)) return false;
      if (this.leadsTo(to, from))
        return isRelated
          ? !leadingOf(losses).some(isDeath)
          : this.addsUp(claim, claims) || (hasNoNames(losses) && fits());
      // Without contacts, some gain that is linear must be the infection.
      if (isRelated || this.addsUp(claim, claims)) return true;
      return hasContacts && (isMutual || fits() || (!this.hasOtherSource(gain) && leadsOn.has(to)));
    });
  }

  /** Whether the uninfected go without just this gain, as in S' = Λ - v·I: it is then a part of their births. */
  private isForgone(gain: Rate): boolean {
    return this.opposingOf(gain).some(
      ({ compartment, kinetics }) =>
        !this.rates.isInfected(compartment) &&
        !this.rates.equations.terms[compartment].some((term) => term.kinetics === kinetics && this.rates.isGain(term)),
    );
  }

  private hasOtherSource(gain: Rate): boolean {
    const isSource = (rate: Rate) =>
      rate.isGain && rate.compartment === gain.compartment && rate.leading[0].kinetics !== gain.leading[0].kinetics;
    return this.transfers.some(({ to }) => to === gain.compartment) || this.rates.all.some(isSource);
  }

  private certain: Graph | undefined;

  /** By transfers that are beyond doubt, without recovering on the way. */
  private leadsTo(from: number, to: number): boolean {
    const { isInfected } = this.rates;
    this.certain ??= this.graphOf(this.transfers.filter((each) => isInfected(each.to) || !isInfected(each.from)));
    return reachable(this.certain, [from]).has(to);
  }

  /** No weights can make a cycle conserve anything if more comes round than set out. V must be an M-matrix. */
  private withoutGrowingCycles(claims: readonly Claim[]): Claim[] {
    const { isInfected, values, equations, isGain } = this.rates;
    const moves = [
      ...this.transfers,
      ...claims.map(({ from, gain }) => ({ from, to: gain.compartment, terms: gain.terms })),
    ].filter(({ from, to, terms }) => isInfected(from) && isInfected(to) && terms[0].kinetics.linearIn === from);
    const growing = stronglyConnectedComponents(this.graphOf(moves)).filter((members) => {
      const isWithin = (from: number, to: number) => members.includes(from) && members.includes(to);
      if (!claims.some(({ from, gain }) => isWithin(from, gain.compartment))) return false;
      const exits = members.map((i) => equations.terms[i].filter((term) => needsOwn(term) && !isGain(term)));
      const within = moves.filter(({ from, to }) => isWithin(from, to));
      return values.ask((at) => {
        const passed = new Float64Array(members.length ** 2);
        for (const { from, to, terms } of within) {
          const [column, row] = [members.indexOf(from), members.indexOf(to)];
          const leaving = exits[column].filter(({ kinetics }) => kinetics.linearIn === from);
          passed[row * members.length + column] += at.size(terms) / at.size(leaving) || 0;
        }
        return !(blockRadii(passed, members.length)[0].radius <= 1);
      });
    });
    return claims.filter(
      ({ from, gain }) => !growing.some((cycle) => cycle.includes(from) && cycle.includes(gain.compartment)),
    );
  }

  /** A loss supplies fractions of itself. Where that cannot be, the compartments joined by these flows differ in units. */
  private grant(claims: readonly Claim[], likelyReservoirs: ReadonlySet<number>): void {
    const { expansion } = this.rates.equations;
    const pools = [...groupBy(claims, ({ losses }) => [losses[0]]).values()].map((rivals) => {
      const losses = termsOf(distinct(rivals.flatMap((claim) => claim.losses)));
      const granted: Claim[] = [];
      const gains = () => termsOf(granted.map(({ gain }) => gain));
      for (const claim of rivals.toSorted((a, b) => this.rank(a.gain) - this.rank(b.gain))) {
        const isSure = claim.isRelated || this.isMutual(claim, claims);
        const mustMove = this.rank(claim.gain) === 0 || (this.rank(claim.gain) === 1 && isSure && granted.length === 0);
        if (mustMove || this.fits([...gains(), ...claim.gain.terms], losses)) granted.push(claim);
      }
      return { granted, losses, gains: gains(), fits: this.fits(gains(), losses) };
    });
    const ends = pools.flatMap(({ granted }) => granted.map(({ from, gain }) => ({ from, to: gain.compartment })));
    const oversized = new Set(pools.flatMap(({ granted, fits }) => (fits ? [] : granted[0].from)));
    const weighted = new Set(
      connectedComponents(this.graphOf([...this.transfers, ...ends]))
        .filter((members) => members.some((i) => oversized.has(i)))
        .flat(),
    );
    const found = pools.flatMap(({ granted, losses, gains, fits }) => {
      const isExact = expansion.sum([...gains, ...losses]).length === 0;
      const ratio = () => negated(over(factorOut(expansion, gains), factorOut(expansion, losses)));
      const isConverted =
        !isExact &&
        granted.some(({ from }) => weighted.has(from)) &&
        (!fits || granted.every((claim) => claim.isRelated || this.isMutual(claim, claims)));
      return granted.map((claim): Transfer => {
        const { gain, from, isRelated } = claim;
        const to = gain.compartment;
        const isPlainStage = isRelated || (fits && !this.hasOtherSource(gain));
        return {
          ...{ from, to, terms: gain.terms, evidence: isExact ? 'exact' : 'inferred' },
          conversion: isConverted ? { ratio: ratio(), losses } : undefined,
          isDoubtful: !isExact && (!isPlainStage || (likelyReservoirs.has(to) && !likelyReservoirs.has(from))),
        };
      });
    });
    for (const { granted } of pools) for (const { gain } of granted) this.unpaired.delete(gain);
    this.transfers = [...this.transfers, ...found];
  }

  private graphOf(ends: readonly { from: number; to: number }[]): Graph {
    return graphOf(
      this.size,
      ends.map(({ from, to }) => [from, to]),
    );
  }
}
