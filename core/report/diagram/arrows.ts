import { rateTermsOf, typicalValues, type RateTerm } from '../../analysis/reproduction/rate-terms';
import { splitOf } from '../../analysis/reproduction/split';
import { isLoss, isSame, isVariable, keyOf, withoutFactors } from '../../analysis/reproduction/terms';
import { groupBy } from '../../collections';
import { evaluateAll } from '../../expression/evaluate';
import { negate, sum, type Expr } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Model } from '../../model/model';
import type { Range } from '../../text/range';

/** All that flows from one compartment to another, or in or out of the model. The ends are indices. */
export interface Arrow {
  from?: number;
  to?: number;
  rate: Expr;
  isInfection: boolean;
  isControlled: boolean;
  /** The flow or the equation that gives it. */
  range: Range;
}

/** Any level at which a control neither vanishes nor cancels a flow. */
const TYPICAL_CONTROL = 0.37;

/** The model as arrows, however it is written. Those at a compartment add up to its derivative. */
export function arrowsOf(model: Model): Arrow[] {
  const terms = rateTermsOf(model);
  const controls = new Set(model.controls.map(({ name }) => name));
  const isFresh = newInfectionTest(model);
  const sizes = new Map(terms.map((term) => [term.written, 0]));
  for (const { written } of terms) sizes.set(written, (sizes.get(written) ?? 0) + 1);

  /** A rate that is wholly in one arrow keeps the form that the user gave it. */
  const partsOf = (chosen: readonly RateTerm[]): Expr[] =>
    [...groupBy(chosen, ({ written }) => [written])].flatMap(([written, parts]) =>
      parts.length === sizes.get(written) ? [written.expr] : parts.map(({ expr }) => expr),
    );
  const arrow = (from: number | undefined, to: number | undefined, chosen: readonly RateTerm[]): Arrow => {
    const rate = sum(to === undefined ? partsOf(chosen).map(negate) : partsOf(chosen));
    const isControlled = [...symbolsOf([rate])].some((name) => controls.has(name));
    const isInfection = to !== undefined && chosen.some(isFresh);
    return { from, to, rate, isInfection, isControlled, range: placeOf(model, chosen[0], from, to) };
  };

  const transfers = terms.filter(({ source }) => source !== undefined);
  const pairs = groupBy(transfers, ({ source, compartment }) => [`${source ?? ''} ${compartment}`]);
  const leaving = groupBy(transfers, ({ source, written }) => (written.partner === undefined ? [source] : []));
  const loose = groupBy(terms, ({ source, written, compartment }) =>
    source === undefined && written.partner === undefined ? [compartment] : [],
  );
  const amounts = amountsOf(model, terms);
  const open = model.compartments.flatMap((_, i) => {
    const own = loose.get(i) ?? [];
    const hasBirths = own.some(({ coefficient }) => coefficient > 0);
    const isExit = ({ written, ...term }: RateTerm) =>
      written.kind === 'equation' ? isLoss(term, i) || !hasBirths : written.kind === 'outflow';
    const entries = own.filter((term) => !isExit(term));
    const exits = unaccounted(own.filter(isExit), leaving.get(i) ?? [], amounts);
    return [
      ...(entries.length > 0 ? [arrow(undefined, i, entries)] : []),
      ...(exits.length > 0 ? [arrow(i, undefined, exits)] : []),
    ];
  });
  return [...Array.from(pairs.values(), (chosen) => arrow(chosen[0].source, chosen[0].compartment, chosen)), ...open];
}

function amountsOf(model: Model, terms: readonly RateTerm[]): Map<RateTerm, number> {
  const controls = new Map(model.controls.map(({ name }, i) => [name, TYPICAL_CONTROL / (1 + i / 7)]));
  const values = evaluateAll(
    terms.map(({ expr }) => expr),
    (name) => controls.get(name) ?? typicalValues(model)(name),
  );
  return new Map(terms.map((term, k) => [term, values[k]]));
}

/** The losses that arrive nowhere. Where a transfer is only part of a loss, both stay, and partly cancel. */
function unaccounted(losses: RateTerm[], transfers: RateTerm[], amounts: Map<RateTerm, number>): RateTerm[] {
  const total = (terms: readonly RateTerm[]) => terms.reduce((all, term) => all + (amounts.get(term) ?? NaN), 0);
  const cancel = (lost: readonly RateTerm[], gained: readonly RateTerm[]) =>
    gained.length > 0 && isSame(total(lost), -total(gained));
  const left = new Set([...losses, ...transfers]);
  const settle = (lost: readonly RateTerm[], gained: readonly RateTerm[]) => {
    if (cancel(lost, gained)) for (const term of [...lost, ...gained]) left.delete(term);
  };
  const remaining = (terms: readonly RateTerm[]) => terms.filter((term) => left.has(term));
  const coreOf = ({ factors }: RateTerm) => factors.filter((factor) => factor.role !== 'share' || isVariable(factor));

  const groups = [...groupBy(losses, (term) => [keyOf(coreOf(term))]).values()];
  for (const group of groups.sort((a, b) => coreOf(b[0]).length - coreOf(a[0]).length)) {
    const matching = () => remaining(transfers).filter(({ factors }) => withoutFactors(factors, coreOf(group[0])));
    settle(group, matching());
    for (const loss of remaining(group)) {
      settle(
        [loss],
        matching().filter(({ factors }) => withoutFactors(factors, loss.factors)),
      );
    }
  }
  // Amounts at one state say nothing of a term that is switched off there.
  if (total(remaining(losses)) !== 0) settle(remaining(losses), remaining(transfers));
  return [...left];
}

function newInfectionTest(model: Model): (term: RateTerm) => boolean {
  const { newTerms, isOverridden } = splitOf(model);
  const fresh = new Set(newTerms);
  if (!isOverridden) return (term) => fresh.has(term);
  return ({ compartment, factors }) =>
    newTerms.some((given) => given.compartment === compartment && withoutFactors(factors, given.factors));
}

function placeOf({ compartments, flows }: Model, { written }: RateTerm, from?: number, to?: number): Range {
  const owner = compartments[written.compartment];
  if (written.kind === 'equation') return (owner.equation ?? owner).range;
  const nameOf = (i?: number) => (i === undefined ? undefined : compartments[i].name);
  const flow = flows.find((each) =>
    written.kind === 'inflow'
      ? each.to === owner.name && each.rate.expr === written.expr
      : each.from === nameOf(from) && each.to === nameOf(to),
  );
  return (flow?.rate ?? owner).range;
}
