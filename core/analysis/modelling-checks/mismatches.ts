/**
 * An open loss and an open gain that differ in one thing, and were meant to be one flow. Sound models are full of rates
 * that nearly match, so the difference is a slip only where none of these readings explains it:
 *
 * - The gain is the loss times a constant: a fraction, a survival factor, a yield, or a ratio of volumes.
 * - The ends differ in units. That difference recurs in another flow or on the way back, and a slip does not.
 * - The loss is a lump sum of rates, of which the gain is a part.
 * - The gain is offspring: of a predator, or of a later stage.
 */
import { divides } from '../../algebra/factorise';
import { exactQuotient } from '../../algebra/polynomials';
import { combine, keyOf, negated, numberOf, over, sumKey, termOf, type Factor, type Term } from '../../algebra/terms';
import { distinct, groupBy } from '../../collections';
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { isSaturating, needsOwn, termsOf } from '../../flows/rates';
import { isSame } from '../../flows/values';
import { evaluateInputs, inputsOf } from '../../model/values';
import { sumOf } from '../../numerics/statistics';
import { entryOf, shareName, type Balance, type Entry } from './balance';
import { placeOf } from './passages';

/** Fractions written as decimals, such as three of 0.334, may add up to this much. */
const WHOLE = 1.011;
/** A constant this near the sum of the initial values is the population's size. */
const POPULATION_TOLERANCE = 0.05;
/** A gain this many times its loss is a burst size or a percentage. */
const SMALLEST_YIELD = 5;

interface Pair {
  readonly loss: Entry;
  readonly gain: Entry;
  readonly from: number;
  readonly to: number;
  /** The leading term of the gain over that of the loss, both taken as positive. */
  readonly ratio: Term;
  /** The factor that only the loss has, and the one that only the gain has. */
  readonly lost?: Factor;
  readonly gained?: Factor;
}

const isContact = ({ loss }: Pair): boolean => loss.kinetics.reactants.length > 1;
const isAlike = ({ loss, gain }: Pair): boolean => loss.kinetics === gain.kinetics;
const isRelated = ({ loss, gain }: Pair): boolean => shareName(loss.lead, gain.lead);

export function nearMisses(balance: Balance): Finding[] {
  const { graph, gains, losses } = balance;
  const branches = branchesOf(losses, gains);
  const branching = new Set([...branches.values()].flat().map(({ gain }) => gain));
  // Beside the branch p·σ·E, the loss σ·E leaves (1 - p)·σ·E for another gain to match.
  const remainders = [...branches].flatMap(([loss, taken]) => {
    const terms = combine(termsOf([loss, ...taken.map(({ gain }) => gain)])).map((term) =>
      graph.equations.placed(loss.compartment, term),
    );
    const leading = terms.filter((term) => !graph.rates.isGain(term));
    return leading.length === 1 && taken.every(({ gain }) => balance.holdsPeople(gain.compartment))
      ? entryOf({ ...loss, terms, leading })
      : [];
  });
  const pairs = [
    ...pairsOf(
      remainders,
      gains.filter((gain) => !branching.has(gain)),
    ),
    ...pairsOf(losses, gains),
  ];

  const recurring = groupBy(pairs, (pair) =>
    isAlike(pair) && pair.ratio.factors.length > 0 ? [sumKey([pair.ratio])] : [],
  );
  const differ = (a: number, b: number) => balance.bareNameOf(a) !== balance.bareNameOf(b);
  const conversions = [...recurring.values()].flatMap((alike) =>
    alike.filter(({ from, to }) => alike.some((other) => differ(other.from, from) && differ(other.to, to))),
  );
  const converted = new Set(conversions.map(({ gain }) => gain));
  // Ends with one kinetic factor and a name in common belong to each other.
  const kindred = new Set(pairs.filter((pair) => isAlike(pair) && isRelated(pair)));
  const taken = new Set([...branching, ...Array.from(kindred, ({ gain }) => gain)]);

  const paired = new Set<Entry>();
  return pairs
    .filter(
      (pair) => !converted.has(pair.gain) && (kindred.has(pair) || !taken.has(pair.gain)) && isSlip(balance, pair),
    )
    .toSorted((a, b) => Number(isRelated(b)) - Number(isRelated(a)))
    .filter(({ loss, gain }) => !paired.has(loss) && !paired.has(gain) && paired.add(loss).add(gain))
    .flatMap((pair) => {
      const [loss, gain] = [placeOf(graph, pair.loss), placeOf(graph, pair.gain)];
      // The changes of one reaction differ on purpose.
      if (loss.reaction && loss.reaction === gain.reaction) return [];
      // A loss that does not depend on its own compartment is the faulty one of the two.
      const [faulty, other] = needsOwn(pair.loss.lead) ? [gain, loss] : [loss, gain];
      // Two rate constants that differ can always be meant, so no edit makes them equal.
      const fix =
        !isAlike(pair) || lacksPopulationSize(balance, pair) ? faulty.rewritten(other.term, other) : undefined;
      return { range: faulty.range, problem: problems.nearMiss(loss, gain), fix };
    });
}

