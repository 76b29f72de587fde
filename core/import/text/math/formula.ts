/** The right side of a relation, read by recursive descent once the declared names are known. */
import { mathProblems } from '../../../diagnostics/catalogue/import-math';
import { isError } from '../../../diagnostics/diagnostic';
import { number, operation, symbol, type Expr } from '../../../expression/expression';
import type { Operator } from '../../../expression/operators';
import { printText } from '../../../expression/print-text';
import { fold, postOrder } from '../../../expression/traverse';
import type { Range } from '../../../text/range';
import type { Names, Reading, Relation } from '../relation';
import { declaredAs, withSingleNames, type Notation } from './names';
import { piecewise } from './piecewise';
import { withoutTail } from './prose';
import { fail, referenceTo, Unreadable, type Formula, type Gathered, type Scope } from './scope';
import { chain, constantOf, negated, times } from './tidy';
import { closingOf, groupAt, limitsAt, MOST_TOKENS, outermost, rangeOf, splitAt, textOf, type Token } from './tokens';

export type Right = NonNullable<Relation['right']>;

const MOST_DEPTH = 100;
const MOST_STEPS = 50_000;

/** A call asks a function's right side for its tokens, to read them with other arguments. */
interface Caller extends Names {
  receive?: (body: Formula) => void;
}

export function rightOf(formula: Formula): Right {
  return (names: Caller): Reading => {
    const gathered: Gathered = { uses: new Map(), findings: [], depth: 0, steps: 0 };
    if (names.receive) {
      names.receive(formula);
      return gathered;
    }
    let text: string | undefined;
    try {
      const scope = { ...formula, names, gathered, bound: new Map() };
      text = printText(withoutRange(read(scope), scope));
    } catch (thrown) {
      if (!(thrown instanceof Unreadable)) throw thrown;
      gathered.findings.push(thrown.finding);
    }
    const byPlace = new Map(
      gathered.findings.map(({ range: { start, end }, problem }) => [
        `${start} ${problem.code}`,
        { range: { start, end }, problem },
      ]),
    );
    const isRead = !gathered.findings.some(({ problem }) => isError(problem));
    return { formula: isRead ? text : undefined, uses: gathered.uses, findings: [...byPlace.values()] };
  };
}

