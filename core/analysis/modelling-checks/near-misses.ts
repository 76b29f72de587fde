/** A loss that nothing receives, and a gain that nothing loses, which differ in one factor. */
import { groupBy } from '../../collections';
import { modellingProblems as problems } from '../../diagnostics/catalogue/modelling';
import type { Finding } from '../../diagnostics/diagnostic';
import { splitName } from '../../expression/latex-names';
import { isSame, keyOf, type Factor, type Term } from '../reproduction/terms';
import { rewritten } from './edits';
import { complementedName, factorsBeyond, nameOf } from './factors';
import type { Ledger } from './ledger';
import type { Posting } from './postings';
import { isSlip } from './slip-evidence';

interface Suspect {
  gain: Posting;
  /** The gain, or the flow of which it is the share p or 1 - p. */
  term: Term;
}

/** The factors, and each way to leave one out: terms that differ in one factor have one of these in common. */
const neighbourhoodOf = ({ factors }: Term): Set<string> =>
  new Set([keyOf(factors), ...factors.map((_, i) => keyOf(factors.toSpliced(i, 1)))]);

export function nearMisses(ledger: Ledger): Finding[] {
  const unmatched = unmatchedOf(ledger);
  const losses = unmatched.filter((posting) => posting.coefficient < 0);
  const lossesNear = groupBy(losses, neighbourhoodOf);
  const pairs = suspectsOf(ledger, unmatched).flatMap(({ gain, term }) => {
    const near = [...new Set([...neighbourhoodOf(term)].flatMap((key) => lossesNear.get(key) ?? []))];
    const others = near.filter((loss) => loss.compartment !== gain.compartment);
    if (term !== gain && others.some((loss) => keyOf(loss.factors) === keyOf(term.factors))) return [];
    return others
      .filter((loss) => isSame(term.coefficient, -loss.coefficient))
      .filter((loss) =>
        isSlip(ledger, { loss, gain, lost: factorsBeyond(loss, term).at(0), gained: factorsBeyond(term, loss).at(0) }),
      )
      .map((loss) => ({ loss, gain, isWhole: term === gain, rank: rankOf(ledger, loss, gain) }));
  });

  const paired = new Set<Posting>();
  return pairs
    .toSorted((a, b) => a.rank - b.rank)
    .flatMap(({ loss, gain, isWhole }) => {
      if (paired.has(loss) || paired.has(gain)) return [];
      paired.add(loss).add(gain);
      const lost = ledger.quote(loss);
      const fix = isWhole && ledger.isLoss(loss) ? rewritten(gain, lost.term) : undefined;
      // A loss that does not depend on its own compartment is the faulty one of the two.
      if (!ledger.isLoss(loss) && !loss.passage.flow) {
        const gained = ledger.quote(gain);
        return {
          range: loss.passage.range,
          problem: problems.nearMiss(lost, gained),
          fix: rewritten(loss, gained.term),
        };
      }
      return { range: gain.passage.range, problem: problems.nearMiss(lost, ledger.quote(gain)), fix };
    });
}

/** The leftovers, and the terms that balance only against the 1 of a leftover's 1 - u. */
function unmatchedOf(ledger: Ledger): Posting[] {
  const { leftovers } = ledger.balance;
  const counterparts = new Set(
    [...leftovers].flatMap(({ coefficient, factors }) =>
      factors.flatMap(({ role }, i) => (role === 'share' ? `${-coefficient} ${keyOf(factors.toSpliced(i, 1))}` : [])),
    ),
  );
  return ledger.postings.filter(
    (posting) =>
      leftovers.has(posting) ||
      (!isTransfer(posting) && counterparts.has(`${posting.coefficient} ${keyOf(posting.factors)}`)),
  );
}

const isTransfer = ({ passage: { flow } }: Posting): boolean => flow?.from !== undefined && flow.to !== undefined;

function suspectsOf(ledger: Ledger, unmatched: readonly Posting[]): Suspect[] {
  // Where two compartments take the same people, one of them may have been meant to take others.
  const contested = [...ledger.balance.copies]
    .filter(([gain]) => !isTransfer(gain) && ledger.holdsPeople(gain.compartment))
    .flatMap(([gain, rivals]) => (rivals.some(ledger.holdsPeople) ? gain : []));
  const gains = [...unmatched, ...contested].filter((posting) => posting.coefficient > 0);

  const shares = new Set(
    ledger.postings.flatMap(({ factors }) => factors.flatMap((each) => complementedName(each) ?? [])),
  );
  for (const { name } of ledger.model.controls) shares.delete(name);
  const isShare = (factor: Factor): boolean => shares.has(complementedName(factor) ?? nameOf(factor) ?? '');
  return gains.flatMap((gain) => {
    const whole = { coefficient: gain.coefficient, factors: gain.factors.filter((factor) => !isShare(factor)) };
    return (gain.factors.some(isShare) ? [gain, whole] : [gain]).map((term) => ({ gain, term }));
  });
}

/** The likeliest pairs come first: not deaths, in one age group or patch, and to a compartment with no other supply. */
function rankOf(ledger: Ledger, loss: Posting, gain: Posting): number {
  const groupOf = ({ compartment }: Posting): string => String(splitName(ledger.nameOf(compartment)).subscripts);
  const isSupplied = ledger.donorsOf(gain.compartment).length > 0;
  return 4 * Number(ledger.isDeath(loss)) + 2 * Number(groupOf(loss) !== groupOf(gain)) + Number(isSupplied);
}
