import { factorOut, sizeOf } from '../../algebra/factorise';
import { Algebra, over, times } from '../../algebra/terms';
import { rolesIn, Writer } from '../../algebra/write';
import { symbol, type Expr } from '../../expression/expression';
import { inlineNames, substitute, symbolsOf } from '../../expression/traverse';
import type { Claim, Model } from '../../model/model';
import { Partials } from '../derivation/partials';
import { formulaOf } from '../reproduction/formula/formula';
import { sensitivityOf } from '../reproduction/sensitivity';
import type { Sample } from './threshold-samples';

/** In names and numbers. A longer index tells less than its value. */
const LONGEST_INDEX = 60;

/** What the claim should say, where there is a closed form. */
export function rightFormula({ subject, name }: Claim, { scenario, reproduction }: Sample): Expr | undefined {
  const { form } = formulaOf({ scenario, reproduction, balanced: sensitivityOf(scenario, reproduction).balanced });
  const found = subject === 'diseaseFree' ? form?.diseaseFree.get(name) : form?.r0;
  if (!found) return undefined;
  const [expr] = inlineNames([found]);
  // A level without a closed form stands for itself, which would make the claim say nothing.
  if (subject === 'diseaseFree') return symbolsOf([expr]).has(name) ? undefined : expr;
  return subject === 'r0' ? expr : indexOf(expr, name, scenario.model);
}

/** (P/R0)·∂R0/∂P, through the parameters that are defined from P. */
function indexOf(r0: Expr, parameter: string, model: Model): Expr | undefined {
  const followers = new Map<string, Expr>();
  for (const { name, value } of model.evaluationOrder.parameters) {
    const [expr] = substitute(inlineNames([value.expr]), followers);
    if (symbolsOf([expr]).has(parameter)) followers.set(name, expr);
  }
  const [algebra, writer] = [new Algebra(), new Writer(rolesIn(model))];
  const terms = algebra.termsOf(substitute([r0], followers)[0]);
  const slope = factorOut(algebra, new Partials(algebra, writer, parameter).ofSum(terms));
  const index = over(times(algebra.termsOf(symbol(parameter))[0], slope), factorOut(algebra, terms));
  return sizeOf([index]) <= LONGEST_INDEX ? writer.term(index) : undefined;
}
