import {
  add,
  apply,
  choose,
  divide,
  lookup,
  multiply,
  negate,
  number,
  ONE,
  power,
  subtract,
  ZERO,
  type Expr,
} from './expression';
import { slopeTable } from './table';

/** `seed` times the partial derivative of `node` by its argument `index`: the one step of both modes. */
export function chainRule(node: Expr, index: number, seed: Expr): Expr {
  const [a, b] = node.args;
  const first = index === 0;
  switch (node.kind) {
    case 'named':
    case '+':
      return seed;
    case '-':
      return first ? seed : negate(seed);
    case 'negate':
      return negate(seed);
    case '*':
      return first ? multiply(seed, b) : multiply(a, seed);
    case '/':
      return first ? divide(seed, b) : negate(multiply(divide(seed, b), node));
    case '^':
      return multiply(first ? multiply(b, power(a, subtract(b, ONE))) : derivativeByExponent(node), seed);
    case 'exp':
      return multiply(node, seed);
    case 'log':
      return divide(seed, a);
    case 'log10':
      return divide(seed, multiply(a, number(Math.LN10)));
    case 'sqrt':
      return divide(seed, multiply(number(2), node));
    case 'sin':
      return multiply(apply('cos', a), seed);
    case 'cos':
      return negate(multiply(apply('sin', a), seed));
    case 'tan':
      return multiply(add(ONE, power(node, number(2))), seed);
    case 'tanh':
      return multiply(subtract(ONE, power(node, number(2))), seed);
    case 'mod':
      return first ? seed : negate(multiply(apply('floor', divide(a, b)), seed));
    case 'table':
      return multiply(lookup(slopeTable(node.table), a), seed);
    case 'abs':
      return choose(apply('<', a, ZERO), negate(seed), seed);
    case 'min':
    case 'max':
      return only(first, takesFirst(node.kind, a, b), seed);
    case 'if':
      return first ? ZERO : only(index === 1, a, seed);
    default:
      return ZERO;
  }
}

/** Whether the node passes on one argument and ignores another. */
export const selectsBranch = ({ kind }: Expr): boolean => kind === 'if' || kind === 'min' || kind === 'max';

const only = (wanted: boolean, condition: Expr, seed: Expr): Expr =>
  wanted ? choose(condition, seed, ZERO) : choose(condition, ZERO, seed);

/** A tie goes to the argument that is no literal, so `max(0, I)` has slope 1 in an empty compartment. */
function takesFirst(kind: 'min' | 'max', a: Expr, b: Expr): Expr {
  const strict = a.kind === 'number';
  if (kind === 'min') return apply(strict ? '<' : '<=', a, b);
  return apply(strict ? '>' : '>=', a, b);
}

/** a^b log(a), whose limit at a = 0 is 0. */
function derivativeByExponent(node: Expr): Expr {
  const [base] = node.args;
  return choose(apply('==', base, ZERO), ZERO, multiply(node, apply('log', base)));
}
