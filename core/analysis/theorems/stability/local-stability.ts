/**
 * The disease-free state is locally asymptotically stable for R0 < 1 and unstable for R0 > 1 (van den Driessche and
 * Watmough, 2002, Theorem 2). The Jacobian there is [F − V, 0; J₃, J₄], and the proof needs F ≥ 0, that V is a
 * nonsingular M-matrix, and that the eigenvalues of J₄ have negative real parts. It needs no formula for R0.
 */
import { negated, type Term } from '../../../algebra/terms';
import { memoised } from '../../../collections';
import { symbol, type Expr } from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { inlineNames } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import { reachable } from '../../../numerics/graph';
import { listInWords } from '../../../text/list';
import { isNothing } from '../../reproduction/formula/fractions';
import { eliminate, part, transposed, type Matrix } from '../../reproduction/formula/generations';
import { resultOf, type Outcome } from '../outcome';
import { blocksOf, checkFactors, factorsOfBlock, HIGHEST_ROUTH_HURWITZ, opposite } from './characteristic';
import { routhHurwitz, type Factor } from './characteristic';
import { linearisationsOf, quote, type Linearisation } from './linearisation';
import { keptWhileSignsStay, Unshown, Workspace } from './workspace';

/**
 * Why a matrix with no positive entry off its diagonal is a nonsingular M-matrix (Berman and Plemmons, 1994, chapter 6):
 * it is triangular with a positive diagonal; or each diagonal block is weakly chained diagonally dominant by columns;
 * or each has positive leading principal minors.
 */
export type MMatrixTest = 'triangular' | 'columns' | 'minors';

export interface LocalStability {
  linearisation: Linearisation;
  testOfV: MMatrixTest;
  /** Of J₄. One without coefficients is minus a nonsingular M-matrix, and the others pass the Routh-Hurwitz test. */
  factors: Factor[];
}

type InfectedBlock = Omit<LocalStability, 'factors'> & { assumptions: readonly Expr[] };

/** That F ≥ 0 and V is a nonsingular M-matrix, so that F − V is stable exactly when R0 < 1. */
export const infectedBlockOf = keptWhileSignsStay((linearisation: Linearisation, scenario, readings): InfectedBlock => {
  const space = new Workspace(linearisation, scenario.valueOf, readings);
  const names = linearisation.infected.map((k) => linearisation.states[k]);
  for (const entry of space.readMatrix(linearisation.F).flat())
    space.require(entry, () => `The entry ${quote(space.write(entry))} of F was not shown to be at least 0.`, false);
  const testOfV = showMMatrix(space.readMatrix(linearisation.V), names, space, 'V');
  return { linearisation, testOfV, assumptions: space.assumptions };
});

export function localStabilityAt(linearisation: Linearisation, scenario: Scenario): Outcome<LocalStability> {
  const infected = infectedBlockOf(linearisation, scenario);
  return 'reason' in infected ? infected : withUninfectedBlock(infected, scenario);
}

const withUninfectedBlock = keptWhileSignsStay(
  (infected: InfectedBlock, scenario, readings): Outcome<LocalStability> => {
    const { linearisation } = infected;
    const { states, uninfected, jacobian } = linearisation;
    const space = new Workspace({ ...linearisation, assumptions: infected.assumptions }, scenario.valueOf, readings);
    const J = space.readMatrix(jacobian);
    const factors = blocksOf(part(J, uninfected))
      .map((block) => block.map((k) => uninfected[k]))
      .flatMap((members) => stableFactors(J, members, states, space));
    checkFactors(factors, jacobian, scenario.valueOf);
    return { proof: { linearisation, testOfV: infected.testOfV, factors }, assumptions: space.assumptions };
  },
);

export const localStabilityOf = memoised((scenario: Scenario): Outcome<LocalStability> => {
  const linearisations = linearisationsOf(scenario);
  return 'reason' in linearisations ? linearisations : localStabilityAt(linearisations[0], scenario);
});