/** Those that differ in a factor, in their number, or in a correction such as 1 - u, and in nothing else. */
export function pairsOf(losses: readonly Entry[], gains: readonly Entry[]): Pair[] {
  // Rates that differ in one factor are equal once it is left out.
  const shortened = ({ lead }: Entry) => [
    lead.key,
    ...lead.factors.map(({ base, power }) => keyOf(over(lead, termOf(base, Math.sign(power))).factors)),
  ];
  const correction = ({ terms, lead }: Entry) => sumKey(terms.map((term) => over(term, lead)));
  const near = groupBy(losses, shortened);
  return gains.flatMap((gain) =>
    distinct(shortened(gain).flatMap((key) => near.get(key) ?? [])).flatMap((loss) => {
      const [from, to] = [loss.compartment, gain.compartment];
      const ratio = negated(over(gain.lead, loss.lead));
      const differences = [
        ratio.factors.length > 0,
        !isSame(1, numberOf(ratio)),
        correction(loss) !== correction(gain),
      ];
      if (from === to || differences.filter(Boolean).length !== 1) return [];
      const beyond = (a: Term, b: Term) => over(a, b).factors.find((factor) => divides([factor], a));
      return { loss, gain, from, to, ratio, lost: beyond(loss.lead, gain.lead), gained: beyond(gain.lead, loss.lead) };
    }),
  );
}

function isSlip(balance: Balance, pair: Pair): boolean {
  const { loss, gain, from, to, ratio, lost, gained } = pair;
  if (!isAlike(pair)) return isWrongKinetics(balance, pair);
  if (!needsOwn(loss.lead)) return false;
  if (lacksPopulationSize(balance, pair)) return true;
  if (!balance.canReceive(from, to) || isOffspring(balance, pair) || isChangeOfUnits(balance, pair)) return false;
  if (lost && gained) return !isLumpSum(balance, pair);
  if (lost ?? gained) return lost !== undefined && lost.power > 0;

  const exceeds = balance.size(gain.terms) > WHOLE * balance.size(loss.terms);
  if (isSame(1, numberOf(ratio))) {
    // A control that keeps people from being infected leaves them susceptible.
    const { controls } = balance.graph.model;
    const isControlled = termsOf([loss, gain]).some(({ factors }) =>
      factors.some(({ base }) => controls.some(({ name }) => base.symbols.has(name))),
    );
    return exceeds || (isContact(pair) && isControlled && balance.isHost(to));
  }
  // Where rates are bare numbers, a decimal point may slip: 0.01·I for 0.1·I.
  const isMiscopied =
    loss.lead.constants.length === 0 && (isContact(pair) || (isSame(0.1, numberOf(ratio)) && balance.isRecovered(to)));
  return balance.isHost(to) && numberOf(ratio) < SMALLEST_YIELD && (exceeds || isMiscopied);
}

