/** Questions about a term's factors. */
import { distinct } from '../../collections';
import { printText } from '../../expression/print-text';
import { isCompartment, isVariable, keyOf, termExpr, type Factor, type Term } from '../reproduction/terms';

export const constantsOf = ({ factors }: Term): Factor[] => factors.filter((factor) => !isVariable(factor));
export const printSize = (term: Term): string =>
  printText(termExpr({ factors: term.factors, coefficient: Math.abs(term.coefficient) }));

/** The name of a factor that is a parameter, a control or a compartment. */
export const nameOf = ({ expr }: Factor): string | undefined =>
  expr.kind === 'symbol' || expr.kind === 'named' ? expr.name : undefined;

/** The name of p in a factor 1 - p. */
export function complementedName({ role, expr }: Factor): string | undefined {
  if (role !== 'share' || expr.kind !== '-') return undefined;
  const [whole, part] = expr.args;
  return whole.kind === 'number' && whole.value === 1 && part.kind === 'symbol' ? part.name : undefined;
}

/** The compartments that the term grows with: a total that it is divided by does not count. */
export const driversOf = ({ factors }: Term): number[] =>
  distinct(factors.flatMap(({ role, compartments }) => (role === 'plain' ? [...compartments] : [])));

/** The compartment X of a term that is a constant rate times X. */
export function soleDriverOf({ factors }: Term): number | undefined {
  const variable = factors.filter(isVariable);
  return variable.length === 1 && isCompartment(variable[0]) ? [...variable[0].compartments][0] : undefined;
}

/** Equal for terms with the same constant rate, whatever their sign and their compartments. */
export const rateKeyOf = (term: Term): string => `${Math.abs(term.coefficient)} ${keyOf(constantsOf(term))}`;

/** The factors of `term` that `other` lacks, counting repeats. */
export function factorsBeyond(term: Term, other: Term): Factor[] {
  const unmatched = other.factors.map(({ key }) => key);
  return term.factors.filter(({ key }) => {
    const at = unmatched.indexOf(key);
    if (at >= 0) unmatched.splice(at, 1);
    return at < 0;
  });
}