function stableFactors(J: Matrix, members: number[], states: readonly string[], space: Workspace): Factor[] {
  const names = members.map((k) => states[k]);
  const M = opposite(part(J, members));
  const isLarge = members.length > HIGHEST_ROUTH_HURWITZ;
  const factors = isLarge ? [{ members }] : factorsOfBlock(J, members, space);
  const isShort = factors.every(({ coefficients }) => coefficients && coefficients.length <= 2);
  if (!isShort && hasSignsOfMMatrix(M, space) && isDominant(M, space)) return [{ members }];
  return factors.map(({ coefficients }) => {
    if (!coefficients) {
      showMMatrix(M, names, space, `Minus the Jacobian's block of ${listInWords(names)}`);
      return { members };
    }
    if (space.vanishes(coefficients[coefficients.length - 1])) {
      throw new Unshown(
        `The Jacobian has the eigenvalue 0 whatever R0 is, in its block of ${listInWords(names)}, as it has where the disease-free states form a continuum. So it cannot show asymptotic stability.`,
      );
    }
    const failure = () =>
      `The eigenvalues of the Jacobian's block of ${listInWords(names)} were not shown to have negative real parts.`;
    for (const gap of routhHurwitzGaps(coefficients, space)) space.require(gap(), failure);
    return { members, coefficients: coefficients.map((each) => space.write(each)) };
  });
}

/** For each Routh-Hurwitz condition, a way to work out the term that must be positive. */
export function routhHurwitzGaps(coefficients: readonly Term[], space: Workspace): (() => Term)[] {
  const variables = new Map(coefficients.map((term, k) => [`a(${k})`, term]));
  return routhHurwitz([...variables.keys()].map(symbol)).map(({ args }) => () => {
    const [left, right] = space.read(args, variables);
    return space.fractions.add([left, negated(right)]);
  });
}

const offDiagonal = (M: Matrix): Term[] =>
  M.flatMap((row, i) => row.filter((entry, j) => i !== j && !isNothing(entry)));

const hasSignsOfMMatrix = (M: Matrix, space: Workspace): boolean =>
  offDiagonal(M).every((entry) => space.shows(negated(entry), false));

/** No column has a negative sum, and from each a chain of transfers leads to one with a positive sum. */
function isDominant(M: Matrix, space: Workspace): boolean {
  const sums = transposed(M).map((column) => space.fractions.add(column));
  if (!sums.every((total) => space.shows(total, false))) return false;
  const leaking = [...sums.keys()].filter((j) => space.shows(sums[j]));
  if (leaking.length === M.length) return true;
  const sources = M.map((row, i) => [...row.keys()].filter((j) => j !== i && space.shows(negated(row[j]))));
  return reachable(sources, leaking).size === M.length;
}

function showMMatrix(M: Matrix, names: readonly string[], space: Workspace, title: string): MMatrixTest {
  const failure = (term: Term, sign: string) => () =>
    `${title} was not shown to be a nonsingular M-matrix, which needs ${quote(space.write(term))} ${sign} 0.`;
  for (const entry of offDiagonal(M)) space.require(negated(entry), failure(negated(entry), '≥'), false);
  const tests = blocksOf(M).map((members): MMatrixTest => {
    const block = part(M, members);
    if (members.length > 1 && isDominant(block, space)) return 'columns';
    if (block.some((row, k) => isNothing(row[k])))
      throw new Unshown(`${title} is singular: nobody leaves ${listInWords(members.map((k) => names[k]))}.`);
    for (const pivot of eliminate(space.fractions, block).pivots) space.require(pivot, failure(pivot, '>'));
    return members.length > 1 ? 'minors' : 'triangular';
  });
  return tests.includes('minors') ? 'minors' : tests.includes('columns') ? 'columns' : 'triangular';
}

export const plainText = (expr: Expr): string => printText(inlineNames([expr])[0]);

/** `theorems.locallyStable` */
export const localStabilityResult = (scenario: Scenario) =>
  resultOf(localStabilityOf(scenario), ({ linearisation: { diseaseFree, totals, counters } }) => ({
    diseaseFree: Object.fromEntries([...diseaseFree].map(([name, level]) => [name, plainText(level)])),
    /** Stability is among the states that keep these totals. */
    within: totals.map(({ quantity, total }) => `${plainText(quantity)} = ${plainText(total)}`),
    counters,
  }));
