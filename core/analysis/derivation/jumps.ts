import { evaluate, evaluateAll, type Valuation } from '../../expression/evaluate';
import { operation, sum, type Expr } from '../../expression/expression';
import { isJump } from '../../expression/operators';
import { dependentNodes } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import { bisect } from '../../numerics/false-position';
import type { Problem } from './problem';
import { Sampler } from './sampler';

const PAIRS_OF_POINTS = 24;
const HALVINGS = 45;
/** Across 2^-45 of a segment, a continuous rate changes by far less than this fraction of its change along the segment. */
const SMALLEST_JUMP = 1e-6;

/**
 * A switch on the state or a control across which a rate or a cost jumps. The adjoints then jump too, which the
 * adjoint equations leave out. A switch that only bends a rate, such as if(I > cap, I - cap, 0), is none.
 */
export function findJump(problem: Problem, scenario: Scenario): Expr | undefined {
  const outputs = [
    ...problem.derivatives,
    problem.running,
    problem.terminal,
    sum(problem.constraints.map(({ value }) => value)),
  ];
  const variables = new Set([...scenario.system.states, ...problem.controls.map(({ control }) => control.name)]);
  const switches = [...dependentNodes(outputs, (name) => variables.has(name))].filter(({ kind }) => isJump(kind));
  const sampler = new Sampler(scenario);
  return switches.find((node) => {
    const side = node.kind === 'mod' ? operation('floor', operation('/', ...node.args)) : node;
    for (let pair = 0; pair < PAIRS_OF_POINTS; pair++) {
      const [from, to] = [sampler.point(scenario.valueOf), sampler.point(scenario.valueOf)];
      const along =
        (fraction: number): Valuation =>
        (name) =>
          variables.has(name) ? from(name) + fraction * (to(name) - from(name)) : from(name);
      if (jumpsAlong(along, side, outputs)) return true;
    }
    return false;
  });
}

function jumpsAlong(along: (fraction: number) => Valuation, side: Expr, outputs: readonly Expr[]): boolean {
  const first = evaluate(side, along(0));
  if (first === evaluate(side, along(1))) return false;
  const [low, high] = bisect((fraction) => evaluate(side, along(fraction)) === first, HALVINGS);
  const [start, before, after, end] = [0, low, high, 1].map((fraction) => evaluateAll(outputs, along(fraction)));
  return outputs.some((_, i) => {
    const scale = Math.abs(before[i] - start[i]) + Math.abs(end[i] - after[i]) + Math.abs(before[i]);
    return Math.abs(after[i] - before[i]) > SMALLEST_JUMP * scale;
  });
}
