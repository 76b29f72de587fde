/** Writes each rate as f = gains − losses, both ≥ 0 for x ≥ 0, without multiplying anything out. */
import {
  add,
  apply,
  choose,
  divide,
  isZero,
  multiply,
  negate,
  number,
  subtract,
  sum,
  ZERO,
  type Expr,
} from '../../expression/expression';
import { isComparison } from '../../expression/operators';
import { fold, summandsOf } from '../../expression/traverse';
import { INCREMENT } from './cancellation';

export type Balance = [gain: Expr, loss: Expr];

const NEVER_NEGATIVE = new Set(['exp', 'sqrt', 'abs', 'and', 'or', 'not']);
const KEEPS_SIGN = new Set(['^', 'min', 'max', 'tanh', 'floor']);

const bySign = (expr: Expr): Balance => [apply('max', expr, ZERO), apply('max', negate(expr), ZERO)];

/** Writes (β − γ)·I as β·I − γ·I. As one term it is 0 at the threshold, where log(gains / losses) would be undefined. */
function withOwnGrowthOpened(rate: Expr, state: string): Expr {
  const parts = summandsOf(rate).map(({ sign, expr }) => {
    const at = expr.kind === '*' ? expr.args.findIndex((arg) => arg.kind === 'symbol' && arg.name === state) : -1;
    const perHead = at < 0 ? [] : summandsOf(expr.args[1 - at]);
    const isNet = perHead.some((each) => each.sign !== perHead[0].sign);
    const opened = perHead.map((each) => multiply(number(each.sign), multiply(each.expr, expr.args[at])));
    return multiply(number(sign), isNet ? sum(opened) : expr);
  });
  return sum(parts);
}

/** One for each of the `states`. `signed` names the constants that may be negative. I/N counts as 0 where N = 0. */
export function balancesOf(rates: readonly Expr[], states: readonly string[], signed: ReadonlySet<string>): Balance[] {
  const isState = new Set(states);
  const opened = rates.map((rate, i) => withOwnGrowthOpened(rate, states[i]));
  const parts = fold<{ balance: Balance; varies: boolean }>(opened, (node, args) => {
    const varies = node.kind === 'symbol' ? isState.has(node.name) : args.some((arg) => arg.varies);
    if (node.kind === 'symbol') return { varies, balance: signed.has(node.name) ? bySign(node) : [node, ZERO] };
    if (node.kind === 'named' && node.name === INCREMENT) return { varies, balance: bySign(node) };
    const balance = combine(
      node,
      args.map((arg) => arg.balance),
      args.at(1)?.varies ?? false,
    );
    return { varies, balance: varies || isZero(balance[1]) ? balance : bySign(node) };
  });
  return parts.map(({ balance }) => balance);
}

function combine(node: Expr, args: Balance[], secondVaries: boolean): Balance {
  const [a, b, c] = args;
  switch (node.kind) {
    case 'named':
      return a;
    case 'negate':
      return [a[1], a[0]];
    case '+':
      return [add(a[0], b[0]), add(a[1], b[1])];
    case '-':
      return [add(a[0], b[1]), add(a[1], b[0])];
    case '*':
      return [add(multiply(a[0], b[0]), multiply(a[1], b[1])), add(multiply(a[0], b[1]), multiply(a[1], b[0]))];
    case '/': {
      if (!isZero(b[1])) {
        const divisor = subtract(b[0], b[1]);
        const square = multiply(divisor, divisor);
        const [gain, loss] = combine({ kind: '*', args: [] }, [a, bySign(divisor)], false);
        return [divide(gain, square), divide(loss, square)];
      }
      // The divisor stays as written: in 1/(1 + K/B), K/B is infinite at B = 0.
      const divisor = node.args[1];
      const over = (part: Expr) =>
        secondVaries ? choose(divisor, divide(part, divisor), ZERO) : divide(part, divisor);
      return [over(a[0]), over(a[1])];
    }
    case 'if':
      return [choose(node.args[0], b[0], c[0]), choose(node.args[0], b[1], c[1])];
    default: {
      const keepsSign = KEEPS_SIGN.has(node.kind) && args.every(([, loss]) => isZero(loss));
      return keepsSign || NEVER_NEGATIVE.has(node.kind) || isComparison(node.kind) ? [node, ZERO] : bySign(node);
    }
  }
}
