/** The expressions of a script, by precedence climbing, with each language's own precedence. */
import { LIMITS } from '../../../limits';
import type { Range } from '../../../text/range';
import type { Argument, Code } from './code';
import type { Language, Token } from './tokens';

/** One object, since most lines of prose end here and a stack trace is slow to make. */
export const UNREADABLE = new Error('This is not code that the parser knows.');

const COMPARISON = 5;
const SIGN = 13;
const POWER = 14;
const LEVELS: [number, string][] = [
  [2, 'or || |'],
  [3, 'and && &'],
  [COMPARISON, '< <= > >= == != is %in%'],
  [9, '+ -'],
  [10, '* / .* ./ // % @'],
  [POWER, '^ .^'],
];
const OWN_LEVELS: Record<Language, Record<string, number | undefined>> = {
  python: { in: COMPARISON, not: COMPARISON, '|': 6, '&': 7 },
  matlab: { ':': 8, '@': 0 },
  julia: { ':': 8 },
  r: { '|>': 11, '%>%': 11, '%': 11, '%/%': 11, '%*%': 11, ':': 12 },
};
const SYNONYMS = new Map(
  Object.entries({
    '||': 'or',
    '|': 'or',
    '&&': 'and',
    '&': 'and',
    '%/%': '//',
    '%*%': '@',
    is: 'in',
    not: 'in',
    '%in%': 'in',
  }),
);

export abstract class ExpressionParser {
  protected position = 0;
  protected depth = 0;
  /** Lines go on inside brackets, but in a MATLAB vector both they and spaces separate. */
  protected within: 'block' | 'brackets' | 'vector' = 'block';
  private readonly levels: Map<string, number | undefined>;

  constructor(
    protected readonly tokens: Token[],
    protected readonly language: Language,
  ) {
    const shared = LEVELS.flatMap(([level, operators]) => operators.split(' ').map((each) => [each, level] as const));
    this.levels = new Map([...shared, ...Object.entries(OWN_LEVELS[language])]);
  }

  /** What starts with a keyword or a brace, and may hold statements. */
  protected abstract compound(): Code | undefined;

  protected expression(least = 1): Code {
    return this.nested(this.within, () => {
      let left = this.signed();
      for (let compared: Code | undefined; ;) {
        const { text, isSpaced } = this.next;
        const level = this.levels.get(text) ?? 0;
        const isSign = level === 9 && isSpaced && !this.tokens[this.position + 1].isSpaced;
        if (level < least || (this.within === 'vector' && isSign)) break;
        this.position++;
        if (text === 'not') this.expect('in');
        this.skipLines();
        // MATLAB alone reads 2^3^2 from the left.
        const right =
          level === POWER && this.language === 'matlab'
            ? this.signed(POWER + 1)
            : this.expression(Math.min(level + 1, POWER));
        // R's x |> f(a) is f(x, a).
        if (text === '|>' || text === '%>%') {
          const { of, args } = right.kind === 'call' ? right : { of: right, args: [] };
          left = { kind: 'call', of, args: [{ value: left }, ...args], ...this.since(left) };
          continue;
        }
        const operator = SYNONYMS.get(text) ?? text;
        const chained = level === COMPARISON && compared && this.operation(operator, [compared, right]);
        left = chained ? this.operation('and', [left, chained]) : this.operation(operator, [left, right]);
        compared = level === COMPARISON && ['python', 'julia'].includes(this.language) ? right : undefined;
      }
      if (least > 1 || this.language !== 'python' || !this.accept('if')) return left;
      const condition = this.expression(2);
      this.expect('else');
      return this.operation('if', [condition, left, this.expression()], left);
    });
  }

  private signed(least = SIGN): Code {
    const sign = this.next;
    if (this.accept('+')) return this.operation('keep', [this.expression(least)], sign);
    if (this.accept('-')) return this.operation('negate', [this.expression(least)], sign);
    if (!this.accept('not', '!', '~')) return this.postfix(this.compound() ?? this.atom());
    const isLoose = sign.text === 'not' || this.language === 'r';
    return this.operation('not', [this.expression(isLoose ? COMPARISON : least)], sign);
  }

  private atom(): Code {
    const first = this.next;
    const { kind, text } = first;
    if (kind === 'number' || kind === 'name' || kind === 'text') {
      this.position++;
      return { kind, text: kind === 'text' ? text.slice(1, -1) : text, ...this.since(first) };
    }
    if (this.language === 'matlab' && this.accept('[', '{')) return this.matrix(first);
    if (!this.accept('(', '[', '{')) throw UNREADABLE;
    const items = this.argumentsOf(first);
    const isGroup = text === '(' && items.length === 1 && !items[0].name && this.tokens[this.position - 2].text !== ',';
    return { ...(isGroup ? items[0].value : { kind: 'list', rows: [items] }), ...this.since(first) };
  }

