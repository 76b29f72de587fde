import { multiplyOut, sizeOf } from '../../algebra/factorise';
import { combine, isNegative, keyOf, negated, over, times, type Base, type Term } from '../../algebra/terms';
import { printDerived } from '../../algebra/write';
import type { Difference } from '../../diagnostics/catalogue/claims';
import type { Expr } from '../../expression/expression';
import type { Hamiltonian } from '../derivation/hamiltonian';

/** A difference with more terms or names than this tells less than the right expression does. */
const MOST_TERMS = 3;
const MOST_NAMES = 18;

/** How the claim differs from the right expression, if that is short. It is exact algebra, not a guess from numbers. */
export function differenceOf(hamiltonian: Hamiltonian, claimed: Expr, right: Expr): Difference | undefined {
  const { algebra } = hamiltonian;
  const bodyOf = ({ expr }: Base) =>
    expr.kind === 'named' && expr.args[0].kind !== 'number' ? algebra.termsOf(expr.args[0]) : undefined;
  // N stays N for as long as that works, since it cancels against 1/N only so.
  const openings = [
    (base: Base) => base.terms,
    (base: Base) => base.terms ?? (bodyOf(base)?.length === 1 ? bodyOf(base) : undefined),
    (base: Base) => base.terms ?? bodyOf(base),
  ];
  for (const contentOf of openings) {
    const isOwnBody = (base: Base) => base.expr.kind === 'named' && base.expr.args[0].kind === 'table';
    const [have, want] = [claimed, right].map((expr) =>
      multiplyOut(algebra.termsOf(expr), (base) => (isOwnBody(base) ? undefined : contentOf(base))),
    );
    const difference =
      have && want && (factorBetween(hamiltonian, have, want) ?? termsBetween(hamiltonian, have, want));
    if (difference) return difference;
  }
  return undefined;
}

function factorBetween({ writer }: Hamiltonian, have: Term[], want: Term[]): Difference | undefined {
  if (have.length !== want.length) return undefined;
  const isFactor = (factor: Term) =>
    combine([...have, ...want.map((term) => negated(times(term, factor)))]).length === 0;
  const factor = have.map((term) => over(term, want[0])).find((each) => sizeOf([each]) <= 2 && isFactor(each));
  return factor && { lacking: [], extra: [], wrongSign: [], factor: printDerived(writer.term(factor)) };
}

function termsBetween({ collector, writer }: Hamiltonian, have: Term[], want: Term[]): Difference | undefined {
  const keysOf = (terms: Term[]) => new Set(terms.map(({ factors }) => keyOf(factors)));
  const unmatched = (terms: Term[], others: Term[]) => {
    const differing = keysOf(combine([...terms, ...others.map(negated)]));
    return terms.filter(({ factors }) => differing.has(keyOf(factors)));
  };
  const [extra, lacking] = [unmatched(have, want), unmatched(want, have)];
  const notOpposite = keysOf(combine([...extra, ...lacking]));
  const isOpposite = ({ factors }: Term) => !notOpposite.has(keyOf(factors));
  const groups = [
    lacking.filter((term) => !isOpposite(term)),
    extra.filter((term) => !isOpposite(term)),
    lacking.filter(isOpposite),
  ].map((terms) => collector.collect(terms));
  const all = groups.flat();
  if (all.length === 0 || all.length > MOST_TERMS || sizeOf(all) > MOST_NAMES) return undefined;
  const print = (term: Term) => printDerived(writer.term(term));
  return {
    lacking: groups[0].map(print),
    extra: groups[1].map(print),
    wrongSign: groups[2].map((term) => print(isNegative(term) ? negated(term) : term)),
  };
}