function read(scope: Scope): Expr {
  const { source, range, names, gathered } = scope;
  if (scope.tokens.length > MOST_TOKENS) fail(range, mathProblems.tooLarge());
  const written = source.slice(range.start, range.end);
  const notation: Notation = /\\[A-Za-z]|[_^]\{/.test(written)
    ? 'latex'
    : /[\w)] ?\* ?[\w(]/.test(written)
      ? 'code'
      : 'plain';
  const kept = withoutTail(source, scope.tokens, names.declared, gathered.findings);
  const tokens = withSingleNames(kept, names, notation, gathered.findings);
  return new Parser({ ...scope, tokens: withPowersLast(tokens, scope) }).whole();
}

/** u^2(t) is u(t)^2. */
function withPowersLast(tokens: Token[], { names, instant }: Scope): Token[] {
  for (let at = 0; at < tokens.length; at++) {
    const { kind, text } = tokens[at];
    if (kind !== 'name' || text === 'e' || tokens[at + 1]?.text !== '^') continue;
    const opening = groupAt(tokens, at + 2)[1];
    const [inside, end] = tokens[opening]?.text === '(' ? groupAt(tokens, opening) : [[], opening];
    const time = textOf(inside);
    const isDelayed = time.startsWith('t-') && (names.compartments.has(text) || time.startsWith('t-tau'));
    if (isDelayed || ['t', '0', instant].includes(time))
      tokens.splice(at + 1, 0, ...tokens.splice(opening, end - opening));
  }
  return tokens;
}

/** No rate is written as 0.1 − 0.5 to mean −0.4. */
function withoutRange(expr: Expr, { source, tokens, gathered }: Scope): Expr {
  if (expr.kind !== '-') return expr;
  const [low, high] = expr.args.map((arg) => constantOf(arg));
  if (!(low >= 0 && low < high)) return expr;
  const range = rangeOf(tokens);
  gathered.findings.push({
    range,
    problem: mathProblems.range(source.slice(range.start, range.end), printText(expr.args[0])),
  });
  return expr.args[0];
}

const FACTOR_SIGNS = ['\\frac', '\\sqrt', '\\sum', '\\int', '\\iint', '\\prod'];

class Parser {
  private at = 0;
  private readonly tokens: readonly Token[];

  constructor(private scope: Scope) {
    this.tokens = scope.tokens;
  }

  whole(): Expr {
    const above = this.sum();
    const expr = this.take('\\over') ? operation('/', above, this.sum()) : above;
    return this.next ? this.unexpected() : expr;
  }

  private get next(): Token | undefined {
    return this.tokens[this.at];
  }

  private take(...signs: string[]): string | undefined {
    return this.next && signs.includes(this.next.text) ? this.tokens[this.at++].text : undefined;
  }

  private written({ start, end }: Range): string {
    return this.scope.source.slice(start, end).replace(/\s+/g, ' ');
  }

  private unexpected(): never {
    if (this.next) fail(this.next, mathProblems.unexpected(this.written(this.next)));
    return fail(this.tokens.at(-1) ?? this.scope.range, mathProblems.unfinished());
  }

  /** About the tokens from the position `from` to here. */
  private doubt(from: number, taken: string, other: string): void {
    const range = rangeOf(this.tokens.slice(from, this.at));
    this.scope.gathered.findings.push({ range, problem: mathProblems.twoReadings(this.written(range), taken, other) });
  }

  private inner(tokens: readonly Token[]): Expr {
    return new Parser({ ...this.scope, tokens }).whole();
  }

  private group(): Token[] {
    const opening = this.next ?? this.unexpected();
    if (opening.kind === 'open' && closingOf(this.tokens, this.at) < 0) fail(opening, mathProblems.unclosed());
    const [inside, next] = groupAt(this.tokens, this.at);
    this.at = next;
    return inside;
  }

  private sum(): Expr {
    let sum = this.term();
    for (let sign; (sign = this.take('+', '-'));) sum = operation(sign === '+' ? '+' : '-', sum, this.term());
    return sum;
  }

  private startsFactor(): boolean {
    const { kind = 'sign', text = '' } = this.next ?? {};
    return kind === 'sign' ? FACTOR_SIGNS.includes(text) || text === '|' : kind !== 'close' && kind !== 'words';
  }

  private term(): Expr {
    const from = this.at;
    let term = this.signed();
    for (;;) {
      if (this.take('*')) term = times(term, this.signed());
      else if (this.take('/')) term = this.quotient(term, from);
      else if (this.startsFactor()) term = times(term, this.juxtaposed());
      else return term;
    }
  }

  private juxtaposed(): Expr {
    const isStray = this.next?.kind === 'number' && this.tokens[this.at - 1].kind === 'number';
    if (isStray && this.tokens[this.at - 2]?.text !== '^') this.unexpected();
    // A PDF sets the subscript of γ 1 apart, and a factor seldom follows a name.
    if (this.next?.kind !== 'number' || this.tokens[this.at - 1].kind !== 'name') return this.power();
    const from = this.at - 1;
    const factor = this.power();
    this.doubt(from, 'a product', 'a subscript or a power');
    return factor;
  }

  private signed(): Expr {
    return this.take('+', '-') === '-' ? negated(this.power()) : this.power();
  }

  /** a/bc is a/(b*c), and a/b c is a/b*c. */
  private quotient(dividend: Expr, from: number): Expr {
    const isSetApart = this.tokens.at(this.at)?.gap !== 'none';
    const divisor = this.signed();
    const quotient = operation('/', dividend, divisor);
    if (!this.startsFactor()) return quotient;
    const isTight =
      (divisor.kind === 'symbol' || dividend.kind !== 'number') &&
      this.next?.kind === 'name' &&
      (isSetApart || this.next.gap === 'none');
    const factors: Expr[] = [];
    while (this.startsFactor()) factors.push(this.juxtaposed());
    const readings = [factors.reduce(times, quotient), operation('/', dividend, factors.reduce(times, divisor))];
    const [taken, other] = isTight ? readings.reverse() : readings;
    this.doubt(from, printText(taken), printText(other));
    return taken;
  }

  private power(): Expr {
    const { gathered, names, bound, range } = this.scope;
    if (++gathered.depth > MOST_DEPTH || ++gathered.steps > MOST_STEPS)
      fail(this.next ?? range, mathProblems.tooLarge());
    const isExponential = this.next?.text === 'e' && this.tokens[this.at + 1]?.text === '^' && !bound.has('e');
    let result: Expr;
    // An upright e is never a parameter, and nobody raises a compartment to a negative power.
    const isNegative = isExponential && groupAt(this.tokens, this.at + 2)[0][0]?.text === '-';
    const isUpright = isExponential && this.written(this.tokens[this.at]).includes('rm');
    if (isExponential && (!names.declared.has('e') || isUpright || (isNegative && names.compartments.has('e')))) {
      this.at += 2;
      result = operation('exp', this.exponent());
    } else {
      const from = this.at;
      result = this.primary();
      // (S + I)(t) is a value at t.
      if (this.tokens[this.at - 1].kind === 'close' && textOf(this.tokens.slice(this.at, this.at + 3)) === '(t)')
        this.at += 3;
      if (this.take('^')) result = operation('^', result, this.exponent());
      if (isExponential) this.doubt(from, 'a power of the e that the text declares', 'the exponential function');
    }
    gathered.depth--;
    return result;
  }

  private exponent(): Expr {
    if (this.next?.kind === 'open') return this.inner(this.group());
    const from = this.at - 1;
    const isNegative = this.take('+', '-') === '-';
    // In I^p(1 - u), the bracket is a factor.
    const isBare = this.next?.kind === 'name' && this.tokens[this.at + 1]?.kind === 'open';
    const first = isBare ? this.inner(this.group()) : this.power();
    if (!isNegative) return first;
    const factors = [negated(first)];
    while (this.next?.kind === 'name' && this.next.gap === 'none') factors.push(this.power());
    const exponent = factors.reduce(times);
    if (factors.length > 1) this.doubt(from, `the exponent ${printText(exponent)}`, printText(factors[0]));
    return exponent;
  }

  private primary(): Expr {
    const token = this.next ?? this.unexpected();
    if (token.kind === 'name') return this.name(token);
    if (token.kind === 'function') return this.builtIn(token);
    if (token.kind === 'open')
      return token.text === 'cases' ? piecewise(this.group(), (part) => this.inner(part)) : this.inner(this.group());
    if (token.kind === 'number' && Number.isFinite(Number(token.text))) {
      this.at++;
      if (token.other) this.doubt(this.at - 1, token.text, token.other);
      return number(Number(token.text));
    }
    if (this.take('\\frac')) {
      const [above, below] = [this.group(), this.group()];
      if (/^(?:d|∂)/.test(textOf(above)) && /^(?:dt$|∂)/.test(textOf(below)))
        fail(token, mathProblems.refused('A derivative on the right side'));
      return operation('/', this.inner(above), this.inner(below));
    }
    if (this.take('\\sqrt')) {
      const order = this.next?.text === '[' ? this.inner(this.group()) : undefined;
      const radicand = this.inner(this.group());
      return order ? operation('^', radicand, operation('/', number(1), order)) : operation('sqrt', radicand);
    }
    if (this.take('|')) {
      const [inside, ...after] = splitAt(this.tokens.slice(this.at), '|');
      if (after.length === 0) fail(token, mathProblems.unclosed());
      this.at += inside.length + 1;
      return operation('abs', this.inner(inside));
    }
    if (this.take('\\sum')) return this.series(token);
    if (/^\\i+nt$/.test(token.text)) fail(token, mathProblems.refused('An integral in a rate'));
    return this.unexpected();
  }

  private builtIn(token: Token): Expr {
    const from = this.at++;
    const { lower, upper, next } = limitsAt(this.tokens, this.at);
    const isExtreme = token.text === 'min' || token.text === 'max';
    if ((lower.length > 0 && token.text !== 'log') || textOf(upper).startsWith('-')) this.unexpected();
    this.at = next;
    let args: Expr[];
    if (this.next?.kind === 'open')
      args = (isExtreme ? splitAt(this.group(), ',') : [this.group()]).map((arg) => this.inner(arg));
    else {
      const factors = [this.signed()];
      while (this.next?.kind === 'name') factors.push(this.power());
      args = [factors.reduce(times)];
      if (factors.length > 1)
        this.doubt(from, `${token.text}(${printText(args[0])})`, 'a function of the first factor only');
    }
    if (isExtreme && args.length < 2) fail(token, mathProblems.refused(`The ${token.text} over a set`));
    let call = isExtreme ? chain(token.text, args) : operation(token.text as Operator, ...args);
    if (lower.length > 0) call = operation('/', call, operation('log', this.inner(lower)));
    return upper.length > 0 ? operation('^', call, this.inner(upper)) : call;
  }

  private name(token: Token): Expr {
    const { names, bound, instant } = this.scope;
    const from = this.at++;
    const name = declaredAs(token.text, names) ?? token.text;
    if (/phi/.test(name) && name.startsWith('var') !== token.text.startsWith('var'))
      this.doubt(from, name, 'a name of its own');
    if (name === 'pi' && !names.declared.has(name) && !/sin|cos|tan|sqrt/.test(this.written(this.scope.range)))
      this.doubt(from, 'the number π', 'a parameter');
    if (/∂|_d?dot$/.test(name) || this.next?.text === "'")
      fail(token, mathProblems.refused('A derivative on the right side'));
    const [inside, after] = this.next?.text === '(' ? groupAt(this.tokens, this.at) : [[], this.at];
    const argument = textOf(inside);
    const definition = bound.has(token.text) ? undefined : names.functions.get(name);
    const isFunction = definition?.args?.some((arg) => arg !== 't');
    const lag = inside[0]?.text === 't' && inside[1]?.text === '-';
    const varies = names.compartments.has(name) || definition !== undefined;

    if (definition && isFunction) {
      const isBare = inside.length === 0 || argument === 't';
      this.at = after;
      const args = isBare ? undefined : splitAt(inside, ',', ';').map((arg) => this.inner(arg));
      return this.call(token, definition, args);
    }
    if (argument === 't' || argument === instant || (lag && (varies || /^t-tau/.test(argument)))) {
      this.at = after;
      const value = referenceTo(token, argument !== instant, this.scope);
      return lag ? operation('delay', value, this.lagOf(inside)) : value;
    }
    if (argument === '0') {
      this.at = after;
      return referenceTo({ ...token, text: `${name}_0`, parts: undefined }, false, this.scope);
    }
    if (splitAt(inside, ',').length > 1) fail(token, mathProblems.undefinedFunction(name));
    if (varies && /^t(?:\+|_)/.test(argument))
      fail(token, mathProblems.refused(`The value of ${name} at another time`));
    if (lag || (inside.length === 1 && inside[0].kind === 'name' && !names.compartments.has(name))) {
      this.at = after;
      this.doubt(from, 'a product', lag ? 'a delay or a function' : 'a function that the text does not define');
      this.at = from + 1;
    }
    return referenceTo(token, false, this.scope);
  }

  /** In t − a − b, the lag is a + b. */
  private lagOf(time: readonly Token[]): Expr {
    const rest = time.slice(2);
    const signs = outermost(rest, ({ text }) => text === '+' || text === '-');
    return this.inner(
      rest.map((token, at) => (signs.includes(at) ? { ...token, text: token.text === '+' ? '-' : '+' } : token)),
    );
  }

  private call(token: Token, { name, args: parameters = [], right }: Relation, args?: readonly Expr[]): Expr {
    const { names, gathered } = this.scope;
    const bodies: Formula[] = [];
    const caller: Caller = { ...names, receive: (body) => bodies.push(body) };
    gathered.findings.push(...(right?.(caller).findings ?? []));
    const body = bodies.at(0);
    if (!body || (args && args.length !== parameters.length)) fail(token, mathProblems.undefinedFunction(name));
    const bound = new Map(args?.map((arg, index) => [parameters[index], arg]));
    const result = read({
      ...body,
      gathered,
      bound,
      names: { ...names, declared: new Set([...names.declared, ...bound.keys()]) },
    });
    // An argument is shared here, but printed each time.
    const [size] = fold<number>([result], (_, sizes) => sizes.reduce((a, b) => a + b, 1));
    return size > MOST_STEPS ? fail(token, mathProblems.tooLarge()) : result;
  }

  /** Over flat names, a sum with numeric limits is written out. */
  private series(token: Token): Expr {
    const { lower, upper, next } = limitsAt(this.tokens, this.at);
    const outer = this.scope;
    const { names } = outer;
    const [, index, first, excluded] =
      /^([a-z])(?:=(\d+))?(?:,?\1?!=([a-z]))?$/.exec(textOf(lower)) ?? fail(token, mathProblems.sumLimits());
    const limit =
      upper.length > 0
        ? new Parser({ ...outer, tokens: upper, gathered: { ...outer.gathered, uses: new Map() } }).whole()
        : undefined;
    const last = limit ? constantOf(limit, names) : NaN;
    const summand = (scope: Partial<Scope>) => {
      [this.at, this.scope] = [next, { ...outer, ...scope }];
      const term = this.term();
      this.scope = outer;
      return term;
    };
    if (!names.indices.has(index) && !excluded && last >= Number(first)) {
      const terms: Expr[] = [];
      for (let value = Number(first); value <= last; value++)
        terms.push(summand({ bound: new Map(outer.bound).set(index, number(value)) }));
      return chain('+', terms);
    }
    const isPartial =
      limit !== undefined && postOrder([limit]).some((node) => node.kind === 'symbol' && names.indices.has(node.name));
    if (first === '0' || (limit && limit.args.length > 0 && !isPartial)) fail(token, mathProblems.sumLimits());
    const factors = [
      ...(Number(first) > 1 ? [operation('>=', symbol(index), number(Number(first)))] : []),
      ...(limit && isPartial ? [operation('<=', symbol(index), limit)] : []),
      ...(excluded ? [operation('!=', symbol(index), symbol(excluded))] : []),
      summand({ names: { ...names, indices: new Set([...names.indices, index]) } }),
    ];
    return operation('sum', symbol(index), factors.reduce(times));
  }
}
