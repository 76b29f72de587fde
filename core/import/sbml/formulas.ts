/** Formulas keep the shape that the file gave them: nothing is worked out, so 1/14 stays 1/14. */
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { divide, isNumber, multiply, ONE, operation, symbol, type Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { fold } from '../../expression/traverse';
import { LIMITS } from '../../limits';
import { refuse } from './refusal';
import type { Element } from './xml';

/** Each node for which `replacement` has one is replaced. It is given the node's new arguments. */
export const replaced = (expr: Expr, replacement: (node: Expr, args: Expr[]) => Expr | undefined): Expr =>
  fold<Expr>([expr], (node, args) => replacement(node, args) ?? (args.length > 0 ? { ...node, args } : node))[0];

export const withNames = (expr: Expr, valueOf: (name: string) => Expr | undefined): Expr =>
  replaced(expr, (node) => (node.kind === 'symbol' ? valueOf(node.name) : undefined));

const isSymbol = (expr: Expr, name: string) => expr.kind === 'symbol' && expr.name === name;

/** Times the name, which cancels a last division by it. */
export const withFactor = (expr: Expr, name: string): Expr =>
  expr.kind === '/' && isSymbol(expr.args[1], name) ? expr.args[0] : multiply(expr, symbol(name));

/** Over the name, which cancels where it is a factor of each term. */
export function withoutFactor(expr: Expr, name: string): Expr {
  const [cancelled] = fold<Expr | undefined>([expr], (node, [a, b]) => {
    const { kind, args } = node;
    if (isSymbol(node, name)) return ONE;
    if (kind === '*' && a) return isNumber(a, 1) ? args[1] : operation(kind, a, args[1]);
    if (kind === '*' && b) return isNumber(b, 1) ? args[0] : operation(kind, args[0], b);
    if (kind === '/' || kind === 'negate') return a && operation(kind, a, ...args.slice(1));
    return (kind === '+' || kind === '-') && a && b ? operation(kind, a, b) : undefined;
  });
  return cancelled ?? divide(expr, symbol(name));
}

const REGROUPED: Partial<Record<string, readonly string[]>> = {
  '*': ['*', '/'],
  '+': ['+', '-'],
  and: ['and'],
  or: ['or'],
};

/** A longer chain keeps its brackets, as regrouping all could take the square of its length. */
const LONGEST_REGROUPED = 30;

/** a*(b*c) as a*b*c, and a + (b - c) as a + b - c. */
function regrouped(node: Expr, args: Expr[]): Expr | undefined {
  const kinds = REGROUPED[node.kind];
  if (!kinds) return undefined;
  const chain: Expr[] = [];
  let first = args[1];
  for (; kinds.includes(first.kind); first = first.args[0]) if (chain.push(first) > LONGEST_REGROUPED) return undefined;
  const start: Expr = { ...node, args: [args[0], first] };
  return chain.reduceRight((left, link) => ({ ...link, args: [left, link.args[1]] }), start);
}

/** Writes formulas, and counts them first: an argument that a function uses twice doubles with each call. */
export class FormulaPrinter {
  private terms = 0;

  constructor(
    private readonly isDeclared: (name: string) => boolean,
    private readonly isConstant: (expr: Expr) => boolean,
  ) {}

  print(expr: Expr, place: Element): string | number {
    this.terms += fold<number>([expr], (_, sizes) => sizes.reduce((a, b) => a + b, 1))[0];
    if (this.terms > LIMITS.expandedTerms) refuse(place, problems.tooLarge(LIMITS.expandedTerms));
    const tidy = replaced(expr, (node, args) => {
      if (node.kind === 'delay' && !this.isConstant(node.args[1])) refuse(place, problems.varyingDelay());
      // The model may have a pi of its own.
      return node.kind === 'named' && this.isDeclared(node.name) ? args[0] : regrouped(node, args);
    });
    return tidy.kind === 'number' && Number.isFinite(tidy.value) ? tidy.value : printText(tidy);
  }
}
