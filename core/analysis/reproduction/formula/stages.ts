/** R0 as a sum over stages, where each stage's route is the one before times a constant: Σ βₖ rᵏ⁻¹/(r + μ)ᵏ. */
import { distinct } from '../../../collections';
import {
  add,
  divide,
  multiply,
  number,
  ONE,
  operation,
  subtract,
  sum,
  symbol,
  type Expr,
} from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { inlineNames } from '../../../expression/traverse';
import { elementOf } from '../../../model/arrays';
import type { Model } from '../../../model/model';
import type { Reindexer } from '../../reindex';

type Powers = Map<string, { base: Expr; power: number }>;

/** A guess from the routes of the first two stages, which the caller must check. */
export function overStages(model: Model, routes: ReadonlyMap<string, Expr>, reindexer: Reindexer): Expr | undefined {
  const arrays = distinct([...routes.keys()].flatMap((name) => elementOf(model, name)?.array ?? []));
  const plain = [...routes].flatMap(([name, route]) => (elementOf(model, name) ? [] : inlineNames([route])));
  const sums = arrays.flatMap(({ indices: [index, ...others], elements }) => {
    const firstTwo = elements.slice(0, 2).flatMap((name) => routes.get(name) ?? []);
    if (others.length > 0 || firstTwo.length < 2) return [];
    const [first, second] = inlineNames(firstTwo).map((route, k) =>
      powersOf(reindexer.template(route, new Map([[index, index.labels[k]]]))),
    );
    return operation('sum', symbol(index.name), continued(first, second, symbol(index.name)));
  });
  return sums.length > 0 && sums.length === arrays.length ? sum([...plain, ...sums]) : undefined;
}

function powersOf(expr: Expr, power = 1, found: Powers = new Map()): Powers {
  const [a, b] = expr.args;
  if (expr.kind === '*' || expr.kind === '/')
    return powersOf(b, expr.kind === '*' ? power : -power, powersOf(a, power, found));
  if (expr.kind === '^' && b.kind === 'number') return powersOf(a, power * b.value, found);
  const text = printText(expr);
  return found.set(text, { base: expr, power: power + (found.get(text)?.power ?? 0) });
}

/** The product whose powers are those of `first` at k = 1 and of `second` at k = 2, and linear in k. */
function continued(first: Powers, second: Powers, k: Expr): Expr {
  let [above, below] = [ONE, ONE];
  for (const [text, { base }] of new Map([...first, ...second])) {
    const [at1, at2] = [first, second].map((powers) => powers.get(text)?.power ?? 0);
    const sign = Math.sign(at2 - at1 || at1);
    const [slope, offset] = [sign * (at2 - at1), sign * (2 * at1 - at2)];
    const exponent =
      slope === 0
        ? number(offset)
        : (offset < 0 ? subtract : add)(multiply(number(slope), k), number(Math.abs(offset)));
    const factor = slope === 0 && offset === 1 ? base : operation('^', base, exponent);
    if (sign > 0) above = multiply(above, factor);
    else below = multiply(below, factor);
  }
  return divide(above, below);
}
