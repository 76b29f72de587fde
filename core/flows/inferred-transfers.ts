/**
 * The transfers whose two ends do not cancel. A loss can still supply a gain that has its kinetic factor: as a fraction
 * (p·γ·I of γ·I), as a part of a lump sum (σ·E of k·E), or in other units (T·i₁/N₂ for T·i₁/N₁), where it is a weighted
 * total that is conserved. Any gain at all could be read so, shedding and births too, so each needs evidence.
 */
import { divides, factorOut, sharedFactors } from '../algebra/factorise';
import { constant, keyOf, negated, numberOf, over, sumKey, type Term } from '../algebra/terms';
import { distinct, groupBy, memoised } from '../collections';
import { withoutDelays } from '../expression/delays';
import { connectedComponents, reachable, stronglyConnectedComponents } from '../numerics/graph';
import { blockRadii } from '../numerics/spectral-radius';
import { isPerCapita, type RateTerm } from './rate-terms';
import { dividesKinetics, isSaturating, leadingOf, needsOwn, termsOf, type Rate, type Rates } from './rates';
import { graphOfTransfers, likelyReceivers, priorityOf, type CertainTransfers, type Transfer } from './transfers';
import { isSame } from './values';
import { write } from './written-rates';

export interface Pairing {
  readonly transfers: readonly Transfer[];
  /** The gains that come from no compartment. */
  readonly births: readonly Rate[];
  /** The infected compartments that seem to hold the pathogen, though the file does not say so. */
  readonly likelyReservoirs: ReadonlySet<number>;
}

/** A gain, and the losses from one compartment that could supply it. */
interface Candidate {
  from: number;
  to: number;
  gain: Rate;
  losses: readonly Rate[];
  /** Whether they have a name in common, and not only their kinetic factor. */
  isRelated: boolean;
}

/** Fractions written as decimals, such as 0.334, 0.334 and 0.334, may add up to a little over 1. */
const ROUNDED_FRACTIONS = 1.01;

const hasNoNames = (rates: readonly Rate[]): boolean => leadingOf(rates).every((term) => term.constants.length === 0);
/** Equal for terms with the same rate constant, whatever their sign. */
const constantKey = (term: RateTerm): string =>
  sumKey([{ ...constant(Math.abs(numberOf(term))), factors: term.constants }]);
const agentsOf = (inflows: readonly { terms: readonly RateTerm[] }[]): Set<number> =>
  new Set(inflows.flatMap(({ terms }) => terms.flatMap(({ kinetics }) => kinetics.agents)));

/** Whether the gain is a function of the whole loss, as min(h·I, cap) is of h·I. */
const isCapped = ({ kinetics }: RateTerm, loss: RateTerm): boolean =>
  loss.constants.length > 0 &&
  kinetics.factors.some(
    ({ base, power }) =>
      power > 0 && loss.factors.every((factor) => [...factor.base.symbols].every((name) => base.symbols.has(name))),
  );

export function inferTransfers(rates: Rates, certain: CertainTransfers): Pairing {
  const unpaired = withNetContacts(rates, certain.unpaired);
  const late = lateArrivals(rates, unpaired);
  const open = unpaired.filter((rate) => !late.some(({ terms }) => terms === rate.terms));
  const candidates = candidatesOf(rates, open, certain.clusters);
  const judge = new Judge(rates, certain.transfers, unpaired, candidates);
  const believed = candidates.filter((candidate) => judge.isTransfer(candidate));
  const inferred = judge.allocate(withoutGrowingCycles(rates, certain.transfers, believed));
  const supplied = new Set(inferred.map(({ terms }) => terms));
  return {
    transfers: [...certain.transfers, ...late, ...inferred],
    births: open.filter(({ isGain, terms }) => isGain && !supplied.has(terms)),
    likelyReservoirs: judge.likelyReservoirs,
  };
}

