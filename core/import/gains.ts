/**
 * What drives each gain, and who pays for it. The flow graph needs the infected marked and the values known. This reads the
 * same terms with neither, as an import may give every parameter the value 1.
 */
import { combine, isNegative, keyOf, numberOf, powerOf, type Factor, type Term } from '../algebra/terms';
import { groupBy, memoised } from '../collections';
import { evaluate } from '../expression/evaluate';
import { RateTerms, type Kinetics, type RateTerm } from '../flows/rate-terms';
import { write } from '../flows/written-rates';
import type { Model } from '../model/model';
import { evaluateInputs, inputsOf } from '../model/values';

/** The terms of one derivative that have one kinetic factor. */
export interface Rate {
  readonly compartment: number;
  readonly kinetics: Kinetics;
  readonly terms: readonly RateTerm[];
}

export interface Gain extends Rate {
  /** For a contact, such as β·S·I: its factors that lose by it. */
  readonly susceptibles: readonly number[];
  /** Its other factors. A virus may be lost with the cell that it enters, and then both count. */
  readonly drivers: readonly number[];
}

export class Gains {
  readonly all: readonly Gain[];
  readonly losses: readonly Rate[];
  /** By compartment. */
  readonly terms: readonly (readonly RateTerm[])[];
  private readonly gainsOf: Map<number | Kinetics, Gain[]>;
  private readonly lossesOf: Map<string | Kinetics, Rate[]>;

  constructor(model: Model) {
    // With every compartment marked, a kinetic factor's agents are all that stand in its numerator.
    const compartments = model.compartments.map((each) => ({ ...each, infected: true }));
    const equations = new RateTerms({ ...model, compartments }, new Map());
    this.terms = equations.terms.map((own) => withoutFeedback(withDoseResponses(own)));
    const rates = this.terms.flatMap((own, compartment) =>
      Array.from(
        groupBy(own, ({ kinetics }) => [kinetics]),
        ([kinetics, terms]): Rate => ({ compartment, kinetics, terms }),
      ),
    );
    this.losses = rates.filter((rate) => factorsOf(rate).includes(rate.compartment) && leading(rate).some(isNegative));
    this.lossesOf = groupBy(this.losses, (rate) => [shapeOf(rate), rate.kinetics]);

    // In a burst of (b - 1)·δ·B·P only the value of b tells the sign.
    const valueOf = evaluateInputs(inputsOf(model), new Map());
    const sizeOf = ({ terms }: Rate) => evaluate(write(equations, terms.map(rateConstant)), valueOf);
    const isGain = (rate: Rate) =>
      !leading(rate).every(isNegative) || (!rate.terms.every(isNegative) && sizeOf(rate) > 0);
    const gains = rates.filter(isGain);
    const recruited = new Set(gains.flatMap((rate) => (factorsOf(rate).length === 0 ? rate.compartment : [])));
    this.all = gains.map((rate) => {
      const factors = factorsOf(rate);
      const losing = factors.length > 1 ? (this.lossesOf.get(shapeOf(rate)) ?? []) : [];
      const susceptibles = losing.map(({ compartment }) => compartment).filter((i) => i !== rate.compartment);
      const others = factors.filter((i) => !susceptibles.includes(i));
      // One that never runs out, such as a contact rate with an equation of its own, only sets the pace.
      const drivers = [others.filter((i) => !recruited.has(i)), others].find(({ length }) => length > 0) ?? factors;
      return { ...rate, susceptibles, drivers };
    });
    this.gainsOf = groupBy(this.all, ({ compartment, kinetics }) => [compartment, kinetics]);
  }

  into(compartments: Iterable<number>): Gain[] {
    return [...compartments].flatMap((i) => this.gainsOf.get(i) ?? []);
  }

  /** Whether one of the payers loses just what arrives, here or in all the branches together. */
  isPaidBy(gain: Gain, isPayer: (compartment: number) => boolean): boolean {
    const branches = (this.gainsOf.get(gain.kinetics) ?? []).flatMap(({ terms }) => terms);
    const cancels = (...terms: Term[]) => combine(terms).length === 0;
    const pays = ({ compartment, terms }: Rate) =>
      isPayer(compartment) &&
      compartment !== gain.compartment &&
      (combine([...terms, ...branches]).length === 0 ||
        gain.terms.some((own) => terms.some((lost) => cancels(own, lost))));
    return this.lossesOf.get(gain.kinetics)?.some(pays) ?? false;
  }
}

const rateConstant = ({ coefficient, constants }: RateTerm): Term => ({ coefficient, factors: constants });

/** Whether two terms have opposite rate constants. */
export const areOpposite = (a: RateTerm, b: RateTerm): boolean =>
  numberOf(a) === -numberOf(b) && keyOf(a.constants) === keyOf(b.constants);

/** The compartments without which a rate is 0. Of (I + A)^p it takes both. */
function factorsOf({ kinetics: { reactants, agents, factors } }: Rate): readonly number[] {
  return factors.some(({ base, power }) => power > 0 && base.terms) ? agents : reactants;
}

/** Equal for a loss and the gain that it feeds, even after a delay or in other units. */
const shapeOf = (rate: Rate): string =>
  factorsOf(rate)
    .toSorted((a, b) => a - b)
    .join();

const hasConstantsOf = (term: RateTerm, { constants }: RateTerm): boolean =>
  constants.every(({ base, power }) => powerOf(term, base) === power);

/** The terms that are no corrections of others, as -u·β is of β. */
const leading = memoised(({ terms }: Rate): RateTerm[] => {
  const corrects = (term: RateTerm, other: RateTerm) =>
    other.constants.length < term.constants.length && hasConstantsOf(term, other);
  const [negative, positive] = [terms.filter(isNegative), terms.filter((term) => !isNegative(term))];
  return terms.filter((term) => !(isNegative(term) ? positive : negative).some((other) => corrects(term, other)));
});

const asContact = memoised((kinetics: Kinetics): Kinetics => ({ ...kinetics, reactants: kinetics.agents }));

/** S·(1 - exp(-q·I)) was multiplied out into two terms. Together they are a contact of S and I. */
function withDoseResponses(terms: readonly RateTerm[]): RateTerm[] {
  const escapes = terms.filter(({ kinetics: { reactants, agents } }) => reactants.length === 1 && agents.length > 1);
  const joined = new Set<RateTerm>();
  const read = terms.map((term) => {
    const { linearIn } = term.kinetics;
    const escape = escapes.find((each) => each.kinetics.reactants[0] === linearIn && areOpposite(each, term));
    if (escape) joined.add(escape);
    return escape ? { ...term, kinetics: asContact(escape.kinetics) } : term;
  });
  return read.filter((term) => !joined.has(term));
}

/** In -(1 - P)·β·S·I, with a compartment P of those who take care, β·P·S·I lessens the contact and is no gain. */
function withoutFeedback(terms: readonly RateTerm[]): RateTerm[] {
  const contacts = groupBy(terms, ({ kinetics }) => (kinetics.reactants.length > 1 ? [keyOf(kinetics.factors)] : []));
  const lessens = (term: RateTerm, factor: Factor) =>
    contacts
      .get(keyOf(term.kinetics.factors.filter((each) => each !== factor)))
      ?.some((contact) => isNegative(contact) !== isNegative(term) && hasConstantsOf(term, contact));
  return terms.filter((term) => !term.kinetics.factors.some((factor) => lessens(term, factor)));
}
