/** Whether an expression is zero at every point, told from rounding by the size of what cancels in it. */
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
 * Points of the model's own size reach its thresholds and caps. Points where everything is near 1 give every term
 * the same weight, so that a rate of 1e-12 cannot hide.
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

export interface Estimate {
  value: number;
  /** What the value would be if nothing cancelled. Its rounding error is a few epsilons of this. */
  scale: number;
}

export function estimator(expr: Expr): (point: Valuation) => Estimate {
  const nodes = postOrder([expr]);
  const places = new Map(nodes.map((node, place) => [node, place]));
  return (point) => {
    const values = evaluateAll(nodes, point);
    const estimates: Estimate[] = [];
    for (const [place, node] of nodes.entries()) {
      const args = node.args.map((arg) => estimates[places.get(arg) ?? 0]);
      estimates.push({ value: values[place], scale: scaleOf(node, values[place], args) });
    }
    return estimates[nodes.length - 1];
  };
}

function scaleOf({ kind }: Expr, value: number, [a, b, c]: Estimate[]): number {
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

export const areEqual = (a: Estimate, b: Estimate): boolean =>
  Number.isFinite(a.value) && Math.abs(a.value - b.value) <= TOLERANCE * (a.scale + b.scale);
