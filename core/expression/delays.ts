/** delay(x, τ) is x at t − τ. A kernel cannot look back, so whoever compiles one first says what the delays mean to it. */
import { cached } from '../collections';
import { add, isZero, operation, subtract, symbol, TIME, TIME_NAME, ZERO, type Expr } from './expression';
import { printText } from './print-text';
import { fold, postOrder, withArguments } from './traverse';

export const hasDelay = (roots: readonly Expr[]): boolean => postOrder(roots).some(({ kind }) => kind === 'delay');

/** At an equilibrium the past is the present. */
export const withoutDelays = (roots: readonly Expr[]): Expr[] =>
  fold<Expr>(roots, (node, args) => (node.kind === 'delay' ? args[0] : withArguments(node, args)));

/** A variable at an earlier time. */
export interface Lag {
  /** The symbol that stands for it. It is no identifier, so it cannot clash with a user's name. */
  readonly name: string;
  readonly of: string;
  /** An expression of constants. */
  readonly tau: Expr;
}

/**
 * Moves each delay onto the variables under it: delay(β(t) S I, τ) becomes β(t − τ) S(t − τ) I(t − τ), with a new symbol
 * for each variable at each lag. Nested delays add up.
 */
export function withLags(
  roots: readonly Expr[],
  isVariable: (name: string) => boolean,
): { exprs: Expr[]; lags: Lag[] } {
  const lags = new Map<string, Lag>();
  const shifted = (root: Expr, tau: Expr): Expr =>
    fold<Expr>([root], (node, args) => {
      if (node.kind === 'named') return args[0];
      if (node.kind !== 'symbol') return withArguments(node, args);
      if (node.name === TIME_NAME) return subtract(TIME, tau);
      const earlier = lags.get(node.name) ?? (isVariable(node.name) ? { of: node.name, tau: ZERO } : undefined);
      if (!earlier) return node;
      const total = add(earlier.tau, tau);
      const name = `${earlier.of}(t - (${printText(total)}))`;
      return symbol(cached(lags, name, () => ({ name, of: earlier.of, tau: total })).name);
    })[0];
  const exprs = fold<Expr>(roots, (node, args) => {
    if (node.kind !== 'delay') return withArguments(node, args);
    return isZero(args[1]) ? args[0] : shifted(args[0], args[1]);
  });
  const used = new Set(postOrder(exprs).flatMap((node) => (node.kind === 'symbol' ? node.name : [])));
  return { exprs, lags: [...lags.values()].filter(({ name }) => used.has(name)) };
}

/** One delay, moved onto the variables and delays under it: β delay(S, τ) delay(I, τ). Undefined if it is there already. */
export function distributed({ args: [body, tau] }: Expr, isVariable: (node: Expr) => boolean): Expr | undefined {
  if (isVariable(body)) return undefined;
  const shifted = (node: Expr, args: Expr[]): Expr => {
    if (node.kind === 'delay') return operation('delay', node.args[0], add(node.args[1], tau));
    if (isVariable(node)) return operation('delay', node, tau);
    return node.kind === 'named' ? args[0] : withArguments(node, args);
  };
  return fold([body], shifted, (node) => node.kind === 'delay' || isVariable(node))[0];
}
