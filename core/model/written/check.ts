/** What is derived from templates is compared with the flat model, element by element, before it is shown. */
import { evaluateAll, type Valuation } from '../../expression/evaluate';
import { PI, symbol, type Expr } from '../../expression/expression';
import { postOrder } from '../../expression/traverse';
import { instantiate } from '../template';
import { NoTemplate } from './scope';
import type { Shape, WrittenModel } from './written-model';

/** The two differ in the order of their operations only. This allows for terms that nearly cancel. */
const TOLERANCE = 1e-9;

/** The template at each element of a shape. Definitions stay symbols. */
export function instancesOf(written: WrittenModel, shape: Shape, template: Expr): Expr[] {
  return shape.elements.map((_, nth) => {
    const binding = new Map(written.positionsIn(shape, nth).map((position, d) => [shape.indices[d], position]));
    return instantiate(template, binding, written.scope, (name) =>
      name === 'pi' && !written.valueOf(name) ? PI : symbol(name),
    );
  });
}

/** Whether the template gives `flat`, one expression for each element, at points that have values for definitions. */
export function agrees(
  written: WrittenModel,
  shape: Shape,
  template: Expr,
  flat: readonly Expr[],
  ...points: Valuation[]
): boolean {
  const instances = instancesOf(written, shape, template);
  return points.every((point) => areEqualAt(point, instances, flat));
}

function areEqualAt(point: Valuation, instances: readonly Expr[], flat: readonly Expr[]): boolean {
  const [found, expected] = [instances, flat].map((exprs) => evaluateAll(exprs, point));
  return found.every((value, nth) => {
    const error = Math.abs(value - expected[nth]);
    if (Object.is(value, expected[nth]) || error <= TOLERANCE * Math.abs(value)) return true;
    // Where the terms cancel, what is left is their rounding error.
    const terms = postOrder([flat[nth], instances[nth]]).flatMap(({ kind, args }) =>
      kind === '+' || kind === '-' ? args : [],
    );
    const largest = evaluateAll(terms, point).reduce((most, term) => Math.max(most, Math.abs(term)), 0);
    return Number.isFinite(error) && error <= 64 * Number.EPSILON * largest;
  });
}

/** The result of `derive`, or undefined where it cannot be written with indices. */
export function unlessNoTemplate<Result>(derive: () => Result): Result | undefined {
  try {
    return derive();
  } catch (error) {
    if (error instanceof NoTemplate) return undefined;
    throw error;
  }
}
