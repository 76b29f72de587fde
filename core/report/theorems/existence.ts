/** The theorem that an optimal control exists. */
import { notationOf } from '../../analysis/derivation/notation';
import { withIndices } from '../../analysis/reindex';
import { existenceOf, isControlProblem } from '../../analysis/theorems/existence/existence';
import type { Estimate } from '../../analysis/theorems/existence/uniform-bounds';
import { inequalityOf } from '../../analysis/theorems/region/positivity';
import { operation, TIME_NAME, ZERO } from '../../expression/expression';
import { symbolsOf } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import type { Block, Theorem } from '../block';
import { inlineList, phrase, prose } from '../builders';
import { cite } from '../references';
import { likeGroups } from '../tables/groups';
import { maths, TheoremSetter, type Relation } from './setter';

/** Empty for a model without a control problem. */
export function existenceBlocks(scenario: Scenario, room: number): Block[] {
  if (!isControlProblem(scenario)) return [];
  const outcome = existenceOf(scenario);
  const set = new TheoremSetter(scenario, room);
  if (!outcome.proof) return [set.failure('The existence of an optimal control', outcome)];
  const { model, positivity, upper, lower, hasJumps } = outcome.proof;
  const { controls, constraints } = model;
  const letter = notationOf(scenario.model).objective;
  // The proof is for a minimum, so a maximum of J is stated as a minimum of −J.
  const J = scenario.model.objective.maximize ? { latex: `-${letter}`, text: '−J' } : { latex: letter, text: 'J' };
  const walls = positivity.walls.map(inequalityOf);
  const starts = [...walls, ...lower.map(({ total }) => operation('>', total, ZERO))];
  const box = likeGroups(scenario.model, controls, ({ name }) => [name]).flatMap((own) => {
    const [low, high] = (['min', 'max'] as const).map((end) =>
      withIndices(
        scenario.model,
        own.map((each) => ({ name: each.name, expr: each[end] })),
      ),
    );
    const shown = own.length > 1 && low && high ? [{ name: low.name, min: low.expr, max: high.expr }] : own;
    return shown.map(({ name, min, max }) => maths`${set.of(min)} \le ${set.name(name)} \le ${set.of(max)}`);
  });
  const growth = likeGroups(scenario.model, upper, ({ total }) => [...symbolsOf([total])]).map(([first]) => first);
  const held = scenario.model.controls.flatMap(({ name }) =>
    controls.some((each) => each.name === name) ? [] : set.name(name),
  );
  const [inStatement, inProof] = [starts, [...starts, ...growth.map(({ total }) => total)]].map((each) =>
    set.newNames(each),
  );
  const written = (names: typeof inProof) => (names.length > 0 ? phrase`Write ${inlineList(names)}. ` : []);
  const isConstrained = constraints.length > 0;

  const statement = prose`${set.hypothesis(model, outcome.assumptions, false)} ${written(inStatement)}Let no compartment be
    negative at the start${starts.length > 0 ? phrase`, and let ${set.list(starts)} there` : []}. Call a control admissible if it is
    measurable, with ${inlineList(box)} at all times${held.length > 0 ? phrase`, while ${inlineList(held)} ${held.length > 1 ? 'are' : 'is'} prescribed` : []}.
    ${isConstrained ? phrase`If any admissible control meets the constraints, then one of them minimises ${J} among those that do` : phrase`Then some admissible control minimises ${J}`}.`;

  const rows = (estimates: readonly Estimate[], sign: Relation) =>
    estimates.map(({ total, rate }) => set.chain(set.rate(total), [sign, rate]));
  const isMoving = controls.some(({ min, max }) => symbolsOf([min, max]).has(TIME_NAME));
  const proof: Theorem['proof'] = [
    prose`The controls take values in a box, which is compact, convex and not
      empty.${isMoving ? ' Its bounds vary in time, but writing each control as a weighted mean of its bounds makes it fixed.' : ''}
      For any of these values the rates are locally Lipschitz in the compartments${lower.length > 0 ? phrase` where ${set.list(starts.slice(walls.length))}` : []},
      and no rate is negative where its compartment is 0${walls.length > 0 ? phrase` within the region ${set.list(walls)}, which no solution leaves` : []}.
      So no compartment turns negative. ${written(inProof.slice(inStatement.length))}The equations give`,
    ...set.equations('existence-growth', rows(growth, '≤')),
    prose`${growth.length < upper.length ? 'and likewise in the other groups. ' : ''}${upper.length > 1 ? 'Taken in this order, each' : 'The'} right side is at most a constant times one plus the total on
      the left, with the same constant for all controls. By Gronwall's inequality, the compartments are bounded on the finite
      time interval.${lower.length > 0 ? ' Likewise' : ''}`,
    ...set.equations('existence-divisors', rows(lower, '≥')),
    prose`${lower.length > 0 ? phrase`so the losses per head are bounded, and ${set.list(lower.map(({ total }) => total))} ${lower.length > 1 ? 'stay' : 'stays'} away from 0. ` : []}Thus every
      admissible control has one solution on the whole interval, and all these lie in one compact set. There the rates and the costs
      are bounded, and continuous in the state and the controls. The rates are affine in the controls, and the integrand of ${J} is
      convex in them, since its Hessian in the controls is positive semidefinite. As the controls and the integrand are bounded, the
      condition on its growth for large controls holds trivially.`,
    isConstrained || hasJumps
      ? prose`Now argue as for Theorem III.4.1 of ${cite('fleming1975')} and its corollary. A minimising sequence has a subsequence whose
          controls converge weakly, and whose solutions converge uniformly. The limit solves the equations, as they are affine in the
          controls, and by convexity its ${J} is no greater than the
          infimum.${hasJumps ? ' This needs no continuity in time, so the jumps at known times do no harm.' : ''}${
            isConstrained
              ? ' The limit meets the constraints too, since they are continuous, convex in the controls where bounded above, and concave where bounded below.'
              : ''
          }`
      : prose`So an optimal control exists, by Theorem III.4.1 of ${cite('fleming1975')} and its corollary.`,
  ];
  return [
    { kind: 'theorem', id: 'existence', title: 'Existence of an optimal control', statement: [statement], proof },
  ];
}