  private postfix(of: Code): Code {
    for (;;) {
      const opener = this.next;
      if (this.within === 'vector' && opener.isSpaced) return of;
      if (this.accept('(', '[') || (this.language === 'matlab' && this.accept('{'))) {
        const args = this.argumentsOf(opener);
        const [only] = args.map(({ value }) => value);
        const isDoubled = this.language === 'r' && opener.text === '[' && args.length === 1 && only.kind === 'list';
        const kind = opener.text === '(' ? 'call' : 'index';
        of = { kind, of, args: isDoubled ? only.rows[0] : args, ...this.since(of) };
      } else if (this.accept("'")) of = this.operation('transpose', [of]);
      else if (!this.accept('.', '$')) return of;
      else if (this.next.text !== "'") {
        const value: Code = { ...this.name(), kind: 'text' };
        of = { kind: 'index', of, args: [{ value }], ...this.since(of) };
      }
    }
  }

  protected argumentsOf(opener: Token): Argument[] {
    return this.nested('brackets', () => {
      const args: Argument[] = [];
      while (!this.closes(opener)) {
        args.push(this.argument(opener));
        if (!this.accept(',', ';') && !this.isAtCloser(opener)) throw UNREADABLE;
      }
      return args;
    });
  }

  private argument(opener: Token): Argument {
    const first = this.next;
    const after = this.tokens.at(this.position + 1)?.text;
    const isKey = opener.text === '{' && after === ':';
    if (after === '=' || isKey) {
      this.position += 2;
      const value = this.expression();
      return { name: first.text.replace(/["']/g, ''), value: { ...value, start: first.start } };
    }
    if (first.text === '~' && (after === ',' || after === ')')) return { value: this.placeholder() };
    if (this.accept('*', '^')) return { value: this.operation('spread', [this.expression()], first) };
    // The bounds of a slice, of which any may be left out.
    const bound = (): Code =>
      [':', ',', ']', ')'].includes(this.next.text)
        ? { kind: 'name', text: ':', ...this.since(first) }
        : this.expression();
    const bounds = [bound()];
    while (this.accept(':')) bounds.push(bound());
    return { value: bounds.length === 1 ? bounds[0] : this.operation('slice', bounds) };
  }

  private matrix(opener: Token): Code {
    return this.nested('vector', () => {
      const rows: Argument[][] = [[]];
      while (!this.closes(opener)) {
        const isIgnored = this.next.text === '~' && /^[,\]]$/.test(this.tokens[this.position + 1].text);
        if (this.accept(';', '\n')) rows.push([]);
        else if (!this.accept(','))
          rows[rows.length - 1].push({ value: isIgnored ? this.placeholder() : this.expression() });
      }
      return { kind: 'list', rows: rows.filter((row) => row.length > 0), ...this.since(opener) };
    });
  }

  private placeholder(): Code {
    return { ...this.tokens[this.position++], kind: 'name', text: '_' };
  }

  private isAtCloser(opener: Token): boolean {
    if (opener.closer === undefined) throw UNREADABLE;
    return this.next === this.tokens[opener.closer];
  }

  private closes(opener: Token): boolean {
    return this.isAtCloser(opener) && this.accept(')', ']', '}');
  }

  protected operation(operator: string, args: Code[], first: Range = args[0]): Code {
    return { kind: 'operation', operator, args, ...this.since(first) };
  }

  protected nested<Result>(within: typeof this.within, read: () => Result): Result {
    const outer = this.within;
    this.within = within;
    try {
      if (++this.depth > 2 * LIMITS.expressionNesting) throw UNREADABLE;
      return read();
    } finally {
      this.depth--;
      this.within = outer;
    }
  }

  protected name(): Token {
    if (this.next.kind !== 'name') throw UNREADABLE;
    return this.tokens[this.position++];
  }

  protected accept(...texts: string[]): boolean {
    if (!texts.includes(this.next.text)) return false;
    this.position++;
    return true;
  }

  protected expect(...texts: string[]): Token {
    if (!this.accept(...texts)) throw UNREADABLE;
    return this.tokens[this.position - 1];
  }

  protected skipLines(): void {
    while (this.tokens[this.position].kind === 'newline') this.position++;
  }

  protected since({ start }: Range): Range {
    let last = this.position - 1;
    while (last > 0 && this.tokens[last].kind === 'newline') last--;
    return { start, end: Math.max(start, this.tokens[Math.max(last, 0)].end) };
  }

  protected get next(): Token {
    if (this.within === 'brackets') this.skipLines();
    return this.tokens[Math.min(this.position, this.tokens.length - 1)];
  }
}