/**
 * A delayed gain comes from the loss that has its kinetic factor and a name of its rate: at the same time, out of the
 * compartment that people waited in, or else earlier. Those who do not arrive have died meanwhile.
 */
function lateArrivals(rates: Rates, unpaired: readonly Rate[]): Transfer[] {
  const { equations } = rates;
  const gains = unpaired.filter(({ isGain, leading }) => isGain && leading[0].kinetics.isDelayed);
  if (gains.length === 0) return [];
  const lossesOf = groupBy(unpaired, ({ isGain, leading }) => (isGain ? [] : leading.map(({ kinetics }) => kinetics)));
  return gains.flatMap(({ compartment: to, terms, leading }): Transfer[] => {
    const earlier = equations.termsOf(to, withoutDelays([write(equations, leading)])[0]);
    const sourcesOf = (gained: readonly RateTerm[]) =>
      gained.flatMap(({ kinetics, constants }) =>
        (lossesOf.get(kinetics) ?? []).filter(
          ({ compartment, leading: [lost] }) =>
            compartment !== to &&
            !rates.isDeath(lost) &&
            (lost.constants.length === 0 || sharedFactors(lost.constants, constants).length > 0),
        ),
      );
    const now = sourcesOf(leading).at(0);
    if (now) return [{ from: now.compartment, to, terms, evidence: 'inferred' }];
    const before = distinct(sourcesOf(earlier).filter((loss) => loss.leading.some(needsOwn)));
    if (before.length === 0) return [];
    const from = before[0].compartment;
    const departures = termsOf(before.filter(({ compartment }) => compartment === from));
    return [{ from, to, terms, evidence: 'inferred', departures }];
  });
}

/** A rate of contact that is a difference, as in the crowding (b - d)·I·N/K, is one gain or one loss. */
function withNetContacts(rates: Rates, unpaired: readonly Rate[]): Rate[] {
  const contactOf = (rate: Rate) => {
    const [{ kinetics, declared, compartment }] = rate.leading;
    const isContact = kinetics.linearIn === undefined && kinetics.reactants.length > 0 && !declared;
    return isContact ? `${compartment} ${keyOf(kinetics.factors)}` : rate;
  };
  return [...groupBy(unpaired, (rate) => [contactOf(rate)]).values()].flatMap((alike) =>
    alike.every(({ isGain }) => isGain === alike[0].isGain) ? alike : rates.rateOf(termsOf(alike), leadingOf(alike)),
  );
}

/** At most one for each gain. */
function candidatesOf(rates: Rates, unpaired: readonly Rate[], clusters: CertainTransfers['clusters']): Candidate[] {
  const { isInfected, isDeath } = rates;
  const lossesOf = groupBy(unpaired, ({ isGain, leading, compartment }) =>
    !isGain && leading.some(needsOwn) ? [compartment] : [],
  );
  const namesShared = (gain: Rate, loss: Rate): number =>
    Math.max(
      Number(clusters.get(gain)?.includes(loss) === true && !hasNoNames([loss])),
      Number(isCapped(gain.leading[0], loss.leading[0])),
      ...gain.leading.flatMap((a) => loss.leading.map((b) => sharedFactors(a.constants, b.constants).length)),
    );
  const candidateFrom = (from: number, gain: Rate): Candidate[] => {
    const [{ kinetics, compartment: to }] = gain.leading;
    const own = lossesOf.get(from) ?? [];
    const alike = own.filter(({ leading }) => leading.some((term) => term.kinetics === kinetics));
    // A fraction may vary with the state, as in σ·E·H/(K + H), but a contact is no fraction.
    const isFraction = kinetics.reactants.every((i) => i === from || (isInfected(i) && i !== to));
    const wider = own.filter(
      ({ leading: [lead] }) =>
        isFraction && (dividesKinetics(lead.kinetics, kinetics) || isCapped(gain.leading[0], lead)),
    );
    const possible = alike.length > 0 ? alike : wider;
    const most = Math.max(0, ...possible.map((loss) => namesShared(gain, loss)));
    const spare = alike.filter(({ leading }) => !leading.every(isDeath));
    const losses =
      most > 0 ? possible.filter((loss) => namesShared(gain, loss) === most) : spare.length > 0 ? spare : alike;
    return losses.length > 0 ? [{ from, to, gain, losses, isRelated: most > 0 }] : [];
  };
  const rank = ({ from, isRelated }: Candidate) => 2 * Number(isInfected(from)) + Number(!isRelated);
  const candidates = unpaired
    .filter((gain) => gain.isGain && !isSaturating(gain))
    .flatMap((gain) =>
      gain.leading[0].kinetics.reactants
        .flatMap((from) => (from === gain.compartment ? [] : candidateFrom(from, gain)))
        .sort((a, b) => rank(a) - rank(b))
        .slice(0, 1),
    );
  // A loss that has the name of one gain is not for another.
  const named = new Set(
    candidates.flatMap((each) => (each.isRelated && priorityOf(rates, each.gain) < 2 ? each.losses : [])),
  );
  return candidates
    .map((each) => (each.isRelated ? each : { ...each, losses: each.losses.filter((loss) => !named.has(loss)) }))
    .filter(({ losses }) => losses.length > 0);
}

