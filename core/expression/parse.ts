import { expressionProblems as problems } from '../diagnostics/catalogue/expression';
import type { Finding, Problem } from '../diagnostics/diagnostic';
import { LIMITS } from '../limits';
import type { Range } from '../text/range';
import { COMPARISONS, type Operator } from './operators';
import { QUOTED_LABEL, tokenize, type Token } from './tokenize';

/** An expression as it was written, with offsets into its string. Names are not yet resolved. */
export type Syntax = Range &
  (
    | { kind: 'number'; value: number }
    | { kind: 'name'; name: string; subscripts?: WrittenSubscript[] }
    | { kind: 'call'; name: string; nameRange: Range; args: Syntax[] }
    | { kind: 'group'; inner: Syntax }
    | { kind: 'prefix'; operator: 'negate' | 'not'; operand: Syntax }
    // Operators of one precedence in a row. Flat, so that a sum of any length needs no deep recursion.
    | { kind: 'chain'; operands: Syntax[]; operators: Operator[] }
  );

/** What stands between two commas in square brackets. Its range includes a label's quotes, and its text does not. */
export interface WrittenSubscript extends Range {
  text: string;
  isQuoted: boolean;
}

export type CallSyntax = Extract<Syntax, { kind: 'call' }>;
export type NameSyntax = Extract<Syntax, { kind: 'name' }>;

export interface Parsed {
  tokens: Token[];
  /** Absent where the faults leave no sensible reading. */
  syntax?: Syntax;
  findings: Finding[];
}

/** `values` replace the numbers that start at these offsets. */
export function parse(source: string, values?: ReadonlyMap<number, number>): Parsed {
  const tokens = tokenize(source);
  if (values) for (const token of tokens) token.text = String(values.get(token.start) ?? token.text);
  const invalid = tokens.filter((token) => token.kind === 'invalid');
  if (invalid.length > 0) {
    return { tokens, findings: invalid.map((range) => ({ range, problem: problems.invalidCharacter(range.text) })) };
  }
  const parser = new Parser(tokens);
  try {
    return { tokens, syntax: parser.whole(), findings: parser.findings };
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return { tokens, findings: parser.findings };
  }
}

const ONE_SUBSCRIPT = new RegExp(String.raw`[[,]\s*(?:(${QUOTED_LABEL})|([^,\]]*))`, 'gu');

export function subscriptsIn({ text: brackets, start: offset }: Token): WrittenSubscript[] {
  return Array.from(brackets.matchAll(ONE_SUBSCRIPT), (match) => {
    const quoted = match.at(1);
    const written = quoted ?? match[2];
    const start = offset + match.index + match[0].length - written.length;
    const text = quoted ? quoted.slice(1, -1).replaceAll("''", "'") : written.trimEnd();
    return { text, isQuoted: quoted !== undefined, start, end: start + written.trimEnd().length };
  });
}

const FOREIGN_OPERATOR = /^(?:mod|div|if|then|else|and|or|not|xor)$/i;

class Unreadable extends Error {}

/** Recursive descent, one method for each precedence from the loosest to the tightest. */
class Parser {
  readonly findings: Finding[] = [];
  private position = 0;
  private depth = 0;

  constructor(private readonly tokens: Token[]) {}

  whole(): Syntax {
    if (this.next.kind === 'end') this.fail({ start: 0, end: this.next.end }, problems.empty());
    const syntax = this.disjunction();
    if (this.position < this.tokens.length - 1) this.failAtStrayToken();
    return syntax;
  }

  private disjunction(): Syntax {
    return this.chain(['or'], () => this.chain(['and'], () => this.negation()));
  }

  private negation(): Syntax {
    if (this.accept('not')) return this.prefix('not', () => this.negation());
    return this.chain(COMPARISONS, () => this.chain(['+', '-'], () => this.product()));
  }

  private product(): Syntax {
    return this.chain(['*', '/'], () => this.signed());
  }

  private signed(): Syntax {
    if (this.accept('-')) return this.prefix('negate', () => this.signed());
    if (this.accept('+')) return this.nested(() => this.signed());
    const base = this.atom();
    if (!this.accept('^')) return base;
    const exponent = this.nested(() => this.signed());
    return { kind: 'chain', operands: [base, exponent], operators: ['^'], start: base.start, end: exponent.end };
  }

