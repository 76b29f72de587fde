import {
  add,
  apply,
  choose,
  divide,
  lookup,
  multiply,
  negate,
  ONE,
  power,
  subtract,
  symbol,
  ZERO,
  type Expr,
} from './expression';
import { UNARY_FUNCTIONS } from './functions';
import { lower } from './lower';
import { parse } from './parse';
import { slopeTable } from './table';
import { substitute } from './traverse';

const DIFFERENTIALS = new Map(
  Object.entries(UNARY_FUNCTIONS).map(([kind, { differential = '0' }]) => {
    const { syntax } = parse(differential);
    return [kind, syntax && lower(syntax, { name: ({ name }) => symbol(name), report: () => undefined })];
  }),
);

/** seed · ∂node/∂args[index]: one step of forward or reverse automatic differentiation. */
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
    case 'polygamma':
      return first ? ZERO : multiply(apply('polygamma', add(a, ONE), b), seed);
    case 'mod':
      return first ? seed : negate(multiply(apply('floor', divide(a, b)), seed));
    case 'table':
      return multiply(lookup(slopeTable(node.table), a), seed);
    case 'min':
    case 'max':
      return only(first, takesFirst(node.kind, a, b), seed);
    case 'if':
      return first ? ZERO : only(index === 1, a, seed);
    default: {
      const differential = DIFFERENTIALS.get(node.kind);
      return differential
        ? substitute(
            [differential],
            new Map([
              ['x', a],
              ['y', node],
              ['dx', seed],
            ]),
          )[0]
        : ZERO;
    }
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