/** Weighs the evidence for each candidate. */
class Judge {
  readonly likelyReservoirs: ReadonlySet<number>;
  /** The gains of the infected that take a susceptible, named or not. A compartment's own growth is none. */
  private readonly infections: readonly { from?: number; to: number; terms: readonly RateTerm[] }[];
  /** The rates at which susceptibles leave uninfected. */
  private readonly deathRates: readonly RateTerm[];
  private readonly families: ReadonlyMap<number, readonly number[]>;
  private readonly candidatesFrom: ReadonlyMap<number, readonly Candidate[]>;

  constructor(
    private readonly rates: Rates,
    private readonly certain: readonly Transfer[],
    unpaired: readonly Rate[],
    private readonly candidates: readonly Candidate[],
  ) {
    const { isInfected } = rates;
    const isContact = (gain: Rate) =>
      gain.leading.some(({ kinetics }) => kinetics.reactants.some((i) => !isInfected(i))) ||
      (isSaturating(gain) && !gain.leading.some(needsOwn));
    this.infections = [
      ...certain.filter(({ from }) => !isInfected(from)),
      ...unpaired.flatMap((rate) =>
        rate.isGain && isContact(rate) ? { to: rate.compartment, terms: rate.terms } : [],
      ),
    ].filter(({ to }) => isInfected(to));
    const exposed = distinct(this.infections.flatMap(({ from }) => from ?? []));
    const exits = groupBy(
      exposed.flatMap((i) => this.exitsOf(i)),
      (exit) => [constantKey(exit)],
    );
    this.deathRates = Array.from(exits.values(), ([first]) => first);
    this.candidatesFrom = groupBy(candidates, ({ from }) => [from]);
    this.families = candidates.length > 0 ? familiesOf(rates, certain) : new Map();
    this.likelyReservoirs = this.findLikelyReservoirs();
  }

