/** A quick look for a point at which an expression is negative, which spares a long search for a proof that it is not. */
import { cached } from '../../collections';
import type { Expr } from '../../expression/expression';
import { OPERATIONS } from '../../expression/operators';
import { fold } from '../../expression/traverse';
import { createRandom } from '../../numerics/sampling';

const POINTS = 64;
/** Values are drawn between exp of these, so that most are below 1, as proportions must be. */
const LOGARITHMS = [-5, 1.5];
/** A value within this fraction of the terms that make it may be rounding. */
const ROUNDING = 1e-9;

/** Tries positive values of all symbols, and counts only those points at which all `conditions` hold. */
export function isNegativeSomewhere(e: Expr, conditions: readonly Expr[]): boolean {
  const [random, drawn, [low, high]] = [createRandom(1), new Map<string, Float64Array>(), LOGARITHMS];
  const atEach = (value: (k: number) => number) => new Float64Array(POINTS).map((_, k) => value(k));
  const [{ values, sizes }, ...tests] = fold<Record<'values' | 'sizes', Float64Array>>(
    [e, ...conditions],
    (node, args) => {
      const plain = (values: Float64Array) => ({ values, sizes: values.map(Math.abs) });
      if (node.kind === 'named') return args[0];
      if (node.kind === 'symbol')
        return plain(cached(drawn, node.name, () => atEach(() => Math.exp(low + (high - low) * random()))));
      if (node.kind === 'number' || node.kind === 'table')
        return plain(atEach(() => (node.kind === 'number' ? node.value : NaN)));
      const [a, b = a, c = a] = args;
      const values = atEach((k) => OPERATIONS[node.kind](a.values[k], b.values[k], c.values[k]));
      if (node.kind === '+' || node.kind === '-') return { values, sizes: atEach((k) => a.sizes[k] + b.sizes[k]) };
      if (node.kind === 'negate') return { values, sizes: a.sizes };
      return node.kind === '*' || node.kind === '/'
        ? {
            values,
            sizes: atEach((k) => (node.kind === '*' ? a.sizes[k] * b.sizes[k] : a.sizes[k] / Math.abs(b.values[k]))),
          }
        : plain(values);
    },
  );
  return values.some((value, k) => value < -ROUNDING * sizes[k] && tests.every((test) => test.values[k] === 1));
}
