/** The theorem on the local stability of the disease-free state. */
import { routhHurwitz } from '../../analysis/theorems/stability/characteristic';
import { localStabilityOf, type LocalStability } from '../../analysis/theorems/stability/local-stability';
import { negate, symbol, type Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import type { Scenario } from '../../model/scenario';
import type { Block, Inline } from '../block';
import { paragraph, phrase, prose } from '../builders';
import { cite } from '../references';
import { likeGroups } from '../tables/groups';
import { matrixEquations } from '../thresholds/formula-sections';
import { DISEASE_FREE, maths, StabilitySetter } from './stability-setter';

const WHY_M_MATRIX = {
  triangular: 'in a suitable order it is triangular with a positive diagonal',
  columns:
    'in each diagonal block of its block-triangular form no column has a negative sum, and transfers lead from every column to one with a positive sum',
  minors: 'the diagonal blocks of its block-triangular form have positive leading principal minors',
};

export function localStabilityBlocks(scenario: Scenario, room: number): Block[] {
  const outcome = localStabilityOf(scenario);
  if ('reason' in outcome)
    return [paragraph(`Local stability of the disease-free state was not proved. ${outcome.reason}`)];
  const { linearisation, testOfV } = outcome.proof;
  const { states, infected, uninfected } = linearisation;
  const set = new StabilitySetter(scenario, linearisation, room);
  const [F, V] = ['F', 'V'].map((letter) => set.matrixName(letter));
  const difference = maths(`${F.latex} - ${V.latex}`, 'F - V');
  const radius = maths(`${set.R0.latex} = \\rho(${F.latex}${V.latex}^{-1})`, `${set.R0.text} = ρ(F V⁻¹)`);
  const names = (places: number[]) => set.names(places.map((k) => states[k]));
  const statement = prose`${set.hypotheses(outcome.assumptions)}${set.scope()} The disease-free state ${DISEASE_FREE}, where ${set.levels()}, is
    locally asymptotically stable if ${set.r0Is('<')}, and unstable if ${set.r0Is('>')}.`;
  const opening =
    uninfected.length > 0
      ? prose`The rates are smooth near ${DISEASE_FREE}, and the Jacobian there is block triangular. ${uninfectedBlock(outcome.proof, set)} The
          block of ${names(infected)} is ${difference}, with`
      : prose`The rates are smooth near ${DISEASE_FREE}, and the Jacobian there is ${difference}, with`;
  const proof = [
    opening,
    ...(likeGroups(scenario.model, infected, (k) => [states[k]]).length < infected.length
      ? [
          prose`${F} and ${V} the matrices of new infections and of transitions, whose entries were examined one by one.`,
        ]
      : [
          ...matrixEquations('local-stability-F', F, linearisation.F, set),
          ...matrixEquations('local-stability-V', V, linearisation.V, set),
          ...set.where('local-stability-subterms', linearisation.jacobian.flat()),
        ]),
    prose`No entry of ${F} is negative. ${V} is a nonsingular M-matrix: it has no positive entry off its diagonal,
      and ${WHY_M_MATRIX[testOfV]}. So all eigenvalues of ${difference} have negative real parts if ${radius} is below 1, and
      one is positive if it is above 1, by the proof of Theorem 2 of ${cite('vanDenDriessche2002')}.`,
  ];
  return [
    {
      kind: 'theorem',
      id: 'local-stability',
      title: 'Local stability of the disease-free state',
      statement: [statement],
      proof,
    },
  ];
}

function uninfectedBlock({ linearisation, factors }: LocalStability, set: StabilitySetter): Inline[] {
  const { states, uninfected } = linearisation;
  const names = (places: number[]) => set.names(places.map((k) => states[k]));
  const roots = factors.flatMap(({ coefficients }) => (coefficients?.length === 1 ? negate(coefficients[0]) : []));
  const once = [...new Map(roots.map((root): [string, Expr] => [printText(root), root])).values()];
  const clauses = [
    ...(once.length > 0 ? [prose`the negative eigenvalue${once.length > 1 ? 's' : ''} ${set.list(once)}`] : []),
    ...factors.flatMap(({ members, coefficients }) => {
      if (!coefficients)
        return prose`the eigenvalues of its part for ${names(members)}, which is minus a nonsingular M-matrix`;
      if (coefficients.length === 1) return [];
      const letter = set.free('a', 'b', 'c', 'A', 'B', 'C');
      const symbols = coefficients.map((_, k) => symbol(`${letter}_${k + 1}`));
      const values = symbols.flatMap((each, k) => [k > 0 ? ', ' : '', set.equality(each, coefficients[k])]);
      return prose`the roots of a monic polynomial with the coefficients ${values}, which meet the Routh-Hurwitz
        conditions ${set.list(routhHurwitz(symbols))}`;
    }),
  ];
  const all = clauses.flatMap(({ parts = [] }, k) => (k > 0 ? ['; and ', ...parts] : parts));
  const conclusion = roots.length < factors.length ? ' So all of these have negative real parts.' : '';
  return phrase`The spectrum of the block of ${names(uninfected)} consists of ${all}.${conclusion}`;
}
