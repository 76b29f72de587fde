/** Writes each rate as gains less losses, neither of them negative, without multiplying anything out. */
import {
  add,
  apply,
  choose,
  divide,
  isNumber,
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
import { summandsOf } from '../../expression/summands';
import { fold } from '../../expression/traverse';

export type Balance = [gain: Expr, loss: Expr];

const NEVER_NEGATIVE = new Set(['exp', 'sqrt', 'abs', 'and', 'or', 'not']);
const KEEPS_SIGN = new Set(['^', 'min', 'max', 'tanh', 'floor']);

const bySign = (expr: Expr): Balance => [apply('max', expr, ZERO), apply('max', negate(expr), ZERO)];

/** (beta - gamma)*I as a gain and a loss. As one term it would vanish at the threshold, and have no logarithm there. */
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

/** One for each of the `states`. `signed` names the constants that may be negative. A share of nobody, as in I/N with N = 0, counts as 0. */
export function balancesOf(rates: readonly Expr[], states: readonly string[], signed: ReadonlySet<string>): Balance[] {
  const isState = new Set(states);
  const opened = rates.map((rate, i) => withOwnGrowthOpened(rate, states[i]));
  const parts = fold<{ balance: Balance; varies: boolean }>(opened, (node, args) => {
    const varies = node.kind === 'symbol' ? isState.has(node.name) : args.some((arg) => arg.varies);
    if (node.kind === 'symbol') return { varies, balance: signed.has(node.name) ? bySign(node) : [node, ZERO] };
    const precise = varies ? withoutCancellation(node) : undefined;
    if (precise) return { varies, balance: bySign(precise) };
    const balance = combine(
      node,
      args.map((arg) => arg.balance),
      args.at(1)?.varies ?? false,
    );
    return { varies, balance: varies || isZero(balance[1]) ? balance : bySign(node) };
  });
  return parts.map(({ balance }) => balance);
}

/** Below this size of x, six terms of a series are exact to rounding. Above it, the plain form loses three digits. */
const SERIES_REACH = 1e-3;
const ONE_LESS_EXP = [-1, -1 / 2, -1 / 6, -1 / 24, -1 / 120, -1 / 720];
const LOG_OF_ONE_MORE = [1, -1 / 2, 1 / 3, -1 / 4, 1 / 5, -1 / 6];

/** 1 - exp(x) or log(1 + x), in a form that keeps its digits when infection is rare. Undefined for any other node. */
function withoutCancellation(node: Expr): Expr | undefined {
  const near = (x: Expr, coefficients: number[]): Expr => {
    const series = coefficients.reduceRight((rest, each) => multiply(x, add(number(each), rest)), ZERO);
    return choose(apply('<', apply('abs', x), number(SERIES_REACH)), series, node);
  };
  const [a, b] = node.args;
  if (node.kind === '-' && isNumber(a, 1) && b.kind === 'exp') return near(b.args[0], ONE_LESS_EXP);
  const one = node.kind === 'log' && a.kind === '+' ? a.args.findIndex((arg) => isNumber(arg, 1)) : -1;
  return one < 0 ? undefined : near(a.args[1 - one], LOG_OF_ONE_MORE);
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
      const share = (part: Expr) => (secondVaries ? choose(b[0], divide(part, b[0]), ZERO) : divide(part, b[0]));
      return [share(a[0]), share(a[1])];
    }
    case 'if':
      return [choose(node.args[0], b[0], c[0]), choose(node.args[0], b[1], c[1])];
    default: {
      const keepsSign = KEEPS_SIGN.has(node.kind) && args.every(([, loss]) => isZero(loss));
      return keepsSign || NEVER_NEGATIVE.has(node.kind) || isComparison(node.kind) ? [node, ZERO] : bySign(node);
    }
  }
}