  private atom(): Syntax {
    const { kind, text, start, end } = this.next;
    if (this.accept('(')) {
      const inner = this.nested(() => this.disjunction());
      return { kind: 'group', inner, start, end: this.close({ start, end }) };
    }
    if (kind === 'end') this.fail(this.previous, problems.missingOperand(this.previous.text));
    if (kind === 'symbol' || kind === 'subscripts') this.fail(this.next, problems.unexpectedToken(text));
    this.position++;
    if (kind === 'number') return { kind, value: Number(text), start, end };
    const brackets = this.next;
    if (brackets.kind === 'subscripts') {
      this.position++;
      return { kind: 'name', name: text, subscripts: subscriptsIn(brackets), start, end: brackets.end };
    }
    return this.accept('(') ? this.call(text, { start, end }) : { kind: 'name', name: text, start, end };
  }

  private call(name: string, nameRange: Range): Syntax {
    const opening = this.previous;
    const args: Syntax[] = [];
    if (this.next.text !== ')') {
      do args.push(this.nested(() => this.disjunction()));
      while (this.accept(','));
    }
    return { kind: 'call', name, nameRange, args, start: nameRange.start, end: this.close(opening) };
  }

  private prefix(operator: 'negate' | 'not', read: () => Syntax): Syntax {
    const { start } = this.previous;
    const operand = this.nested(read);
    return { kind: 'prefix', operator, operand, start, end: operand.end };
  }

  private chain(allowed: readonly Operator[], read: () => Syntax): Syntax {
    const operands = [read()];
    const operators: Operator[] = [];
    for (let operator; (operator = this.acceptOperator(allowed, operators.at(-1)));) {
      operators.push(operator);
      operands.push(read());
    }
    if (operators.length === 0) return operands[0];
    return { kind: 'chain', operands, operators, start: operands[0].start, end: this.previous.end };
  }

  private acceptOperator(allowed: readonly Operator[], last?: Operator): Operator | undefined {
    const { previous, next } = this;
    const isOperand = next.kind === 'name' || next.kind === 'number' || next.text === '(';
    if (!allowed.includes('*') || !isOperand) return allowed.find((operator) => this.accept(operator));
    if (next.text === 'if' && this.tokens.some(({ text }) => text === 'else')) this.fail(next, problems.infixIf());
    // Reading on as a product finds the faults after this one.
    this.findings.push(missingOperator(previous, next, last));
    return '*';
  }

  private close(opening: Range): number {
    if (this.next.kind === 'end') this.fail(opening, problems.unclosedBracket());
    if (!this.accept(')')) this.failAtStrayToken();
    return this.previous.end;
  }

  private failAtStrayToken(): never {
    const { previous, next } = this;
    let last = this.position - 1;
    const goesOn = ([numeral, comma, digits]: Token[]) =>
      numeral.kind === 'number' && comma.text === ',' && digits.kind === 'number' && digits.start === comma.end;
    while (goesOn(this.tokens.slice(last, last + 3))) last += 2;
    if (last > this.position) {
      const written = this.tokens.slice(this.position - 1, last + 1).map(({ text }) => text);
      this.fail({ start: previous.start, end: this.tokens[last].end }, problems.decimalComma(written.join('')));
    }
    this.fail(next, next.text === ')' ? problems.unopenedBracket() : problems.unexpectedToken(next.text));
  }

  private nested(read: () => Syntax): Syntax {
    if (++this.depth > LIMITS.expressionNesting) this.fail(this.previous, problems.nestedTooDeeply());
    const syntax = read();
    this.depth--;
    return syntax;
  }

  private accept(text: string): boolean {
    if (this.next.kind !== 'symbol' || this.next.text !== text) return false;
    this.position++;
    return true;
  }

  private fail(range: Range, problem: Problem): never {
    this.findings.push({ range, problem });
    throw new Unreadable();
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private get previous(): Token {
    return this.tokens[this.position - 1];
  }
}

/** No fix is safe for 1 000, for a power that a PDF pastes as "I 2", or for a/b c. */
function missingOperator(left: Token, right: Token, last?: Operator): Finding {
  const range = { start: left.start, end: right.end };
  if (/^_?\.?\d/.test(right.text)) return { range, problem: problems.strayNumber(left.text, right.text) };
  if (last === '/') return { range, problem: problems.ambiguousProduct(left.text, right.text) };
  const isProduct = ![left, right].some(({ text }) => FOREIGN_OPERATOR.test(text));
  const fix = isProduct ? { range: { start: left.end, end: right.start }, text: '*' } : undefined;
  return { range, problem: problems.missingOperator(left.text, right.text), fix };
}
