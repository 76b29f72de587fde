/** The split x' = 𝓕 - 𝓥 of the infected compartments' equations (van den Driessche and Watmough, 2002). */
import { groupBy, memoised } from '../../collections';
import { negate, subtract, sum, ZERO, type Expr } from '../../expression/expression';
import type { Model } from '../../model/model';
import { expandRate, rateTermsOf, type RateTerm } from './rate-terms';
import { isLoss, isVariable, keyOf, withoutFactors, type Term } from './terms';

/** Its expressions are the model's own, with definitions kept by name. */
export interface Split {
  /** Indices into `model.compartments`. The lists below follow this one. */
  readonly infected: readonly number[];
  /** 𝓕: the rate of new infections. */
  readonly newInfections: readonly Expr[];
  /** 𝓥: the net rate of leaving by any other means. Importation is in neither. */
  readonly transitions: readonly Expr[];
  /** The terms that add up to 𝓕. */
  readonly newTerms: readonly RateTerm[];
  /** Whether `newInfections` in the file gives 𝓕. An infected compartment that it leaves out then has none. */
  readonly isOverridden: boolean;
}

export const splitOf = memoised((model: Model): Split => {
  const infected = model.compartments.flatMap((compartment, i) => (compartment.infected ? [i] : []));
  const isOverridden = model.compartments.some(({ newInfections }) => newInfections);
  return { infected, isOverridden, ...(isOverridden ? givenSplit : automaticSplit)(model, infected) };
});

type Halves = Pick<Split, 'newInfections' | 'transitions' | 'newTerms'>;

function givenSplit(model: Model, infected: readonly number[]): Halves {
  const newInfections = infected.map((i) => model.compartments[i].newInfections?.expr ?? ZERO);
  return {
    newInfections,
    transitions: infected.map((i, k) => subtract(newInfections[k], model.compartments[i].derivative)),
    newTerms: infected.flatMap((compartment, k) =>
      expandRate(model, { compartment, kind: 'inflow', expr: newInfections[k] }),
    ),
  };
}

function automaticSplit(model: Model, infected: readonly number[]): Halves {
  const byCompartment = groupBy(rateTermsOf(model), ({ compartment }) => [compartment]);
  const rows = infected.map((i) => {
    const terms = byCompartment.get(i) ?? [];
    const imported = new Set(terms.filter((term) => isImported(model, term)));
    const fresh = new Set(
      newInfectionsAmong(
        model,
        terms.filter((term) => !imported.has(term)),
      ),
    );
    const byRate = [...groupBy(terms, ({ written }) => [written]).values()];
    const part = (isChosen: (term: RateTerm) => boolean) =>
      byRate.flatMap((all) => asWritten(all, all.filter(isChosen)));
    return {
      newTerms: [...fresh],
      newInfections: sum(part((term) => fresh.has(term))),
      transitions: sum(part((term) => !fresh.has(term) && !imported.has(term)).map(negate)),
    };
  });
  return {
    newInfections: rows.map((row) => row.newInfections),
    transitions: rows.map((row) => row.transitions),
    newTerms: rows.flatMap((row) => row.newTerms),
  };
}

/** A rate that falls wholly on one side keeps the form that the user gave it. */
function asWritten(all: readonly RateTerm[], chosen: readonly RateTerm[]): Expr[] {
  return chosen.length === all.length ? [all[0].written.expr] : chosen.map(({ expr }) => expr);
}

/** The infected compartments that a term depends on, leaving out divisors such as N unless `withDivisors`. */
export function infectedIn({ compartments }: Model, { factors }: Term, withDivisors = true): number[] {
  const counted = factors.filter(({ role }) => withDivisors || role !== 'divisor');
  return [...new Set(counted.flatMap((factor) => [...factor.compartments]))].filter((i) => compartments[i].infected);
}

/** An inflow that needs nobody to be infected, though it may be shared among them, as in epsilon*S/N. */
function isImported(model: Model, term: RateTerm): boolean {
  return (
    term.written.kind !== 'outflow' &&
    infectedIn(model, term, false).length === 0 &&
    (term.coefficient > 0 || term.source !== undefined)
  );
}

/** The inflows that depend on an infected compartment and are not a transfer out of one. */
function newInfectionsAmong(model: Model, terms: readonly RateTerm[]): RateTerm[] {
  const isInfected = (i: number) => model.compartments[i].infected;
  const candidates = terms.filter(
    ({ written, source, factors }) =>
      written.kind !== 'outflow' &&
      !(source !== undefined && isInfected(source)) &&
      factors.some((factor) => [...factor.compartments].some(isInfected)),
  );
  const isInflow = (term: RateTerm) =>
    term.source !== undefined || term.written.kind === 'inflow' || !isLoss(term, term.compartment);
  const gains = candidates.filter((term) => term.coefficient > 0);
  // What arrives elsewhere has left, unless it only goes back to where the gain came from.
  const isCorrection = (term: RateTerm) =>
    gains.some((gain) => corrects(term, gain) && destinationsOf(model, term).every((each) => each === gain.source));
  return candidates.filter((term) => isInflow(term) || isCorrection(term));
}

function destinationsOf(model: Model, { compartment, factors }: RateTerm): number[] {
  return rateTermsOf(model)
    .filter((gain) => gain.source === compartment && keyOf(gain.factors) === keyOf(factors))
    .map((gain) => gain.compartment);
}

/** Whether a negative term only makes a gain smaller, as in beta*S*I - u*beta*S*I, and takes nobody out. */
function corrects(negative: Term, gain: Term): boolean {
  const variables = gain.factors.filter(isVariable);
  if (variables.length > 1) return withoutFactors(negative.factors, variables) !== undefined;
  return gain.factors.length > 1 && Boolean(withoutFactors(negative.factors, gain.factors)?.length);
}