  isTransfer(candidate: Candidate): boolean {
    const { from, to, gain, losses, isRelated } = candidate;
    const { isInfected, isDeath, equations, all } = this.rates;
    const reservoirs = [from, to].filter((i) => equations.model.compartments[i].reservoir);
    if (reservoirs.length > 0) return reservoirs.length === 2 && (isRelated || this.isMigration(candidate));
    if (!isInfected(to)) return this.movesToUninfected(candidate);
    if (this.takesTheDead(candidate)) return false;
    if (gain.leading[0].kinetics.reactants.some((i) => !isInfected(i))) return true;

    const fits = () => this.fits(gain.leading, leadingOf(losses));
    // A fraction of those who leave may be the dead who infect. More than leave is a burst of virus.
    if (this.entersReservoir(candidate))
      return (
        this.addsUp(candidate) || (losses.some(({ leading }) => divides(leading[0].factors, gain.leading[0])) && fits())
      );
    if (this.isTakenFromBirths(gain)) return false;
    // Going back to an earlier stage is what newborns seem to do.
    if (this.leadsTo(to, from))
      return isRelated ? !leadingOf(losses).some(isDeath) : this.addsUp(candidate) || (hasNoNames(losses) && fits());
    if (isRelated || this.addsUp(candidate)) return true;
    // Without contacts, some gain that is linear must be the infection.
    if (this.infections.length === 0 && !all.some(isSaturating)) return false;
    const leadsOn = [
      ...agentsOf(this.infections),
      ...this.candidatesFrom.keys(),
      ...this.certain.map((each) => each.from),
    ];
    if (this.isMigration(candidate) || (!this.hasOtherSource(candidate) && leadsOn.includes(to))) return true;
    // Two who infect and feed each other are groups that mix; one who infects nobody relapses.
    const infects = agentsOf([...this.infections, ...all.filter(isSaturating)]).has(from);
    return !(infects && this.hasFlowBack(candidate)) && fits();
  }

  /** A loss supplies fractions of itself. Where it cannot, the compartments that such flows join differ in their units. */
  allocate(believed: readonly Candidate[]): Transfer[] {
    const { rates } = this;
    const { expansion } = rates.equations;
    const isSure = (candidate: Candidate) => candidate.isRelated || this.isMigration(candidate);
    const pools = [...groupBy(believed, ({ losses }) => [losses[0]]).values()].map((rivals) => {
      const losses = termsOf(distinct(rivals.flatMap((rival) => rival.losses)));
      const served: Candidate[] = [];
      const gains = () => termsOf(served.map(({ gain }) => gain));
      for (const rival of rivals.toSorted((a, b) => priorityOf(rates, a.gain) - priorityOf(rates, b.gain))) {
        const priority = priorityOf(rates, rival.gain);
        const mustMove = priority === 0 || (priority === 1 && isSure(rival) && served.length === 0);
        if (mustMove || this.fits([...gains(), ...rival.gain.terms], losses)) served.push(rival);
      }
      return { served, losses, gains: gains(), fits: this.fits(gains(), losses) };
    });
    const rescaled = new Set(
      pools.flatMap(({ served, fits }) =>
        fits && !served.some((each) => isPerHead(rates, each)) ? [] : served[0].from,
      ),
    );
    const groups = connectedComponents(
      graphOfTransfers(rates, [...this.certain, ...pools.flatMap(({ served }) => served)]),
    );
    const weighted = new Set(groups.filter((members) => members.some((i) => rescaled.has(i))).flat());

    return pools.flatMap(({ served, losses, gains, fits }) => {
      const isExact = expansion.sum([...gains, ...losses]).length === 0;
      const isConverted = !isExact && served.some(({ from }) => weighted.has(from)) && (!fits || served.every(isSure));
      const conversion = isConverted ? conversionOf(rates, gains, losses) : undefined;
      return served.map((candidate): Transfer => {
        const { from, to, gain, isRelated } = candidate;
        const isOnlyWayIn = fits && !this.hasOtherSource(candidate);
        const isDoubtful = !isExact && (this.entersReservoir(candidate) || !(isRelated || isOnlyWayIn));
        return { from, to, terms: gain.terms, evidence: isExact ? 'exact' : 'inferred', conversion, isDoubtful };
      });
    });
  }

