/** Expressions as the content MathML of SBML, where conditions and numbers are different types. */
import { cached } from '../../collections';
import { exportProblems as problems } from '../../diagnostics/catalogue/export';
import type { Problem } from '../../diagnostics/diagnostic';
import { isTime, PI, type Expr, type TableNode } from '../../expression/expression';
import { isStepFunction } from '../../expression/functions';
import { isTruthValued, type Operator } from '../../expression/operators';
import { fold } from '../../expression/traverse';
import { LIMITS } from '../../limits';
import { bodyOf, LAMBDAS, type Lambda } from './functions';
import type { Ids } from './ids';
import { element } from './xml';

/** Those that MathML calls otherwise. */
const TAGS: Partial<Record<Operator, string>> = {
  '+': 'plus',
  '-': 'minus',
  '*': 'times',
  '/': 'divide',
  '^': 'power',
  negate: 'minus',
  '<': 'lt',
  '<=': 'leq',
  '>': 'gt',
  '>=': 'geq',
  '==': 'eq',
  '!=': 'neq',
  log: 'ln',
  sqrt: 'root',
  ceil: 'ceiling',
  asin: 'arcsin',
  acos: 'arccos',
  atan: 'arctan',
  asinh: 'arcsinh',
  acosh: 'arccosh',
  atanh: 'arctanh',
};
const BASES: Partial<Record<Operator, number>> = { log2: 2, log10: 10 };
const ASSOCIATIVE = ['plus', 'times', 'and', 'or'];
/** Readers of XML limit its depth. Beyond this, a − b continues a sum as a + (−b), and a table is split in halves. */
const LONGEST_CHAIN = 16;

const csymbol = (name: string): string =>
  `<csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/${name}">${name}</csymbol>`;
const ci = (id: string): string => `<ci>${id}</ci>`;
const applied = (tag: string, ...args: string[]): string => `<apply><${tag}/>${args.join('')}</apply>`;
const piecewise = (pieces: readonly (readonly [value: string, condition: string])[], otherwise: string): string =>
  `<piecewise>${pieces.map((piece) => `<piece>${piece.join('')}</piece>`).join('')}<otherwise>${otherwise}</otherwise></piecewise>`;
const inMath = (content: string): string => `<math xmlns="http://www.w3.org/1998/Math/MathML">${content}</math>`;

function cn(value: number): string {
  if (Number.isNaN(value)) return '<notanumber/>';
  if (!Number.isFinite(value)) return value > 0 ? '<infinity/>' : applied('minus', '<infinity/>');
  const [mantissa, exponent] = String(value).split('e');
  return exponent ? `<cn type="e-notation">${mantissa}<sep/>${Number(exponent)}</cn>` : `<cn>${mantissa}</cn>`;
}

/** As a number, and as a condition if it is one. */
interface Written {
  number: string;
  condition?: string;
  /** For a + b + c and the like, which are one application with all the operands. */
  chain?: { tag: string; operands: string };
  subtractions?: number;
}

const conditionOf = ({ number, condition }: Written): string => condition ?? applied('neq', number, cn(0));

/** What SBML cannot hold. Whoever catches it knows the place in the file. */
export class Inexpressible extends Error {
  constructor(readonly problem: Problem) {
    super(problem.message);
  }
}

export class MathWriter {
  private readonly lambdas = new Map<Lambda, string>();

  /** `clock` is the id that stands for t, where that is not SBML's time, which starts at 0. */
  constructor(
    private readonly ids: Ids,
    private readonly clock?: string,
  ) {}

  number = (expr: Expr): string => inMath(this.write(expr).number);

  condition = (expr: Expr): string => inMath(conditionOf(this.write(expr)));

  /** The rule for the clock. */
  timeFrom = (start: Expr): string => inMath(applied('plus', csymbol('time'), this.write(start).number));

  /** Those that the expressions so far have called. */
  functionDefinitions(): string[] {
    return Array.from(this.lambdas, ([lambda, id]) => {
      const variables = lambda.parameters.map((name) => `<bvar>${ci(name)}</bvar>`).join('');
      const body = this.write(bodyOf(lambda)).number;
      return element('functionDefinition', { id }, [inMath(`<lambda>${variables}${body}</lambda>`)]);
    });
  }

