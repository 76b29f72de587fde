import { chainRule, selectsBranch } from './chain-rule';
import { add, apply, choose, isZero, ONE, ZERO, type Expr } from './expression';
import { factsOf } from './functions';
import { dependentNodes, fold, postOrder } from './traverse';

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
  const bySymbol = reverseSweep(
    expr,
    dependentNodes([expr], (name) => wanted.has(name)),
  );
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
