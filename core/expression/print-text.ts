import type { Expr } from './expression';
import { isComparison } from './operators';
import { fold } from './traverse';

/** How tightly each form binds, as the parser reads it. */
export const PRECEDENCE = { or: 1, and: 2, not: 3, comparison: 4, sum: 5, product: 6, sign: 7, power: 8, atom: 9 };

const BY_KIND: Partial<Record<Expr['kind'], number>> = {
  or: PRECEDENCE.or,
  and: PRECEDENCE.and,
  not: PRECEDENCE.not,
  '+': PRECEDENCE.sum,
  '-': PRECEDENCE.sum,
  '*': PRECEDENCE.product,
  '/': PRECEDENCE.product,
  negate: PRECEDENCE.sign,
  '^': PRECEDENCE.power,
};

export function precedenceOf(expr: Expr): number {
  if (expr.kind === 'number' && expr.value < 0) return PRECEDENCE.sign;
  return isComparison(expr.kind) ? PRECEDENCE.comparison : (BY_KIND[expr.kind] ?? PRECEDENCE.atom);
}

/** Whether argument `index` must be bracketed for the printed `node` to parse back to the same shape. */
export function needsBrackets(node: Expr, index: number): boolean {
  const outer = precedenceOf(node);
  const inner = precedenceOf(node.args[index]);
  if (outer === PRECEDENCE.atom) return false;
  if (outer === PRECEDENCE.power) return inner <= outer;
  if (outer === PRECEDENCE.comparison || node.args.length === 1) return inner <= outer;
  return index === 0 ? inner < outer : inner <= outer || inner === PRECEDENCE.sign;
}

/** The expression in the model language, with named nodes kept by name. It parses back to the same shape. */
export function printText(expr: Expr): string {
  return fold<string>([expr], printNode, (node) => node.kind === 'named')[0];
}

function printNode(node: Expr, printed: string[]): string {
  const args = printed.map((text, index) => (needsBrackets(node, index) ? `(${text})` : text));
  switch (node.kind) {
    case 'number':
      return String(node.value);
    case 'symbol':
    case 'named':
      return node.name;
    case 'negate':
      return `-${args[0]}`;
    case 'not':
      return `not ${args[0]}`;
    case '*':
    case '/':
    case '^':
      return `${args[0]}${node.kind}${args[1]}`;
    default:
      if (precedenceOf(node) === PRECEDENCE.atom) return `${node.kind}(${args.join(', ')})`;
      return `${args[0]} ${node.kind} ${args[1]}`;
  }
}
