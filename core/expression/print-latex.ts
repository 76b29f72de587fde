import { isZero, named, type Expr } from './expression';
import { factsOf } from './functions';
import { latexName } from './latex-names';
import { isComparison } from './operators';
import { needsBrackets, PRECEDENCE, precedenceOf } from './print-text';
import { fold, isNamed, symbolsOf } from './traverse';

const INFIX: Partial<Record<Expr['kind'], string>> = {
  '<=': '\\le',
  '>=': '\\ge',
  '==': '=',
  '!=': '\\ne',
  and: '\\text{ and }',
  or: '\\text{ or }',
};

/** Brackets grow only around what is tall, since growing ones also add space. */
export const bracketed = (latex: string): string =>
  /\\(frac|begin|int|sum|left)/.test(latex) ? `\\left(${latex}\\right)` : `(${latex})`;

/** What stands between two factors: a dot where a number or a word would run into its neighbour. */
export function productSign(left: string, right: string): string {
  const isWord =
    /(^|[^{,])\\math(it|tt)\{[^{}]*\}(_\{([^{}]|\{[^{}]*\})*\})?$/.test(left) || /^\\math(it|tt)/.test(right);
  return isWord || /^(-?\d|\\frac\{\d)/.test(right) ? ' \\cdot ' : ' ';
}

const INDICATOR = 'indicator()';
/** A condition as a factor, which is set as 𝟏 with the condition below. */
export const indicator = (condition: Expr): Expr => named(INDICATOR, condition);
export const isIndicator = (node: Expr): boolean => node.kind === 'named' && node.name === INDICATOR;

/** The expression for KaTeX or amsmath, with named nodes kept by name. */
export function printLatex(expr: Expr, nameOf: (name: string) => string = latexName): string {
  const print = (node: Expr, args: string[]): string => {
    if (isIndicator(node)) return `\\mathbf{1}_{${conditionsLatex(node.args[0], nameOf).join(',\\, ')}}`;
    if (node.kind === 'symbol' || node.kind === 'named') return nameOf(node.name);
    if (node.kind !== 'sum') return printNode(node, args);
    const { sign, summand } = summationOf(node, nameOf);
    const latex = printLatex(summand, nameOf);
    return `${sign} ${isBracketedAfterSum(summand) ? bracketed(latex) : latex}`;
  };
  return fold([expr], print, (node) => isNamed(node) || node.kind === 'sum')[0];
}

const conjunctsOf = (condition: Expr): Expr[] =>
  condition.kind === 'and' ? condition.args.flatMap(conjunctsOf) : [condition];

const conditionsLatex = (condition: Expr, nameOf: (name: string) => string): string[] =>
  conjunctsOf(condition).map((each) =>
    each.kind === 'or' ? `(${printLatex(each, nameOf)})` : printLatex(each, nameOf),
  );

/** Nested sums share one Σ, and a condition on their indices stands under it, as in Σ_{j≠i}. */
export function summationOf(sum: Expr, nameOf: (name: string) => string): { sign: string; summand: Expr } {
  const indices: string[] = [];
  let summand = sum;
  for (; summand.kind === 'sum'; summand = summand.args[1]) indices.push(...symbolsOf([summand.args[0]]));
  const [condition, value, otherwise] = summand.args;
  const isOnIndices = (each: Expr) => indices.some((index) => symbolsOf([each]).has(index));
  const isLimited = summand.kind === 'if' && isZero(otherwise) && conjunctsOf(condition).every(isOnIndices);
  const over = indices.map(nameOf).join(',');
  if (!isLimited) return { sign: `\\sum_{${over}}`, summand };
  const limits = conditionsLatex(condition, nameOf);
  const namesIndex = isComparison(condition.kind) && limits[0].startsWith(`${over} `);
  return { sign: `\\sum_{${namesIndex ? '' : `${over}:\\, `}${limits.join(',\\, ')}}`, summand: value };
}

/** A Σ reaches as far as the next sign. */
export const isBracketedAfterSum = (summand: Expr): boolean =>
  precedenceOf(summand) < PRECEDENCE.product || opensWithSign(summand);

/** So it would take in a factor that follows it. */
export const endsWithSum = ({ kind, args }: Expr): boolean =>
  kind === 'sum' || ((kind === '*' || kind === 'negate') && endsWithSum(args[args.length - 1]));

const opensWithSign = (expr: Expr): boolean =>
  precedenceOf(expr) === PRECEDENCE.sign || (expr.kind === '*' && opensWithSign(expr.args[0]));

export function latexNumber(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? '\\text{undefined}' : `${value < 0 ? '-' : ''}\\infty`;
  const [digits, exponent] = String(value).split('e') as [string, string?];
  if (exponent === undefined) return digits;
  return `${digits === '1' ? '' : `${digits} \\times `}10^{${Number(exponent)}}`;
}

/** LaTeX for a number as `formatNumber` writes it. */
export const writtenNumberLatex = (written: string): string =>
  written.replace(/([\d.]+)e(-?\d+)/, (_, digits: string, power: string) => `${digits} \\times 10^{${power}}`);

function printNode(node: Expr, bare: string[]): string {
  const [a, b] = bare.map((latex, index) => (showsBrackets(node, index) ? bracketed(latex) : latex));
  switch (node.kind) {
    case 'number':
      return latexNumber(node.value);
    case 'negate':
      return `-${a}`;
    case 'not':
      return `\\text{not }${a}`;
    case '*':
      return `${a}${productSign(a, b)}${b}`;
    case '/':
      return `\\frac{${bare[0]}}{${bare[1]}}`;
    case '^':
      // u_1^2 sets the power above the subscript; a name with a superscript of its own needs a group.
      return `${a.includes('^') && !a.endsWith(')') ? `{${a}}` : a}^{${bare[1]}}`;
    case 'min':
    case 'max': {
      // The largest of several is one list.
      const [open, close] = [`\\${node.kind}\\left\\{`, '\\right\\}'];
      const isNested = (k: number) => node.args[k].kind === node.kind && bare[k].startsWith(open);
      const items = bare.map((latex, k) => (isNested(k) ? latex.slice(open.length, -close.length) : latex));
      return open + items.join(',\\, ') + close;
    }
    case 'delay': {
      const [value, tau] = node.args;
      const isSigned = precedenceOf(tau) < PRECEDENCE.product || opensWithSign(tau);
      const time = `t - ${isSigned ? bracketed(b) : b}`;
      return value.kind === 'symbol' || value.kind === 'named'
        ? `${a}${bracketed(time)}`
        : `\\left[${a}\\right]_{${time}}`;
    }
    case 'polygamma':
      return `\\psi^{(${a})}${bracketed(b)}`;
    case 'if': {
      // A chain of conditions is one list of cases.
      const rest =
        node.args[2].kind === 'if'
          ? bare[2].replace('\\begin{cases} ', '')
          : `\\displaystyle ${bare[2]} & \\text{otherwise} \\end{cases}`;
      return `\\begin{cases} \\displaystyle ${b} & \\text{if } ${a} \\\\ ${rest}`;
    }
    default: {
      if (precedenceOf(node) !== PRECEDENCE.atom) return `${a} ${INFIX[node.kind] ?? node.kind} ${b}`;
      const form = factsOf(node.kind)?.latex ?? `\\operatorname{${node.kind}}`;
      return form.includes('#') ? form.replace('#', () => a) : `${form}${bracketed(bare.join(', '))}`;
    }
  }
}

/** On paper, products need no brackets among themselves, and a few things need them that text does not. */
function showsBrackets(node: Expr, index: number): boolean {
  const arg = node.args[index];
  if (arg.kind === 'if') return precedenceOf(node) !== PRECEDENCE.atom;
  if (node.kind === '^' && arg.kind === 'number' && String(arg.value).includes('e')) return true;
  if (index === 0 && (node.kind === '*' || node.kind === '^') && endsWithSum(arg)) return true;
  if (precedenceOf(arg) === PRECEDENCE.product && ['*', 'negate', '+', '-'].includes(node.kind)) {
    return (index > 0 || node.kind === 'negate') && opensWithSign(arg);
  }
  return needsBrackets(node, index);
}
