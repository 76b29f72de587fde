import { namerOf } from '../../../analysis/new-names';
import { globalStabilityOf, type Comparison } from '../../../analysis/theorems/region/global-stability';
import { wallsOf } from '../../../analysis/theorems/region/invariant-region';
import { inequalityOf } from '../../../analysis/theorems/region/positivity';
import { distinct } from '../../../collections';
import { isZero, operation, symbol, ZERO } from '../../../expression/expression';
import { namesIn, symbolsOf } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import type { Block, Maths, Theorem } from '../../block';
import { inlineList, phrase, prose } from '../../builders';
import { cite } from '../../references';
import { likeGroups } from '../../tables/groups';
import { joined, maths, TheoremSetter } from '../setter';
import { boundsShown } from './invariant-region';

export function globalStabilityBlocks(scenario: Scenario, room: number): Block[] {
  const outcome = globalStabilityOf(scenario);
  const set = new TheoremSetter(scenario, room);
  if (!outcome.proof) return [set.failure('Global stability of the disease-free state', outcome)];
  const { region, infected, diseaseFree, conserved, comparisons, shortfall, uninfected, lyapunov } = outcome.proof;
  const { setting, divisors } = region.positivity;
  const totals = [...region.bounds, ...conserved]
    .map(({ total }) => total)
    .concat(comparisons.flatMap((each) => each.totals));
  const newName = namerOf(scenario.model, namesIn(totals));
  const [x, f, K, Q] = [
    ['x', 'z', 'u'],
    ['f', 'g', 'h'],
    ['K', 'Gamma', 'M'],
    ['Q', 'L', 'U'],
  ].map((wishes) => set.name(newName(...wishes)));
  // F and V are the matrices of the section on R0, and bold where the model has a V of its own.
  const [F, V] = ['F', 'V'].map((name): Maths => ({
    latex: newName(name) === name ? name : `\\mathbf{${name}}`,
    text: name,
  }));

  const starts = [
    ...wallsOf(region).map((wall) => set.of(inequalityOf(wall))),
    ...conserved.map(({ total, level }) => maths`${set.of(total)} = ${set.of(level)}`),
    ...divisors
      .filter((each) => !conserved.some(({ total }) => set.of(total).text === set.of(each).text))
      .map((each) => set.of(operation('>', each, ZERO))),
  ];
  const filled = [...diseaseFree].filter(([, { level }]) => !isZero(level));
  const levels = filled.map(([name, { mark, level }]) =>
    joined([set.name(name), ...distinct([mark, level]).map((each) => set.of(each))], ' = '),
  );
  const named = boundsShown(scenario, region.bounds);
  const unnamed = set.newNames(
    region.bounds
      .filter((bound) => !named.includes(bound) && conserved.some(({ total }) => total === bound.total))
      .map(({ total }) => total),
  );
  const alike = likeGroups(scenario.model, comparisons, (each) => [...symbolsOf(each.totals)]);
  const statement = prose`${set.hypothesis(setting.model, outcome.assumptions)}${unnamed.length > 0 ? phrase` Write ${inlineList(unnamed)}.` : []} If ${maths`${set.R0} < 1`}, the
    disease-free state, in which ${inlineList([...levels, filled.length > 0 ? 'all other compartments are' : 'all compartments are'])} 0, is
    globally asymptotically stable: it is stable${conserved.length > 0 ? ' for fixed totals' : ''}, and attracts every solution that starts with no compartment
    negative${starts.length > 0 ? phrase` and with ${inlineList(starts)}` : []}.${
      region.counters.length > 0
        ? phrase` This leaves out ${inlineList(region.counters.map((name) => set.name(name)))}, on which no rate depends.`
        : []
    }`;

  const comparisonBlocks = (
    { totals: sums, rates, levels: most, isExact }: Comparison,
    k: number,
  ): Theorem['proof'] => {
    const sign = isExact ? '=' : '≤';
    const names = set.newNames(sums.filter((each) => !named.some(({ total }) => total === each)));
    const results = inlineList(
      sums.map((total, j) =>
        isExact ? maths`${set.of(total)} = ${set.of(most[j])}` : maths`${set.of(total)} \le ${set.of(most[j])}`,
      ),
    );
    return [
      prose`On ${K}${names.length > 0 ? phrase`, with ${inlineList(names)}` : []},`,
      ...set.equations(
        `global-stability-bound-${k + 1}`,
        sums.map((total, j) => set.chain(set.rate(total), [sign, rates[j]])),
      ),
      prose`${sums.length > 1 ? 'The right sides form a stable, cooperative linear system, so by comparison' : 'For a solution that is bounded in both directions of time, this gives'} ${results} on ${K}.`,
    ];
  };
  const growth = maths`${x}' = (${F} - ${V})${x} - ${f}`;
  const entries = infected.map((name, k) =>
    set.chain({ latex: `{${f.latex}}_{${set.nameOf(name)}}`, text: `${f.text}_${name}` }, ['=', shortfall[k]]),
  );
  const extinction: Theorem['proof'] = lyapunov
    ? [
        prose`Following ${cite('shuai2013')}, take the Lyapunov function ${maths`${Q} = \mathbf{1}^{\top}${F}${V}^{-1}${x} \ge 0`}, that is,`,
        ...set.equations('global-stability-lyapunov', [set.chain(Q, ['=', lyapunov])]),
        prose`On ${K} it obeys ${maths`${Q}' \le (${set.R0} - 1)\,\mathbf{1}^{\top}${F}${x} \le 0`}. Where it stays constant, ${maths`${F}${x} = 0`},
          so ${maths`${x}' \le -${V}${x}`} and ${maths`${x} = 0`}. By the invariance principle of ${cite('lasalle1976')}, ${Q} thus tends to
          0 in both directions of time along each solution in ${K}. So it is 0 throughout, and ${maths`${x} = 0`} on ${K}.`,
      ]
    : [
        prose`Since ${maths`${set.R0} < 1`}, ${maths`${V} - ${F}`} is a nonsingular M-matrix too. So, in the manner of ${cite('shuai2013')},
          ${maths`${Q} = \mathbf{1}^{\top}(${V} - ${F})^{-1}${x}`} is a linear Lyapunov function with positive coefficients, and
          ${maths`${Q}' \le -\mathbf{1}^{\top}${x}`} on ${K}. It falls exponentially along solutions that are bounded for all real times,
          so ${maths`${x} = 0`} on ${K}.`,
      ];
  const withTotals =
    conserved.length > 0
      ? phrase` and ${inlineList(conserved.map(({ total, level }) => maths`${set.of(total)} = ${set.of(level)}`))}`
      : [];
  const settling: Theorem['proof'] =
    uninfected.size > 0
      ? [
          prose`With ${maths`${x} = 0`}${withTotals}, what is left of the model is`,
          ...set.equationsBy(
            'global-stability-uninfected',
            [...uninfected.keys()],
            [...uninfected].map(([name, rate]) => set.chain(set.rate(symbol(name)), ['=', rate])),
          ),
          prose`This is linear, and ${uninfected.size > 1 ? 'all its eigenvalues have negative real parts' : 'its slope is negative'}. Its only solution that is
            bounded for all real times is its equilibrium.`,
        ]
      : [];
  const proof = [
    prose`By ${{ ref: 'invariant-region', text: 'the theorem on the invariant region' }} the solution is bounded${
      divisors.length > 0
        ? phrase`, and ${set.list(divisors)} ${divisors.length > 1 ? 'stay' : 'stays'} away from 0${
            divisors.every((each) => conserved.some(({ total }) => setting.signs.isZero(operation('-', total, each))))
              ? ''
              : ', since recruitment is positive and the losses per head are bounded'
          }`
        : []
    }. So it exists for all time, and its ω-limit set ${K} is compact and consists of solutions that are bounded for all real times.`,
    ...alike.flatMap(([first], k) => comparisonBlocks(first, k)),
    ...(alike.length < comparisons.length ? [prose`The same holds in the other groups.`] : []),
    prose`The infected ${infected.length > 1 ? maths`${x} = (${joined(infected.map((name) => set.name(name)))})^{\top}` : maths`${x} = ${set.name(infected[0])}`} obey ${growth}, where ${F} and ${V}
      are the matrices for which ${set.R0} is the spectral radius of ${maths`${F}${V}^{-1}`}, and`,
    ...set.equationsBy('global-stability-shortfall', infected, entries),
    prose`So ${maths`${f} \ge 0`} on ${K}. Moreover ${maths`${F} \ge 0`}, and ${V} is a nonsingular M-matrix: none of its entries off the
      diagonal is positive, and its leading principal minors are.`,
    ...extinction,
    ...settling,
    prose`So ${K} is the disease-free state alone. That state is also stable, since its Jacobian is block triangular with
      ${maths`${F} - ${V}`}${uninfected.size > 0 ? ' and the matrix of this linear system' : ''} on the diagonal, and ${maths`${F} - ${V}`} is stable for ${maths`${set.R0} < 1`} by
      ${cite('vanDenDriessche2002')}.`,
  ];
  return [
    {
      kind: 'theorem',
      id: 'global-stability',
      title: 'Global stability of the disease-free state',
      statement: [statement],
      proof,
    },
  ];
}
