/** Mathematics for hovers, which show Markdown and a little HTML but no LaTeX. */
import type { Expr } from '../expression/expression';
import { compartmentOfAdjoint, GREEK_LETTERS, splitElement, splitSymbol } from '../expression/latex-names';
import { needsBrackets, PRECEDENCE, precedenceOf } from '../expression/print-text';
import { fold, isNamed } from '../expression/traverse';

const SIGNS: Partial<Record<Expr['kind'], string>> = {
  '-': '−',
  '<': '&lt;',
  '>': '&gt;',
  '<=': '≤',
  '>=': '≥',
  '==': '=',
  '!=': '≠',
};

/** Text that neither Markdown nor HTML will act on: no emphasis, no link, no image. */
export function escapeMarkup(text: string): string {
  return text.replace(/\s+/g, ' ').replace(/[!-/:-@[-`{-~]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

export function nameMarkup(name: string): string {
  const compartment = compartmentOfAdjoint(name);
  if (compartment !== undefined) return `<i>λ</i><sub>${nameMarkup(compartment)}</sub>`;
  const word = (part: string): string => GREEK_LETTERS.get(part) ?? escapeMarkup(part);
  const [array, labels] = splitElement(name);
  const { base, subscripts } = splitSymbol(array);
  const lowered = [...subscripts.map(word), ...(labels?.split(',').map(escapeMarkup) ?? [])];
  return `<i>${word(base)}</i>${lowered.length > 0 ? `<sub>${lowered.join(',')}</sub>` : ''}`;
}

export function expressionMarkup(expr: Expr): string {
  return fold<string>([expr], nodeMarkup, isNamed)[0];
}

function nodeMarkup(node: Expr, bare: string[]): string {
  const [a, b] = bare.map((markup, i) => (showsBrackets(node, i) ? `(${markup})` : markup));
  switch (node.kind) {
    case 'number':
      return String(node.value)
        .replace(/^-/, '−')
        .replace(/e\+?(-?)(\d+)$/, (_, sign, digits: string) => `×10<sup>${sign ? '−' : ''}${digits}</sup>`);
    case 'symbol':
    case 'named':
      return nameMarkup(node.name);
    case 'negate':
      return `−${a}`;
    case 'not':
      return `not ${a}`;
    case '*':
      return `${a}·${b}`;
    case '/':
      return `${a}/${b}`;
    case '^':
      return `${a}<sup>${bare[1]}</sup>`;
    case 'sqrt':
      return `√(${a})`;
    case 'sum':
      return `Σ<sub>${a}</sub>(${b})`;
    case 'if':
      return `(${b} if ${a}, else ${bare[2]})`;
    default:
      if (precedenceOf(node) === PRECEDENCE.atom)
        return `${node.kind === 'log' ? 'ln' : node.kind}(${bare.join(', ')})`;
      return `${a} ${SIGNS[node.kind] ?? node.kind} ${b}`;
  }
}

/** On paper, −(a·b) needs none. */
function showsBrackets(node: Expr, index: number): boolean {
  return needsBrackets(node, index) && !(node.kind === 'negate' && precedenceOf(node.args[0]) === PRECEDENCE.product);
}