  private write(expr: Expr): Written {
    // A named condition is written out, since a simulator finds the time of a trigger from its comparisons.
    const isLeaf = (node: Expr) => node.kind === 'named' && this.ids.has(node.name) && !isCondition(node);
    const combine = (node: Expr, args: Written[]): Written => {
      const written = this.writeNode(node, args);
      if (written.number.length + (written.condition?.length ?? 0) <= LIMITS.sbmlCharacters) return written;
      throw new Inexpressible(problems.sbmlTooLong(LIMITS.sbmlCharacters));
    };
    return fold([expr], combine, isLeaf)[0];
  }

  private writeNode(node: Expr, args: Written[]): Written {
    switch (node.kind) {
      case 'number':
        return { number: cn(node.value) };
      case 'symbol':
        if (isTime(node)) return { number: this.clock ? ci(this.clock) : csymbol('time') };
        return { number: ci(this.ids.of(node.name)) };
      case 'named':
        if (this.ids.has(node.name)) return { number: ci(this.ids.of(node.name)), condition: args.at(0)?.condition };
        return node === PI ? { number: '<pi/>' } : args[0];
      case 'table':
        return { number: tableAt(node, args[0].number) };
      case 'if':
        return { number: piecewise([[args[1].number, conditionOf(args[0])]], args[2].number) };
      case 'polygamma':
        throw new Inexpressible(problems.notInSbml(node.kind));
      default:
        return this.call(node.kind, node.args, args) ?? operationOn(node.kind, args);
    }
  }

  /** Undefined for what is an operator of MathML. */
  private call(kind: Operator, [first]: readonly Expr[], args: Written[]): Written | undefined {
    const lambda = kind === 'factorial' && isWhole(first) ? undefined : LAMBDAS[kind];
    const callee = lambda ? ci(cached(this.lambdas, lambda, () => this.ids.fresh(lambda.id))) : csymbol(kind);
    if (!lambda && kind !== 'delay') return undefined;
    return { number: `<apply>${callee}${args.map(({ number }) => number).join('')}</apply>` };
  }
}

function isCondition(node: Expr): boolean {
  while (node.kind === 'named') node = node.args[0];
  return isTruthValued(node.kind);
}

const isWhole = (node: Expr): boolean =>
  node.kind === 'number' ? Number.isInteger(node.value) : isStepFunction(node.kind);

function operationOn(kind: Operator, args: Written[]): Written {
  const [{ chain: before, subtractions = 0 }] = args;
  const isLogical = kind === 'and' || kind === 'or' || kind === 'not';
  const [first, ...others] = args.map((arg) => (isLogical ? conditionOf(arg) : arg.number));
  const isDeep = kind === '-' && subtractions >= LONGEST_CHAIN;
  const tag = isDeep ? 'plus' : (TAGS[kind] ?? kind);
  const rest = isDeep ? applied('minus', ...others) : others.join('');
  const operands = (before?.tag === tag ? before.operands : first) + rest;
  const base = BASES[kind];
  const xml = base ? applied('log', `<logbase>${cn(base)}</logbase>`, first) : `<apply><${tag}/>${operands}</apply>`;
  const chain = ASSOCIATIVE.includes(tag) ? { tag, operands } : undefined;
  if (isTruthValued(kind)) return { number: piecewise([[cn(1), xml]], cn(0)), condition: xml, chain };
  return { number: xml, chain, subtractions: kind === '+' || kind === '-' ? subtractions + Number(kind === '-') : 0 };
}

function tableAt({ table: { times, values, interpolation } }: TableNode, time: string): string {
  const before = (row: number) => applied('lt', time, cn(times[row]));
  /** From the time of this row to that of the next. Row −1 is all before the first. */
  const piece = (row: number): string => {
    if (row < 0 || row === times.length - 1 || interpolation === 'step') return cn(values[Math.max(row, 0)]);
    const slope = (values[row + 1] - values[row]) / (times[row + 1] - times[row]);
    return applied('plus', cn(values[row]), applied('times', cn(slope), applied('minus', time, cn(times[row]))));
  };
  const rows = (first: number, last: number): string => {
    const middle = (first + last) >> 1;
    if (first === last) return piece(last);
    if (last - first > LONGEST_CHAIN) return piecewise([[rows(first, middle - 1), before(middle)]], rows(middle, last));
    const pieces = Array.from({ length: last - first }, (_, k) => [piece(first + k), before(first + k + 1)] as const);
    return piecewise(pieces, piece(last));
  };
  return rows(interpolation === 'step' ? 0 : -1, times.length - 1);
}
