import { add, apply, lookup, named, number, symbol, type Expr } from './expression';
import { isJump } from './operators';

/** As `isLeaf`, it keeps a walk to the expression as written, outside the definitions that it uses. */
export const isNamed = ({ kind }: Expr): boolean => kind === 'named';

/** Every node under the roots, once, arguments first. Nodes that `isLeaf` accepts are listed but not entered. */
export function postOrder(roots: readonly Expr[], isLeaf?: (node: Expr) => boolean): Expr[] {
  const order: Expr[] = [];
  const seen = new Set<Expr>();
  const path: Expr[] = [];
  const nextArgument: number[] = [];
  const enter = (node: Expr): void => {
    if (seen.has(node)) return;
    seen.add(node);
    path.push(node);
    nextArgument.push(isLeaf?.(node) ? node.args.length : 0);
  };
  for (const root of roots) {
    enter(root);
    while (path.length > 0) {
      const top = path.length - 1;
      const node = path[top];
      if (nextArgument[top] < node.args.length) {
        enter(node.args[nextArgument[top]++]);
      } else {
        order.push(node);
        path.pop();
        nextArgument.pop();
      }
    }
  }
  return order;
}

/** Computes a value for each node from its arguments' values, and returns those of the roots. */
export function fold<T>(
  roots: readonly Expr[],
  combine: (node: Expr, args: T[]) => T,
  isLeaf?: (node: Expr) => boolean,
): T[] {
  // A walk of its own, not `postOrder`: on a large model the time goes into looking nodes up, and this does half as much.
  const values = new Map<Expr, T>();
  const path: Expr[] = [];
  const waiting: T[][] = [];
  return roots.map((root) => {
    if (values.has(root)) return values.get(root) as T;
    let node = root;
    let args: T[] = [];
    for (;;) {
      if (args.length === node.args.length || (args.length === 0 && isLeaf?.(node))) {
        const value = combine(node, args);
        values.set(node, value);
        const parent = path.pop();
        if (!parent) return value;
        node = parent;
        args = waiting.pop() ?? [];
        args.push(value);
        continue;
      }
      const next = node.args[args.length];
      const known = values.get(next);
      if (known !== undefined || values.has(next)) args.push(known as T);
      else {
        path.push(node);
        waiting.push(args);
        node = next;
        args = [];
      }
    }
  });
}

/** The free symbols, looking through named nodes. */
export function symbolsOf(roots: readonly Expr[]): Set<string> {
  const names = new Set<string>();
  for (const node of postOrder(roots)) if (node.kind === 'symbol') names.add(node.name);
  return names;
}

/** The symbols and the named nodes, by name. */
export const namesIn = (roots: readonly Expr[]): string[] =>
  postOrder(roots).flatMap((node) => (node.kind === 'symbol' || node.kind === 'named' ? [node.name] : []));

/** The nodes whose value depends on a symbol that `matches`. */
export function dependentNodes(roots: readonly Expr[], matches: (name: string) => boolean): Set<Expr> {
  const dependent = new Set<Expr>();
  for (const node of postOrder(roots)) {
    if (node.kind === 'symbol' ? matches(node.name) : node.args.some((arg) => dependent.has(arg))) dependent.add(node);
  }
  return dependent;
}

/** The node with other arguments, simplified; the node itself where they are the same. */
export function withArguments(node: Expr, args: Expr[]): Expr {
  if (node.kind === 'number' || node.kind === 'symbol' || args.every((arg, i) => arg === node.args[i])) return node;
  if (node.kind === 'named') return args[0].kind === 'number' ? args[0] : named(node.name, args[0]);
  return node.kind === 'table' ? lookup(node.table, args[0]) : apply(node.kind, ...args);
}

/** Replaces symbols and named nodes by name, all at once. What the roots shared stays shared. */
export function substitute(roots: readonly Expr[], replacements: ReadonlyMap<string, Expr>): Expr[] {
  if (replacements.size === 0) return [...roots];
  return fold<Expr>(roots, (node, args) => {
    const replacement = node.kind === 'symbol' || node.kind === 'named' ? replacements.get(node.name) : undefined;
    return replacement ?? withArguments(node, args);
  });
}

/** The same expressions with every named node replaced by what it stands for. */
export function inlineNames(roots: readonly Expr[]): Expr[] {
  return fold<Expr>(roots, (node, args) => (node.kind === 'named' ? args[0] : withArguments(node, args)));
}

interface Summand {
  sign: 1 | -1;
  expr: Expr;
}

/** The parts of a sum as it was written, from left to right. Definitions stay closed. */
export function summandsOf(expr: Expr): Summand[] {
  const summands: Summand[] = [];
  const pending: Summand[] = [{ sign: 1, expr }];
  for (let next; (next = pending.pop());) {
    const { kind, args } = next.expr;
    const { sign } = next;
    const opposite = sign > 0 ? -1 : 1;
    if (kind === 'negate') pending.push({ sign: opposite, expr: args[0] });
    else if (kind === '+') pending.push({ sign, expr: args[1] }, { sign, expr: args[0] });
    else if (kind === '-') pending.push({ sign: opposite, expr: args[1] }, { sign, expr: args[0] });
    else summands.push(next);
  }
  return summands;
}

/** Too little to change any number but 0. */
const JUST_ABOVE = number(1e-100);

/** With each switch decided as if `names` were just above their values, so if(I > 0, r*I, 0) has the slope r at I = 0. */
export function fromAbove(roots: readonly Expr[], names: readonly string[]): Expr[] {
  const raised = new Map(names.map((name) => [name, add(symbol(name), JUST_ABOVE)]));
  const varying = dependentNodes(roots, (name) => raised.has(name));
  const raise = (node: Expr) => (varying.has(node) ? substitute([node], raised)[0] : node);
  return fold<Expr>(roots, (node, args) => {
    if (isJump(node.kind)) return raise(node);
    return withArguments(node, node.kind === 'if' ? [raise(node.args[0]), args[1], args[2]] : args);
  });
}