/** The two ends have one rate constant, which is seldom by chance, and differ in a compartment or a function of them. */
function isWrongKinetics(balance: Balance, pair: Pair): boolean {
  const { loss, gain, from, to, lost, gained } = pair;
  const differing = [lost, gained].filter((factor) => factor !== undefined);
  if (!differing.every(({ base }) => balance.graph.equations.compartmentsIn(base).length > 0)) return false;
  if (isContact(pair) && differing.every(({ base, power }) => power < 0 && balance.graph.equations.isTotal(base)))
    return true;
  // A function of the state that only the gain has is a fraction that varies.
  if (differing.some(({ base, power }) => power < 0 || base.expr.kind !== 'symbol'))
    return (
      lost !== undefined &&
      lost.power * (gained ?? lost).power > 0 &&
      balance.canReceive(from, to) &&
      !isOffspring(balance, pair)
    );

  // Unrelated rates have a round number in common more easily than a name.
  const isCommonplace = numberOf(loss.lead) === -1 || gain.kinetics.reactants.length === 0;
  if (loss.lead.constants.length === 0 && (isCommonplace || !balance.canReceive(from, to))) return false;
  const isReceiver = balance.holdsPeople(to) || (balance.isInfected(to) && !balance.isReservoir(to));
  if (lost) return (isReceiver || balance.graph.counters.has(to)) && (gained !== undefined || needsOwn(loss.lead));
  // The loss lacks either its own compartment or the infectious one.
  return (
    isReceiver &&
    (needsOwn(loss.lead) ? balance.isInfected(to) && !balance.isInfected(from) : gain.kinetics.reactants.includes(from))
  );
}

/** Whether just one end of an infection is divided by the number of people, where no compartment is a fraction. */
function lacksPopulationSize(balance: Balance, pair: Pair): boolean {
  const { from, to, ratio, lost, gained } = pair;
  const divisor = lost ?? gained;
  if (!isContact(pair) || ratio.factors.length !== 1 || divisor?.power !== -1) return false;
  const valueOf = evaluateInputs(inputsOf(balance.graph.model), new Map());
  const levels = distinct([from, to].flatMap(balance.familyOf)).map((i) => valueOf(balance.nameOf(i)));
  const error = sumOf(levels) / balance.size([termOf(divisor.base)]) - 1;
  return Math.abs(error) < POPULATION_TOLERANCE && levels.every((level) => level === 0 || level >= 1);
}

/** The uninfected grow on what they meet, and an earlier stage gains the young of a later one. */
function isOffspring(balance: Balance, pair: Pair): boolean {
  const { gain, from, to } = pair;
  if (needsOwn(gain.lead)) return !(balance.hasInfection ? balance.isInfected(to) : balance.isHost(to));
  if (isContact(pair)) return !balance.isInfected(to) && !balance.isHost(to);
  if (isRelated(pair) || !balance.leadsTo(to, from)) return false;
  const isReturn = !balance.isInfected(to) && (balance.isInfected(from) || balance.graph.aftermath.includes(from));
  const hasOtherParent = [...balance.gains, ...balance.births].some(
    (other) => other !== gain && other.compartment === to && other.kinetics.reactants.length > 0,
  );
  return !isReturn || hasOtherParent;
}

/** One flux over two volumes, an exchange in both directions, or a move between fractions of two groups. */
function isChangeOfUnits(balance: Balance, pair: Pair): boolean {
  const { from, to, lost, gained } = pair;
  if (isRelated(pair) && [lost, gained].every((factor) => factor && factor.power < 0)) return true;
  const isExchange = balance.gains.some(
    ({ compartment, kinetics }) => compartment === from && kinetics.linearIn === to,
  );
  const isFraction = (i: number) => balance.entries.some((entry) => entry.compartment === i && isSaturating(entry));
  return !isContact(pair) && (isExchange || [from, to].every(isFraction));
}