  /** Most gains of the uninfected that nothing loses are births, a predator's meals or tallies. */
  private movesToUninfected(candidate: Candidate): boolean {
    const { from, to, gain, losses, isRelated } = candidate;
    const { equations, isGain, counters } = this.rates;
    const isBirthRate = (own: RateTerm) =>
      isGain(own) && needsOwn(own) && own.constants.length > 0 && divides(own.constants, gain.leading[0]);
    if (gain.leading.some(needsOwn) || equations.terms[to].some(isBirthRate) || this.takesTheDead(candidate))
      return false;
    if (isRelated || this.isMigration(candidate) || this.addsUp(candidate)) return true;
    if (!this.fits(gain.terms, termsOf(losses))) return false;
    if (hasNoNames(losses)) return hasNoNames([gain]);
    // An author who names any exit of a compartment alike at both ends has no lump sum there.
    const isOnlyWayOut = counters.has(to) && !hasNoNames([gain]) && !this.certain.some((each) => each.from === from);
    return isOnlyWayOut || (this.isAkinToHosts(to) && !this.leadsTo(to, from));
  }

  /** A reservoir infects, but nobody enters it by infection or leaves it for the uninfected, nor is it counted with them. */
  private findLikelyReservoirs(): Set<number> {
    const candidates = this.candidates.filter((each) => !this.takesTheDead(each));
    const { isInfected, equations } = this.rates;
    const moves = candidates.filter((each) =>
      isInfected(each.to) ? !isInfected(each.from) || this.joinsLikes(each) : this.movesToUninfected(each),
    );
    const counted = candidates.filter(
      ({ to, gain, losses }) => this.isAkinToHosts(to) && this.fits(gain.leading, leadingOf(losses)),
    );
    const holdPeople = new Set([...this.infections, ...counted].map(({ to }) => to));
    const agents = agentsOf(this.infections);
    const groups = connectedComponents(graphOfTransfers(this.rates, [...this.certain, ...moves])).filter(
      (members) =>
        members.some((i) => agents.has(i)) &&
        members.every((i) => isInfected(i) && !holdPeople.has(i) && !equations.model.compartments[i].reservoir),
    );
    return new Set(groups.flat());
  }

  /** Whether both ends hold one kind of thing: it moves back too, changes its unit, leaves or infects alike, or is split. */
  private joinsLikes(candidate: Candidate): boolean {
    const { from, to, gain, losses, isRelated } = candidate;
    const isRatio = over(gain.leading[0], losses[0].leading[0]).factors.some(({ power }) => power < 0);
    const [own, donors] = [to, from].map((i) =>
      this.exitsOf(i).flatMap((exit) =>
        exit.constants.length > 0 && !this.rates.isDeath(exit) ? constantKey(exit) : [],
      ),
    );
    return (
      (isRelated && (isRatio || this.hasFlowBack(candidate))) ||
      own.some((key) => donors.includes(key)) ||
      this.isMigration(candidate) ||
      this.addsUp(candidate, 2) ||
      (this.infectAlike(from, to) && this.fits(gain.leading, leadingOf(losses)))
    );
  }

  /** As I and A do in β·S·(I + η·A). */
  private infectAlike(first: number, second: number): boolean {
    const [own, others] = [first, second].map((agent) =>
      this.infections.flatMap(({ terms }) => terms.filter(({ kinetics }) => kinetics.agents.includes(agent))),
    );
    const isMultiple = (a: RateTerm, b: RateTerm) =>
      a.constants.some(({ power }) => power > 0) && divides(a.constants, b);
    return own.some((a) => others.some((b) => isMultiple(a, b) || isMultiple(b, a)));
  }

  private exitsOf(compartment: number): RateTerm[] {
    return this.rates.equations.terms[compartment].filter((term) => isPerCapita(term) && !this.rates.isGain(term));
  }

  private entersReservoir({ from, to }: Candidate): boolean {
    return this.likelyReservoirs.has(to) && !this.likelyReservoirs.has(from);
  }

  /** Whether the losses are large enough to supply the gains. */
  private fits(gains: readonly Term[], losses: readonly Term[]): boolean {
    return this.rates.values.ask((at) => at.size(gains) <= ROUNDED_FRACTIONS * at.size(losses));
  }

