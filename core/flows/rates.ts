/**
 * Each compartment's gains and losses. Multiplying out tears a rate such as (1 - u)·β·S·I into a leading term, β·S·I,
 * and corrections to it, -u·β·S·I. Here they are put together again, by what the terms are and not by how they were
 * bracketed: a term corrects one of the opposite sign that it is a multiple of.
 */
import { divides, divisorsAmong, sharedFactors } from '../algebra/factorise';
import { keyOf, numberOf, over, unitTerm } from '../algebra/terms';
import { groupBy, memoised } from '../collections';
import { connectedComponents, graphOf } from '../numerics/graph';
import { isPerCapita, type Kinetics, type RateTerm, type RateTerms } from './rate-terms';
import { isSame, type Questions } from './values';

export interface Rate {
  readonly compartment: number;
  readonly isGain: boolean;
  /** They add up to it, with its sign. */
  readonly terms: readonly RateTerm[];
  /** Those that correct no other. */
  readonly leading: readonly RateTerm[];
}

export const termsOf = (rates: readonly Rate[]): RateTerm[] => rates.flatMap(({ terms }) => terms);
export const leadingOf = (rates: readonly Rate[]): RateTerm[] => rates.flatMap(({ leading }) => leading);

/** Whether the term is 0 when its compartment is empty, as a loss must be. */
export const needsOwn = ({ kinetics, compartment }: RateTerm): boolean => kinetics.reactants.includes(compartment);
export const constantOf = ({ constants }: RateTerm): string => keyOf(constants);
export const dividesKinetics = (a: Kinetics, b: Kinetics): boolean => divides(a.factors, unitTerm(b.factors));

/** A gain that falls as its own compartment fills, as β·I·(1 - I) does: the susceptibles are there without a name. */
export const isSaturating = ({ isGain, terms, leading }: Rate): boolean =>
  isGain && terms.some((term) => leading.some((gain) => limits(term, gain)));

/** Whether `term` has the kinetic factor of `gain`, times their compartment. */
function limits(term: RateTerm, gain: RateTerm): boolean {
  if (!needsOwn(term) || !dividesKinetics(gain.kinetics, term.kinetics)) return false;
  return !needsOwn(gain) || (term.kinetics !== gain.kinetics && isSubset(term.kinetics, gain.kinetics));
}

/** Every term is a multiple of a bare number, so only the same number tells. In -I + g·I not even that does. */
const isOfSameNumber = (term: RateTerm, lead: RateTerm): boolean =>
  isSame(numberOf(term), -numberOf(lead)) && (Math.abs(numberOf(lead)) !== 1 || !isPerCapita(lead));

const isSubset = (a: Kinetics, b: Kinetics): boolean => a.reactants.every((i) => b.reactants.includes(i));

export class Rates {
  /** Without the flows that were declared with both their ends. */
  readonly all: readonly Rate[];
  /** The rate constants of natural death, each with the compartments that die at it. */
  readonly mortality: ReadonlyMap<string, readonly number[]>;
  /** The compartments on which no rate depends. */
  readonly counters: ReadonlySet<number>;
  /** Every compartment's terms, by their kinetic factor. */
  private readonly columns: ReadonlyMap<Kinetics, readonly RateTerm[]>;

  constructor(
    readonly equations: RateTerms,
    readonly values: Questions,
  ) {
    this.columns = groupBy(equations.terms.flat(), ({ kinetics }) => [kinetics]);
    const bases = new Set([...this.columns.keys()].flatMap(({ factors }) => factors.map(({ base }) => base)));
    const used = new Set([...bases].flatMap(equations.compartmentsIn));
    const isWaitedIn = (i: number) => equations.terms[i].some((term) => term.kinetics.isDelayed && !this.isGain(term));
    this.counters = new Set([...equations.terms.keys()].filter((i) => !used.has(i) && !isWaitedIn(i)));
    this.mortality = this.findMortality();
    this.all = equations.terms.flatMap((terms) =>
      [...groupBy(terms, ({ declared }) => [declared])].flatMap(([declared, group]) => {
        if (!declared) return this.ratesAmong(group);
        return declared.from === undefined || declared.to === undefined ? this.declaredRates(group) : [];
      }),
    );
  }

  readonly isGain = memoised((term: RateTerm): boolean => this.values.isPositive(term));
  readonly isInfected = (i: number): boolean => this.equations.model.compartments[i].infected;
  readonly isDeath = (term: RateTerm): boolean => isPerCapita(term) && this.mortality.has(constantOf(term));

  /** The terms of other compartments with the same kinetic factor and the opposite sign. */
  opposing(term: RateTerm): RateTerm[] {
    return (this.columns.get(term.kinetics) ?? []).filter(
      (other) => other.compartment !== term.compartment && this.isGain(other) !== this.isGain(term),
    );
  }