/** Whether the loss may be a sum of rates under a name of its own, or the gain a yield under one. */
function isLumpSum(balance: Balance, pair: Pair): boolean {
  const { loss, from, to, gained } = pair;
  const exits = balance.losses.filter(
    ({ compartment, kinetics }) => compartment === from && kinetics === loss.kinetics,
  );
  const arrivals = balance.gains.filter(
    ({ compartment, kinetics }) => kinetics === loss.kinetics && balance.holdsPeople(compartment),
  );
  const fraction = balance.size(termsOf(arrivals)) / balance.size(termsOf(exits));
  if (isSame(1, fraction) || (fraction >= SMALLEST_YIELD && !balance.isHost(to))) return true;
  if (fraction > 1 || isContact(pair)) return false;
  // Where the others die and this one seems not to, its deaths are in the sum.
  const dying = balance.entries.flatMap((entry) => (!entry.isGain && balance.isDeath(entry) ? entry.compartment : []));
  if (!dying.includes(from) && balance.familyOf(from).some((i) => dying.includes(i))) return true;
  // It may hold deaths from the disease, unless other exits are listed or the gain's name is copied from elsewhere.
  const isCopied = balance.entries.some(
    ({ kinetics, lead }) => kinetics !== loss.kinetics && kinetics.linearIn !== to && gained && divides([gained], lead),
  );
  return exits.length === 1 && !isCopied && (balance.isInfected(from) || !balance.hasInfection);
}

/** Each loss with the gains that are a constant times it, and that constant. */
function branchesOf(
  losses: readonly Entry[],
  gains: readonly Entry[],
): Map<Entry, { gain: Entry; fraction: Term[] }[]> {
  const alike = groupBy(
    losses.toSorted((a, b) => b.lead.factors.length - a.lead.factors.length),
    ({ kinetics }) => [kinetics],
  );
  const branches = gains.flatMap((gain) => {
    const loss = alike
      .get(gain.kinetics)
      ?.find(
        ({ compartment, lead }) =>
          compartment !== gain.compartment && lead.constants.length > 0 && divides(lead.factors, gain.lead),
      );
    if (!loss) return [];
    const whole = loss.terms.map(negated);
    const fraction =
      whole.length === 1 ? gain.terms.map((term) => over(term, whole[0])) : exactQuotient(gain.terms, whole);
    return fraction ? { loss, gain, fraction } : [];
  });
  return groupBy(branches, ({ loss }) => [loss]);
}

/** A loss that is split into fractions which add up to more than 1, or which look like p and 1 - p and are not. */
export function unevenFractions(balance: Balance): Finding[] {
  const { graph, entries } = balance;
  const losses = entries.filter((entry) => !entry.isGain && needsOwn(entry.lead) && !balance.isDeath(entry));
  const gains = entries.filter(
    (entry) =>
      entry.isGain && !balance.births.has(entry) && (balance.isInfected(entry.compartment) || !needsOwn(entry.lead)),
  );
  const open = new Set(balance.gains);
  const rivals = [...groupBy(gains, ({ kinetics }) => [kinetics]).values()].filter(({ length }) => length > 1).flat();
  return [...branchesOf(losses, rivals)].flatMap(([loss, all]) => {
    // A multiple above 1 is a yield, and one with a divisor is in other units.
    const isFraction = (terms: Term[]) =>
      balance.size(terms) <= 1 && terms.every(({ factors }) => factors.every(({ power }) => power > 0));
    const branches = all.filter(
      ({ gain, fraction }) => balance.canReceive(loss.compartment, gain.compartment) && isFraction(fraction),
    );
    const [arrivals, fractions] = [branches.map(({ gain }) => gain), branches.map(({ fraction }) => fraction)];
    const total = balance.size(fractions.flat());
    // A complex of molecules may yield two whole parts, but a host cannot.
    const culprit =
      arrivals.findLast((gain) => open.has(gain)) ??
      arrivals.findLast(({ compartment }) => balance.isHost(compartment));
    if (!culprit || (areMeantAsComplements(fractions) ? isSame(1, total) : total <= WHOLE)) return [];
    const receivers = distinct(arrivals.map(({ compartment }) => balance.nameOf(compartment)));
    return {
      range: placeOf(graph, culprit).range,
      problem: problems.unevenFractions(placeOf(graph, loss), receivers, total),
    };
  });
}

/** Two fractions, p and 1 - q, or twice the same. */
function areMeantAsComplements(fractions: readonly Term[][]): boolean {
  const hasOneName = (terms: readonly Term[]) => terms.flatMap(({ factors }) => factors).length === 1;
  if (fractions.length !== 2 || !fractions.every(hasOneName)) return false;
  return fractions[0].length !== fractions[1].length || sumKey(fractions[0]) === sumKey(fractions[1]);
}