  /** Whether the losses equal in value a sum of `fewest` parts or more: the gain, others, and the susceptibles' death rate. */
  private addsUp({ from, gain, losses }: Candidate, fewest = 1): boolean {
    const rivals = (this.candidatesFrom.get(from) ?? []).flatMap((each) =>
      each.losses[0] === losses[0] ? each.gain : [],
    );
    const { kinetics } = gain.leading[0];
    const deaths = this.deathRates.map(({ coefficient, constants }) => [
      { coefficient, factors: [...constants, ...kinetics.factors] },
    ]);
    const sums = likelyReceivers(this.rates, rivals)
      .filter((gains) => gains.includes(gain))
      .flatMap((gains) =>
        [[], ...(kinetics.linearIn === undefined ? [] : deaths)].flatMap((death) =>
          gains.length + death.length >= fewest ? [[...termsOf(gains), ...death.map(negated)]] : [],
        ),
      );
    const lost = termsOf(losses);
    return this.rates.values.ask((at) => sums.some((parts) => isSame(at.size(lost), at.size(parts))));
  }

  private hasFlowBack({ from, to }: Candidate): boolean {
    return (this.candidatesFrom.get(to) ?? []).some((other) => other.to === from);
  }

  /**
   * Whether it looks like travel or ageing between likes. Either it goes both ways, as m·(i₂ - i₁) does, or the
   * uninfected have a flow at the same rate beside it.
   */
  private isMigration(candidate: Candidate): boolean {
    const { from, to, gain } = candidate;
    const { isInfected } = this.rates;
    if (isInfected(from) !== isInfected(to)) return false;
    const rate = constantKey(gain.leading[0]);
    const isMixing = hasNoNames([gain]) || this.exitsOf(to).some((exit) => constantKey(exit) === rate);
    const isBeside = (other: Candidate) =>
      isInfected(other.from) !== isInfected(from) &&
      isInfected(other.to) !== isInfected(to) &&
      constantKey(other.gain.leading[0]) === rate;
    return (isMixing && this.hasFlowBack(candidate)) || (this.candidates.some(isBeside) && !this.leadsTo(to, from));
  }

  /** Only travel and ageing go at a rate that the infected and the uninfected share. */
  private takesTheDead(candidate: Candidate): boolean {
    return (
      !candidate.isRelated && leadingOf(candidate.losses).every(this.rates.isDeath) && !this.isMigration(candidate)
    );
  }

  /** Whether the uninfected go without just this gain, as in S' = Λ - v·I. */
  private isTakenFromBirths(gain: Rate): boolean {
    const { isInfected, isGain, equations } = this.rates;
    return this.rates
      .counterparts(gain)
      .some(
        ({ compartment, kinetics }) =>
          !isInfected(compartment) &&
          !equations.terms[compartment].some((term) => term.kinetics === kinetics && isGain(term)),
      );
  }

  private hasOtherSource({ to, gain }: Candidate): boolean {
    const { equations, isGain, all } = this.rates;
    const isSource = (term: RateTerm) =>
      isGain(term) && !isPerCapita(term) && term.kinetics !== gain.leading[0].kinetics;
    return equations.terms[to].some(isSource) || all.some((rate) => rate.compartment === to && isSaturating(rate));
  }

  private isAkinToHosts(compartment: number): boolean {
    const family = this.families.get(compartment) ?? [];
    return this.infections.some(({ from, to }) => family.includes(from ?? to));
  }

  private readonly onward = memoised((transfers: readonly Transfer[]) =>
    graphOfTransfers(
      this.rates,
      transfers.filter(({ from, to }) => this.rates.isInfected(to) || !this.rates.isInfected(from)),
    ),
  );

  /** By transfers that are certain, without recovering on the way. */
  private leadsTo(from: number, to: number): boolean {
    return reachable(this.onward(this.certain), [from]).has(to);
  }
}

