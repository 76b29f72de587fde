import {
  add,
  apply,
  choose,
  divide,
  isZero,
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
import { factsOf, UNARY_FUNCTIONS } from './functions';
import { lower } from './lower';
import { parse } from './parse';
import { slopeTable } from './table';
import { dependentNodes, fold, postOrder, substitute } from './traverse';

/** A tangent or an adjoint in automatic differentiation. `switched` if it has passed through if, min or max. */
interface Seed {
  value: Expr;
  switched: boolean;
}

const LINEAR_KINDS = new Set(['named', '+', '-', 'negate', 'if', 'min', 'max', 'abs']);
const mayHaveInfiniteSlope = ({ kind }: Expr): boolean => kind === '^' || factsOf(kind)?.domain !== undefined;

/** 0 times an infinite slope on a branch not taken, as in `if(N > 0, I/N, 0)`, must be 0 and not NaN. */
const unlessZero = (seed: Expr, value: Expr): Expr => choose(apply('==', seed, ZERO), ZERO, value);

/** The derivative of each root along `direction`, which gives the rate of change of symbols (forward mode). */
export function directionalDerivatives(roots: readonly Expr[], direction: ReadonlyMap<string, Expr>): Expr[] {
  return fold<Seed>(roots, (node, seeds) => {
    if (node.kind === 'symbol') return { value: direction.get(node.name) ?? ZERO, switched: false };
    if (node.kind === 'if') return { value: choose(node.args[0], seeds[1].value, seeds[2].value), switched: true };
    let value = ZERO;
    seeds.forEach((seed, index) => {
      if (isZero(seed.value)) return;
      const term = chainRule(node, index, seed.value);
      value = add(value, seed.switched && mayHaveInfiniteSlope(node) ? unlessZero(seed.value, term) : term);
    });
    return { value, switched: !isZero(value) && (selectsBranch(node) || seeds.some((seed) => seed.switched)) };
  }).map((seed) => seed.value);
}

export function derivative(expr: Expr, name: string): Expr {
  return directionalDerivatives([expr], new Map([[name, ONE]]))[0];
}

/** The derivative by each name, together no larger than a few copies of `expr` (reverse mode). */
export function gradient(expr: Expr, names: readonly string[]): Expr[] {
  const wanted = new Set(names);
  const dependent = dependentNodes([expr], (name) => wanted.has(name));
  const bySymbol = reverseSweep(expr, dependent);
  return names.map((name) => bySymbol.get(name) ?? ZERO);
}

export interface JacobianEntry {
  row: number;
  column: number;
  value: Expr;
}

/** The entries that are not identically zero, row by row. */
export function sparseJacobian(rows: readonly Expr[], names: readonly string[]): JacobianEntry[] {
  const columns = new Map(names.map((name, column) => [name, column]));
  const dependent = dependentNodes(rows, (name) => columns.has(name));
  return rows.flatMap((expr, row) =>
    [...reverseSweep(expr, dependent)].flatMap(([name, value]) => {
      const column = columns.get(name);
      return column === undefined || isZero(value) ? [] : [{ row, column, value }];
    }),
  );
}

function reverseSweep(root: Expr, dependent: ReadonlySet<Expr>): Map<string, Expr> {
  const bySymbol = new Map<string, Expr>();
  const seeds = new Map<Expr, Seed>([[root, { value: ONE, switched: false }]]);
  for (const node of postOrder([root], (each) => !dependent.has(each)).reverse()) {
    const seed = seeds.get(node);
    if (!seed || isZero(seed.value)) continue;
    if (node.kind === 'symbol') bySymbol.set(node.name, add(bySymbol.get(node.name) ?? ZERO, seed.value));
    node.args.forEach((arg, index) => {
      if (!dependent.has(arg)) return;
      const term = chainRule(node, index, seed.value);
      const guarded = seed.switched && !LINEAR_KINDS.has(node.kind) ? unlessZero(seed.value, term) : term;
      const earlier = seeds.get(arg);
      seeds.set(arg, {
        value: add(earlier?.value ?? ZERO, guarded),
        switched: (earlier?.switched ?? true) && (seed.switched || selectsBranch(node)),
      });
    });
  }
  return bySymbol;
}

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
    // As at an equilibrium. `withLags` keeps the past apart from the present.
    case 'delay':
      return first ? seed : ZERO;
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
      const symbols = new Map(Object.entries({ x: a, y: node, dx: seed }));
      return differential ? substitute([differential], symbols)[0] : ZERO;
    }
  }
}

/** Whether the node passes on one argument and ignores another. */
const selectsBranch = ({ kind }: Expr): boolean => kind === 'if' || kind === 'min' || kind === 'max';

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
