import { namerOf } from '../../../analysis/new-names';
import { attracts, invariantRegionOf, wallsOf, type Bound } from '../../../analysis/theorems/region/invariant-region';
import { inequalityOf } from '../../../analysis/theorems/region/positivity';
import { multiply, subtract, symbol, ZERO, type Expr } from '../../../expression/expression';
import { bracketed } from '../../../expression/print-latex';
import { printText } from '../../../expression/print-text';
import { symbolsOf } from '../../../expression/traverse';
import type { Scenario } from '../../../model/scenario';
import type { Block, Maths, Theorem } from '../../block';
import { inlineList, phrase, prose } from '../../builders';
import { cite } from '../../references';
import { abridged, likeGroups } from '../../tables/groups';
import { maths, TheoremSetter } from '../setter';

/** Among many groups with like bounds, the first stands for the others. */
export const boundsShown = ({ model, system }: Scenario, bounds: readonly Bound[]): Bound[] =>
  likeGroups(model, bounds, ({ kind, weights }) => [kind, ...Array.from(weights.keys(), (i) => system.states[i])]).map(
    ([first]) => first,
  );

export function invariantRegionBlocks(scenario: Scenario, room: number): Block[] {
  const outcome = invariantRegionOf(scenario);
  const set = new TheoremSetter(scenario, room);
  if (!outcome.proof) return [set.failure('Boundedness', outcome)];
  const { positivity, bounds, counters } = outcome.proof;
  const shown = boundsShown(scenario, bounds);
  const others = bounds.length - shown.length;
  const { model } = positivity.setting;
  const region = set.name(namerOf(scenario.model)('Omega', 'Gamma', 'D'));
  const walls = wallsOf(outcome.proof);
  const limits = [
    ...positivity.walls.filter(({ total }) => !bounds.some((bound) => bound.kind === 'wall' && bound.total === total)),
    ...shown,
  ];
  const rows = limits.map((each) =>
    set.chain(set.of(each.total), ['kind' in each && each.kind === 'constant' ? '=' : '≤', each.level]),
  );
  const names = set.newNames(limits.flatMap(({ total, level }) => [total, level]));
  const isAttracting = walls.length === 0 && bounds.every(attracts) && bounds.some(({ kind }) => kind === 'linear');
  const isFromStart = bounds.some(({ kind }) => kind === 'constant' || kind === 'nonincreasing');
  const start = walls.length > 0 ? phrase` and ${set.list(walls.map(inequalityOf))}` : [];

  const statement = [
    prose`${set.hypothesis(model, outcome.assumptions)} ${names.length > 0 ? phrase`Write ${inlineList(names)}. ` : []}The
      region ${region} in which no compartment is negative and`,
    ...set.equations('invariant-region-bounds', rows),
    prose`${others > 0 ? `with a like bound for each of ${others} more groups, ` : ''}is positively invariant${isFromStart ? ', for any initial totals' : ''}. Every solution that starts with no compartment negative${start}
      is bounded${isAttracting ? phrase`, and approaches ${region} if it exists for all time` : []}.${
        counters.length > 0
          ? phrase` This leaves out ${inlineList(abridged(scenario.model, counters).map((name) => set.name(name)))}, on which no rate depends.`
          : []
      }`,
  ];
  const proof = [
    prose`By ${{ ref: 'positivity', text: 'the theorem on positivity' }}, no compartment turns negative.`,
    ...shown.flatMap((bound, k) => argumentFor(bound, `invariant-region-${k + 1}`, set, model.states)),
    ...(others > 0 ? [prose`The same was shown for each of the other groups.`] : []),
  ];
  return [{ kind: 'theorem', id: 'invariant-region', title: 'Invariant region', statement, proof }];
}

function argumentFor(bound: Bound, id: string, set: TheoremSetter, states: readonly string[]): Theorem['proof'] {
  const [W, B] = [bound.total, bound.level].map((each) => set.of(each));
  const opening =
    bound.weights.size > 1 ? phrase`Adding the equations of the compartments in ${W} gives` : phrase`For ${W},`;
  const shown = (...steps: Parameters<TheoremSetter['chain']>[1][]) => [
    prose`${opening}`,
    ...set.equations(id, [set.chain(set.rate(bound.total), ['=', bound.rate], ...steps)]),
  ];
  const staysBelow = maths`${W}(t) \le \max\{${W}(0), ${B}\}`;
  switch (bound.kind) {
    case 'wall':
      return [prose`The same theorem gives ${maths`${W} \le ${B}`}.`];
    case 'constant':
      return [prose`${opening} ${maths`${set.rate(bound.total)} = ${set.of(ZERO)}`}, so ${W} is constant.`];
    case 'nonincreasing':
      return [...shown(['≤', ZERO]), prose`so ${maths`${W}(t) \le ${B}`}.`];
    case 'barrier':
      return [...shown(), prose`which is at most 0 wherever ${maths`${W} \ge ${B}`}. So ${staysBelow}.`];
    case 'edge':
      return [
        ...shown(),
        prose`which is at most 0 where ${maths`${W} = ${B}`}. By ${cite('nagumo1942')}, no solution crosses that level from below.`,
      ];
    case 'linear': {
      const majorant = subtract(bound.inflow, multiply(bound.exitRate, bound.total));
      const steps =
        printText(majorant) === printText(bound.rate)
          ? []
          : [[bound.isExact ? '=' : '≤', majorant] as ['=' | '≤', Expr]];
      const rate = set.of(multiply(bound.exitRate, symbol('t')));
      const decay: Maths = { latex: `e^{-${rate.latex}}`, text: `exp(-${rate.text})` };
      const excess = set.of(subtract(symbol(`${W.text}(0)`), bound.level));
      const estimate = maths`${W}(t) \le ${B} + ${{ latex: bracketed(excess.latex), text: `(${excess.text})` }}\,${decay}`;
      const limit = maths`\limsup ${W}(t) \le ${B}`;
      if (bound.feeders.length === 0)
        return [...shown(...steps), prose`By comparison, ${estimate}. So ${staysBelow} and ${limit}.`];
      const fed = states.filter((name) => symbolsOf([bound.inflow]).has(name)).map(symbol);
      return [
        ...shown(...steps),
        prose`Since ${set.list(fed)} ${fed.length > 1 ? 'are' : 'is'} bounded, so is ${W}. Within the bounds above, comparison gives
          ${staysBelow}${attracts(bound) ? phrase`, and for every solution ${limit}` : []}.`,
      ];
    }
  }
}
