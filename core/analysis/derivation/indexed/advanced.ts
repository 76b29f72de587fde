/** The advanced terms of ../delays.ts, with indices. */
import { isZero, multiply, negate, ONE, symbol, ZERO, type Expr } from '../../../expression/expression';
import { substitute, symbolsOf } from '../../../expression/traverse';
import { derivativeOfTerms } from '../../../model/written/derivative';
import type { IndexedTerm } from '../../../model/written/terms';
import type { Shape } from '../../../model/written/written-model';
import { shiftsOf, VARIATION } from '../shifts';
import type { Templates } from './templates';

/**
 * ∂H/∂x(t) + Σ χ(t) ∂H/∂x_τ(t + τ). Each term of the variation of H holds δx at one time, which tells its τ. The terms
 * keep their `delay`s, so that their indices can still be renamed.
 */
export function advancedSlope(templates: Templates, terms: readonly IndexedTerm[], shape: Shape): IndexedTerm[] {
  const { written, definitionOf, problem } = templates;
  const shifts = shiftsOf(problem.model);
  const timed = (value: Expr): Expr => {
    const [opened] = shifts.opened([value]);
    const variation = [...symbolsOf([opened])].find((name) => shifts.bare(name) === VARIATION) ?? VARIATION;
    const offset = shifts.meaningOf(variation)?.offset ?? ZERO;
    const [slope] = substitute([opened], new Map([[variation, ONE]]));
    return shifts.closed(isZero(offset) ? slope : multiply(shifts.window(offset), shifts.later(slope, negate(offset))));
  };
  const varied = derivativeOfTerms(written, terms, shape.symbol, shape.indices, definitionOf, symbol(VARIATION));
  return varied.map((term) => ({ ...term, value: timed(term.value) }));
}