  /** Those that differ from its leading terms in their number alone. */
  counterparts({ leading }: Rate): RateTerm[] {
    return leading.flatMap((term) => this.opposing(term).filter(({ key }) => key === term.key));
  }

  /** An uninfected compartment's loss that depends on the infected. */
  private isExposure(term: RateTerm): boolean {
    const { compartment, kinetics } = term;
    return !this.isInfected(compartment) && !this.isGain(term) && needsOwn(term) && kinetics.agents.length > 0;
  }

  /**
   * Natural death is a rate at which the infected and the uninfected leave alike. Where births replace deaths, the
   * susceptibles' own cancel, and it shows as a rate at which one stage of infection and the next both return to them.
   */
  private findMortality(): Map<string, number[]> {
    const terms = this.equations.terms.flat();
    const exposed = new Set(terms.filter((term) => this.isExposure(term)).map(({ compartment }) => compartment));
    const exits = terms.filter((term) => isPerCapita(term) && !this.isGain(term) && term.constants.length > 0);
    const mortality = new Map<string, number[]>();
    for (const [rate, alike] of groupBy(exits, (term) => [constantOf(term)])) {
      const losers = new Set(alike.map(({ compartment }) => compartment));
      const sick = alike.filter(({ compartment }) => this.isInfected(compartment));
      const receivers = (exit: RateTerm) =>
        this.opposing(exit).flatMap((t) => (t.key === exit.key ? t.compartment : []));
      if (sick.length === 0 || !sick.flatMap(receivers).every((i) => exposed.has(i) || this.counters.has(i))) continue;
      const isReplaced = (exit: RateTerm) =>
        receivers(exit).some((i) => exposed.has(i)) && this.opposing(exit).some((next) => losers.has(next.compartment));
      if (sick.length < alike.length || sick.some(isReplaced)) mortality.set(rate, [...losers]);
    }
    return mortality;
  }

  /** A declared birth is a gain and a declared death a loss, whatever the signs of their terms. */
  private declaredRates(terms: readonly RateTerm[]): Rate[] {
    const [{ compartment, declared }] = terms;
    const isGain = declared?.to !== undefined;
    const rates = this.ratesAmong(terms);
    if (rates.every((rate) => rate.isGain === isGain)) return rates;
    const leading = terms.filter((term) => this.isGain(term) === isGain);
    return [{ compartment, isGain, terms, leading: leading.length > 0 ? leading : terms }];
  }

  private ratesAmong(terms: readonly RateTerm[]): Rate[] {
    const bySign = [false, true].map((isGain) => terms.filter((term) => this.isGain(term) === isGain));
    const searches = bySign.map((group) => divisorsAmong(group, ({ factors }) => factors));
    const gainsBelow = divisorsAmong(bySign[1], ({ kinetics }) => kinetics.factors);
    const corrected = new Map<RateTerm, RateTerm[]>();
    for (const term of terms) {
      const divisors = searches[Number(!this.isGain(term))](term).filter((lead) => this.corrects(term, lead, terms));
      const alike = divisors.filter(({ kinetics }) => kinetics === term.kinetics);
      corrected.set(term, alike.length > 0 ? alike : divisors);
    }
    const besideRoots = new Set<RateTerm>();
    for (const term of terms) {
      const beside = this.besideRoot(term, terms);
      if (beside.length > 0) corrected.set(term, beside);
      for (const each of beside) besideRoots.add(each);
    }
    for (const term of bySign[0]) {
      if (corrected.get(term)?.length === 0 && !besideRoots.has(term))
        corrected.set(term, this.lessenedBy(term, gainsBelow(term), terms));
    }
    const places = new Map(terms.map((term, k) => [term, k]));
    const links = terms.flatMap((term, k) =>
      (corrected.get(term) ?? []).map((lead) => [k, places.get(lead) ?? k] as const),
    );
    return connectedComponents(graphOf(terms.length, links)).flatMap((members) => {
      const group = members.map((k) => terms[k]);
      const leading = group.filter((term) => corrected.get(term)?.length === 0);
      return this.rateOf(group, leading.length > 0 ? leading : group);
    });
  }

  /** The terms that a root corrects. Of S + I + K - sqrt((S + I + K)² - 4·S·I), only the whole is 0 without infection. */
  private besideRoot(term: RateTerm, row: readonly RateTerm[]): RateTerm[] {
    const under = term.factors.flatMap(({ base, power }) =>
      power % 1 === 0 ? [] : this.equations.compartmentsIn(base),
    );
    if (under.length < 2 || term.kinetics.reactants.length > 0) return [];
    return row.filter(
      (other) =>
        this.isGain(other) !== this.isGain(term) &&
        divides(term.constants, other) &&
        other.kinetics.reactants.every((i) => under.includes(i)),
    );
  }