/** Whether heads arrive as fractions, as β·S·i/N for β·S·i. Only the initial values tell N from the n of "one in n". */
function isPerHead({ equations, values }: Rates, { from, to, gain, losses, isRelated }: Candidate): boolean {
  const { kinetics } = gain.leading[0];
  const { factors } = over(gain.leading[0], losses[0].leading[0]);
  if (!isRelated || kinetics.reactants.length < 2 || factors.length !== 1) return false;
  const [{ base, power }] = factors;
  if (power !== -1 || base.expr.kind !== 'symbol') return false;
  return values.ask((at) => {
    const initial = (i: number) => at.given(equations.model.compartments[i].name);
    return [to, ...kinetics.agents].every((i) => initial(i) < 1) && initial(from) > 1 && initial(from) <= at.base(base);
  });
}

/** A change of unit is a constant, and is never 0. */
function conversionOf(
  { equations, values }: Rates,
  gains: readonly RateTerm[],
  losses: readonly RateTerm[],
): Transfer['conversion'] {
  const [gain, loss] = [gains, losses].map((terms) => factorOut(equations.expansion, terms));
  if (numberOf(gain) === 0 || numberOf(loss) === 0) return undefined;
  const ratio = negated(over(gain, loss));
  const isConstant = equations.placed(0, ratio).kinetics.factors.length === 0;
  return isConstant && values.ask((at) => !at.mayVanish(ratio)) ? { ratio, losses } : undefined;
}

/** Compartments are akin if people move between them, if they are summed in a divisor such as N, or die at one rate. */
function familiesOf(rates: Rates, certain: readonly Transfer[]): Map<number, number[]> {
  const { equations, mortality, isInfected, isGain } = rates;
  const terms = equations.terms.flat();
  const totals = distinct(terms.flatMap(({ kinetics }) => kinetics.factors.map(({ base }) => base))).filter(
    equations.isTotal,
  );
  const exits = terms.filter((term) => isPerCapita(term) && !isGain(term) && !isInfected(term.compartment));
  const sameExits = groupBy(exits, (term) => [constantKey(term)]);
  const links = [
    ...totals.map(equations.compartmentsIn),
    ...mortality.values(),
    ...Array.from(sameExits.values(), (alike) => alike.map(({ compartment }) => compartment)),
  ].flatMap((group) => group.map((to) => ({ from: group[0], to })));
  const families = connectedComponents(graphOfTransfers(rates, [...certain, ...links]));
  return new Map(families.flatMap((members) => members.map((i) => [i, members] as const)));
}

/** No weights make a cycle conserve anything if more comes round than set out: V would be no M-matrix. */
function withoutGrowingCycles(rates: Rates, certain: readonly Transfer[], believed: readonly Candidate[]): Candidate[] {
  const { isInfected, values, equations, isGain } = rates;
  const moves = [...certain, ...believed.map((each) => ({ ...each, terms: each.gain.terms }))].filter(
    ({ from, to, terms }) => isInfected(from) && isInfected(to) && terms[0].kinetics.linearIn === from,
  );
  const isWithin = (members: readonly number[]) => (each: { from: number; to: number }) =>
    members.includes(each.from) && members.includes(each.to);
  const growing = stronglyConnectedComponents(graphOfTransfers(rates, moves)).filter((members) => {
    if (members.length === 1 || !believed.some(isWithin(members))) return false;
    const exits = members.map((i) => equations.terms[i].filter((term) => isPerCapita(term) && !isGain(term)));
    const within = moves.filter(isWithin(members));
    return values.ask((at) => {
      // Entry (i, j) is the number who arrive in i for each who leaves j.
      const arrivals = new Float64Array(members.length ** 2);
      for (const { from, to, terms } of within) {
        const [i, j] = [members.indexOf(to), members.indexOf(from)];
        arrivals[i * members.length + j] += at.size(terms) / at.size(exits[j]);
      }
      return !(arrivals.every(Number.isFinite) && blockRadii(arrivals, members.length)[0].radius <= 1);
    });
  });
  return believed.filter((candidate) => !growing.some((members) => isWithin(members)(candidate)));
}
