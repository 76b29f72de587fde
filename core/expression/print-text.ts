import type { Expr } from './expression';
import { needsBrackets, PRECEDENCE, precedenceOf } from './precedence';
import { fold } from './traverse';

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