  /** Where gains and losses lead together, the sign is that of the whole. */
  rateOf(terms: readonly RateTerm[], leading: readonly RateTerm[]): Rate {
    const gains = leading.filter(this.isGain);
    const isMixed = gains.length > 0 && gains.length < leading.length;
    const isGain = isMixed ? this.values.ask((at) => at.sum(terms) > 0) : gains.length > 0;
    return {
      compartment: terms[0].compartment,
      isGain,
      terms,
      leading: leading.filter((term) => this.isGain(term) === isGain),
    };
  }

  /** For a `term` that is a multiple of `lead`, in the compartment whose terms are `row`. */
  private corrects(term: RateTerm, lead: RateTerm, row: readonly RateTerm[]): boolean {
    const multiplier = over(term, lead).factors;
    const isAlike = term.kinetics === lead.kinetics;
    if (isAlike && !multiplier.some(({ power }) => power > 0)) return false;
    if (lead.constants.length === 0 && !isOfSameNumber(term, lead)) return false;
    if (!this.isGain(term)) {
      // μ·(1 - S) is births and deaths, and infection takes people even if its rate holds their birth rate.
      const isOwnLoss = needsOwn(term) && lead.kinetics.factors.length === 0;
      const isInfection =
        this.isExposure(term) &&
        this.opposing(term).some((gain) => this.isInfected(gain.compartment) && divides(term.constants, gain));
      return isAlike || !(isOwnLoss || isInfection);
    }
    if (isAlike && !this.values.ask((at) => at.size([term]) <= at.size([lead]))) return false;
    if (!this.isInfected(term.compartment) || (isAlike && !isPerCapita(term))) return true;
    // An infected compartment's gain is first of all infection, though its rate is γ·R0, or p·μ from mother to child.
    if (this.isDeath(lead) || this.opposing(term).some((loss) => this.isExposure(loss))) return false;
    const others = row.filter((other) => other !== term);
    return (
      !others.some((other) => !this.isGain(other) && divides(term.factors, other) && limits(other, term)) &&
      others.some((other) => this.isGain(other) && !divides(lead.factors, other))
    );
  }

  /**
   * Whether `term` is one of those that make `gain` saturate, as -β·I² and -β·V·I are in β·(N - I - V)·I. They go to no
   * other compartment, and one of them has the gain's kinetic factor times their own compartment.
   */
  private saturates(term: RateTerm, gain: RateTerm, row: readonly RateTerm[]): boolean {
    if (term.kinetics === gain.kinetics) return false;
    const limit = row.find(
      (other) =>
        !this.isGain(other) &&
        limits(other, gain) &&
        (other.constants.length > 0
          ? divides(other.constants, term)
          : term.constants.length === 0 && isSame(numberOf(other), numberOf(term))),
    );
    if (!limit || this.opposing(term).some((other) => divides(term.constants, other))) return false;
    if (gain.constants.length > 0 && limit.constants.length > 0)
      return sharedFactors(gain.constants, limit.constants).some(({ power }) => power > 0);
    // With bare numbers, deaths by crowding look the same, but for the square of a compartment that does not grow.
    const isSquare = (other: RateTerm) =>
      needsOwn(other) &&
      other.kinetics.reactants.length === 1 &&
      !isPerCapita(other) &&
      isSame(numberOf(other), numberOf(limit));
    return row.some((other) => isPerCapita(other) && this.isGain(other)) || !row.some(isSquare);
  }

  /** The gains that a negative term lessens though it is no multiple of them, as in R' = (α - h)·I. */
  private lessenedBy(term: RateTerm, gains: readonly RateTerm[], row: readonly RateTerm[]): RateTerm[] {
    // Those who entered earlier leave now, whatever the compartment holds.
    if (term.kinetics.isDelayed && !gains.some(({ kinetics }) => kinetics.isDelayed)) return [];
    const varying = gains.filter(({ kinetics }) => kinetics.factors.length > 0);
    const saturated = varying.filter((gain) => this.saturates(term, gain, row));
    if (saturated.length > 0) return saturated;
    if (needsOwn(term)) {
      // In (β₁ - β₂·M)·S·I the susceptibles are spared what the infected go without.
      const isSpared = (gain: RateTerm) => (kept: RateTerm) =>
        !this.isInfected(kept.compartment) &&
        gain.kinetics.reactants.includes(kept.compartment) &&
        divides(kept.factors, term);
      return this.isInfected(term.compartment)
        ? varying.filter((gain) => this.opposing(term).some(isSpared(gain)))
        : [];
    }
    // What goes on in an empty compartment is no loss from it, unless there is no gain that it could belong to.
    if (term.kinetics.factors.length === 0) return [];
    const alike = varying.filter(({ kinetics }) => kinetics === term.kinetics);
    // As in (exp(I/K) - 1)·S, and in α·I - min(h·I, cap).
    const { reactants } = term.kinetics;
    const akin = row.filter(
      (gain) => this.isGain(gain) && reactants.length > 0 && isSubset(term.kinetics, gain.kinetics),
    );
    return [alike, varying, akin, gains].find((group) => group.length > 0)?.slice() ?? [];
  }
}
