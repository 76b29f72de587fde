/**
 * Tests an identity at random points. Two values count as equal if they differ by less than their rounding error, which
 * a running error analysis estimates from the size of the terms that cancel.
 */
import { evaluateAll, type Valuation } from '../../expression/evaluate';
import type { Expr } from '../../expression/expression';
import { postOrder } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import { evaluateInputs } from '../../model/values';
import { Sampler } from '../derivation/sampler';
import { freeParameters, SPREAD, vary } from './variations';

const POINTS_OF_EACH_KIND = 24;
/** Far above the rounding of a long formula, and far below any term that an author could drop. */
const TOLERANCE = 1e-11;

/**
 * Points near the model's own values exercise its thresholds and caps. Points where every value is near 1 give all
 * terms the same size, so that a term with a rate of 1e-12 is noticed.
 */
export function samplePoints(scenario: Scenario): Valuation[] {
  const sampler = new Sampler(scenario);
  const names = freeParameters(scenario.model);
  const inputs = scenario.system.initialisation;
  return Array.from({ length: POINTS_OF_EACH_KIND }, () => {
    const near = vary(scenario, names, sampler, SPREAD.near);
    const unit = new Map(names.map((name) => [name, sampler.between(0.1, 0.9)]));
    return [sampler.point(evaluateInputs(inputs, near)), sampler.point(evaluateInputs(inputs, unit), true)];
  }).flat();
}

export interface ValueWithScale {
  value: number;
  /** What the value would be if nothing cancelled. Its rounding error is a few epsilons of this. */
  scale: number;
}

export function evaluatorOf(expr: Expr): (point: Valuation) => ValueWithScale {
  const nodes = postOrder([expr]);
  const indices = new Map(nodes.map((node, index) => [node, index]));
  return (point) => {
    const values = evaluateAll(nodes, point);
    const results: ValueWithScale[] = [];
    for (const [index, node] of nodes.entries()) {
      const args = node.args.map((arg) => results[indices.get(arg) ?? 0]);
      results.push({ value: values[index], scale: scaleOf(node, values[index], args) });
    }
    return results[nodes.length - 1];
  };
}

function scaleOf({ kind }: Expr, value: number, [a, b, c]: ValueWithScale[]): number {
  switch (kind) {
    case '+':
    case '-':
      return a.scale + b.scale;
    case '*':
      return Math.max(a.scale * Math.abs(b.value), Math.abs(a.value) * b.scale);
    case '/':
      return Math.max(a.scale, Math.abs(value) * b.scale) / Math.abs(b.value);
    case 'named':
    case 'negate':
    case 'abs':
      return a.scale;
    case 'if':
      return a.value !== 0 ? b.scale : c.scale;
    case 'min':
    case 'max':
      return a.value === value ? a.scale : b.scale;
    default:
      return Math.abs(value);
  }
}

export const areEqual = (a: ValueWithScale, b: ValueWithScale): boolean =>
  Number.isFinite(a.value) && Math.abs(a.value - b.value) <= TOLERANCE * (a.scale + b.scale);
