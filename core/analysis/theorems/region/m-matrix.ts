/** Nonsingular M-matrices in symbols (Berman and Plemmons, 1994, chapter 6), and the Lyapunov function that V⁻¹ gives. */
import { commonFactor, writtenLength } from '../../../algebra/factorise';
import { allOf, type Assumed, type Signs } from '../../../algebra/signs';
import { isZero, multiply, negate, ONE, subtract, sum, type Expr } from '../../../expression/expression';
import { inlineNames } from '../../../expression/traverse';
import { stronglyConnectedComponents } from '../../../numerics/graph';
import { inverse, isNothing, productOf } from '../../reproduction/formula/fractions';
import { eliminate } from '../../reproduction/formula/generations';
import { NoFormula } from '../../reproduction/formula/no-formula';

import type { SymbolicModel } from '../../symbolic-model';
import { translatorFor, type Matrix } from './guess';

const LARGEST_DETERMINANT = 5;
/** In names and numbers. */
const LONGEST_FUNCTION = 60;

/**
 * No entry off the diagonal is positive, and each irreducible block has positive column sums or positive leading minors.
 * `blockwise` allows any entries between the blocks, which still leaves every eigenvalue with a positive real part.
 */
export function mMatrixProof(
  matrix: Matrix,
  signs: Signs,
  extent: 'whole' | 'blockwise' = 'whole',
): Assumed | undefined {
  const links = matrix.map((row, i) =>
    row.flatMap((entry, j) => (i === j || isZero(entry) || signs.isZero(entry) ? [] : j)),
  );
  const proofs = stronglyConnectedComponents(links).map((members) => {
    const block = members.map((i) => members.map((j) => matrix[i][j]));
    const offDiagonal = members.flatMap((i) =>
      links[i].filter((j) => extent === 'whole' || members.includes(j)).map((j) => matrix[i][j]),
    );
    const minors = () => block.map((_, k) => signs.positive(determinant(block.slice(0, k + 1))));
    const dominant =
      allOf(block.map((_, j) => signs.positive(sum(block.map((row) => row[j]))))) ??
      (block.length <= LARGEST_DETERMINANT ? allOf(minors()) : undefined);
    return allOf([dominant, ...offDiagonal.map((entry) => signs.atLeastZero(negate(entry)))]);
  });
  return allOf(proofs);
}

/** Of the first columns, as many as there are rows. */
function determinant(rows: Matrix): Expr {
  const last = rows.length - 1;
  if (last < 0) return ONE;
  return sum(
    rows.flatMap((row, i) => {
      const term = isZero(row[last]) ? undefined : multiply(row[last], determinant(rows.toSpliced(i, 1)));
      return term ? [(last - i) % 2 === 0 ? term : negate(term)] : [];
    }),
  );
}

/** With b the column sums of F, scale·w = bᵀV⁻¹, if it is short and scale·wᵀ(F − V) = (R0 − 1)·bᵀ. That holds where F has rank one. */
export function lyapunovWeights({ scenario }: SymbolicModel, F: Matrix, V: Matrix, r0: Expr, signs: Signs) {
  const translator = translatorFor(scenario);
  const { fractions } = translator;
  const column = (matrix: Matrix, j: number) => matrix.map((row) => row[j]);
  const read = (exprs: readonly Expr[]) => translator.read(inlineNames(exprs));
  try {
    const sums = F.map((_, j) => fractions.add(read(column(F, j))));
    const transposed = V.map((_, j) => read(column(V, j)));
    const [solution] = eliminate(fractions, transposed, [sums]).solutions;
    if (solution.every(isNothing)) return undefined;
    const common = commonFactor(solution.filter((term) => !isNothing(term)));
    const [b, w, rest] = [sums, solution, solution.map((term) => productOf(term, inverse(common)))].map((terms) =>
      terms.map((term) => translator.write(term)),
    );
    if (writtenLength(sum(rest)) > LONGEST_FUNCTION) return undefined;
    const product = (matrix: Matrix, j: number) => sum(w.map((weight, i) => multiply(weight, matrix[i][j])));
    const holds = b.every(
      (entry, j) =>
        signs.isZero(subtract(product(V, j), entry)) && signs.isZero(subtract(product(F, j), multiply(r0, entry))),
    );
    return holds ? { scale: translator.write(common), w: rest } : undefined;
  } catch (error) {
    if (error instanceof NoFormula) return undefined;
    throw error;
  }
}
