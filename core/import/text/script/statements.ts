/** The statements of a script. One that cannot be parsed, as prose cannot, is `unread`, and the next is tried. */
import { rangeOf, recordMaker, type Argument, type Code, type CodeOf, type Parameter } from './code';
import { ExpressionParser, UNREADABLE } from './expressions';
import type { Token } from './tokens';

const ASSIGNMENTS = ['=', '<-', '<<-', '+=', '-=', '*=', '/='];
const ENDS = ['end', 'endfunction', 'endif', 'endfor', 'endwhile', 'endswitch', 'end_try_catch'];
/** A precedence at which the `in` of a loop is not taken for a test. */
const ABOVE_IN = 6;
const CLAUSES = ['else', 'elseif', 'catch'];
const WITHOUT_EFFECT = ['import', 'from', 'using', 'pass', 'assert', 'raise', 'syms', 'case', 'otherwise'];

export class StatementParser extends ExpressionParser {
  script(): CodeOf<'block'> {
    return this.block(() => false);
  }

  private block(isOver: (next: Token) => boolean): CodeOf<'block'> {
    return this.nested('block', () => {
      const first = this.next;
      const body: Code[] = [];
      for (;;) {
        while (this.accept('\n', ';', ','));
        if (this.next.kind === 'end' || isOver(this.next)) return { kind: 'block', body, ...this.since(first) };
        body.push(this.statementOrUnread());
      }
    });
  }

  private statementOrUnread(): Code {
    const from = this.position;
    const statement = this.attempt(() => this.statement());
    if (!statement) return this.unread(from);
    const isWhole = this.isAtSeparator() || ['function', 'loop', 'block', 'branch'].includes(statement.kind);
    return isWhole || [...ENDS, ...CLAUSES].includes(this.next.text) ? statement : this.unread(from);
  }

  /** What it would have set is unread too. Words before an assignment, as in "where N = ...", are passed over. */
  private unread(from: number): Code {
    const first = this.tokens[from];
    let sign = from;
    while (this.tokens[sign].kind === 'name' || [':', ','].includes(this.tokens[sign].text)) sign++;
    const [before, target] = [this.tokens[sign - 2], this.tokens[sign - 1]];
    if (
      sign > from + 1 &&
      ASSIGNMENTS.includes(this.tokens[sign].text) &&
      target.kind === 'name' &&
      before.text !== ','
    ) {
      this.position = sign - 1;
      return { kind: 'block', body: [], ...this.since(first) };
    }
    this.position = from;
    do this.position = (this.next.closer ?? this.position) + 1;
    while (!this.isAtSeparator(['\n', ';', '}', '']));
    const after = this.position;
    // Only what stands before the sign is parsed again, and never a block, or the work would double with each depth.
    const mark = this.tokens.slice(from, after).find(({ text }) => text === '{' || ASSIGNMENTS.includes(text));
    this.position = from;
    const left = mark && mark.text !== '{' && !this.isKeyword(first) ? this.attempt(() => this.tuple()) : undefined;
    const assigned = this.next === mark && left;
    this.position = after;
    const value: Code = { kind: 'unread', ...this.since(first) };
    return assigned ? { kind: 'assign', target: assigned, value, ...this.since(first) } : value;
  }

  private statement(): Code {
    const first = this.next;
    if (this.isKeyword(first, WITHOUT_EFFECT) || (first.text === '@' && this.language === 'python')) {
      while (!this.isAtSeparator(['\n', ';', ''])) this.position++;
      return { kind: 'block', body: [], ...this.since(first) };
    }
    if (this.accept('global', 'nonlocal')) {
      const names = [];
      while (this.next.kind === 'name' || this.next.text === ',') names.push(this.tokens[this.position++].text);
      return { kind: 'global', names, ...this.since(first) };
    }
    if (this.language !== 'r' && this.accept('return'))
      return { kind: 'return', value: this.isAtSeparator() ? undefined : this.tuple(), ...this.since(first) };
    const control = this.language !== 'r' && this.isKeyword(first) && this.nested('block', () => this.control(first));
    return control || this.assignment();
  }

  private assignment(isRight = false): Code {
    const target = this.tuple(isRight);
    // A type, as in "beta: float = 0.3".
    if (
      this.language === 'python' &&
      /^:(float|int)$/.test(this.next.text + (this.tokens.at(this.position + 1)?.text ?? ''))
    )
      this.position += 2;
    const { text } = this.next;
    if (this.accept('->')) return { kind: 'assign', target: this.expression(), value: target, ...this.since(target) };
    if (!this.accept(...ASSIGNMENTS)) return target;
    this.skipLines();
    const right = this.nested(this.within, () => this.assignment(true));
    const value = /^[-+*/]=/.test(text) ? this.operation(text[0], [target, right]) : right;
    return { kind: 'assign', target, value, isGlobal: text === '<<-', ...this.since(target) };
  }

  /** A right side ends before the next assignment, as in "a = 1, b = 2". */
  private tuple(isRight = false): Code {
    const items: Argument[] = [{ value: this.expression() }];
    if (!['python', 'julia'].includes(this.language) || this.next.text !== ',') return items[0].value;
    const afterTarget = (this.tokens.at(this.position + 2)?.closer ?? this.position + 1) + 1;
    if (isRight && this.tokens.at(afterTarget)?.text === '=') return items[0].value;
    while (this.accept(',') && !this.isAtSeparator() && !this.isAtSeparator(['=']))
      items.push({ value: this.expression() });
    return { kind: 'list', rows: [items], ...this.since(items[0].value) };
  }

  /** Outside R, where all of these are expressions. */
  private control(first: Token): Code | undefined {
    if (this.accept('def', 'function')) return this.definition(first);
    if (this.accept('if')) return this.branch(first);
    if (this.accept('for', 'parfor')) {
      const isBracketed = this.language === 'matlab' && this.accept('(');
      const counters: Argument[] = [];
      do counters.push({ value: this.expression(ABOVE_IN) });
      while (this.accept(','));
      const variable: Code =
        counters.length > 1 ? { kind: 'list', rows: [counters], ...this.since(first) } : counters[0].value;
      this.expect('in', '=');
      const values = this.tuple();
      if (isBracketed) this.expect(')');
      return { kind: 'loop', variable, values, body: this.body(first), ...this.since(first) };
    }
    if (this.accept('while', 'switch')) {
      const condition = this.expression();
      const body = this.body(first);
      if (first.text === 'while') return { kind: 'loop', body, ...this.since(first) };
      return {
        kind: 'branch',
        condition: { kind: 'unread', start: first.start, end: condition.end },
        yes: body,
        no: body,
        ...this.since(first),
      };
    }
    if (this.language !== 'python') return this.accept('try') ? this.body(first) : undefined;
    if (!this.accept('try', 'with', 'class', 'except', 'finally')) return undefined;
    const name = this.next.text;
    while (!this.isAtSeparator([':', '\n', ''])) this.position = (this.next.closer ?? this.position) + 1;
    const block = this.body(first);
    if (first.text === 'except') return { ...block, body: [] };
    return first.text === 'class' ? asClass(name, block) : block;
  }

  private definition(first: Token): Code {
    let outputs: string[] | undefined;
    if (this.language === 'matlab') {
      const last = this.next.closer ?? this.position;
      const hasOutputs = this.tokens.at(last + 1)?.text === '=';
      const written = hasOutputs ? this.tokens.slice(this.position, (this.position = last + 2)) : [];
      outputs = written.filter(({ kind }) => kind === 'name').map(({ text }) => text);
    }
    const name = this.name().text;
    const parameters = this.next.text === '(' ? this.parameters() : [];
    if (this.accept('->')) this.expression();
    return { kind: 'function', name, parameters, outputs, body: this.body(first), ...this.since(first) };
  }

  private parameters(): Parameter[] {
    const opener = this.expect('(');
    const parameters: Parameter[] = [];
    return this.nested('brackets', () => {
      if (opener.closer === undefined) throw UNREADABLE;
      while (!this.accept(')')) {
        const star = this.accept('*', '^') ? '*' : '';
        if (star && this.accept(',')) continue;
        const name = this.accept('~', '.') ? '_' : star + this.name().text;
        if (this.accept(':')) this.expression();
        const fallback = this.accept('=') ? this.expression() : undefined;
        if (name !== 'self') parameters.push({ name, fallback });
        this.accept(',');
      }
      return parameters;
    });
  }

  /** One that cannot be parsed must still guard its body. */
  private condition(ends: string[]): Code {
    const [from, first] = [this.position, this.next];
    const condition = this.attempt(() => this.expression());
    if (condition && (this.language === 'matlab' || this.isAtSeparator(ends))) return condition;
    this.position = from;
    while (!this.isAtSeparator([...ends, ''])) this.position = (this.next.closer ?? this.position) + 1;
    return { kind: 'unread', ...this.since(first) };
  }

  private attempt(read: () => Code | undefined): Code | undefined {
    try {
      return read();
    } catch (error) {
      if (error !== UNREADABLE) throw error;
      return undefined;
    }
  }

  private branch(first: Token): Code {
    const condition = this.condition([':', '\n', ';']);
    const yes = this.body(first, CLAUSES);
    const isOwn = this.language !== 'python' || this.next.column === first.column;
    let no: Code | undefined;
    if (isOwn && this.accept('elif', 'elseif')) no = this.nested('block', () => this.branch(first));
    else if (isOwn && this.accept('else')) no = this.body(first);
    return { kind: 'branch', condition, yes, no, ...this.since(first) };
  }

  /** Python's is what is indented more than its head. The others' goes to its `end`, or to a clause. */
  private body(head: Token, clauses: string[] = []): CodeOf<'block'> {
    if (this.language === 'python') {
      this.expect(':');
      return this.block(({ column }) => column <= head.column);
    }
    const body = this.block(({ text }) => ENDS.includes(text) || clauses.includes(text));
    this.accept(...ENDS);
    return body;
  }

  protected compound(): Code | undefined {
    const first = this.next;
    const lambda = (parameters: Parameter[], body: Code): Code => ({
      kind: 'function',
      parameters,
      body,
      ...this.since(first),
    });
    if (this.language === 'matlab' && this.accept('@'))
      return this.next.text === '(' ? lambda(this.parameters(), this.expression()) : { ...this.name(), kind: 'name' };
    if (this.language === 'r')
      return this.accept('function') ? lambda(this.parameters(), this.clause()) : this.compoundOfR(first);
    // In lines that only look like Python, lambda is the force of infection.
    if (first.text !== 'lambda' || this.tokens[this.position + 1].kind !== 'name') return undefined;
    const parameters: Parameter[] = [];
    do {
      if (parameters.length === 0) this.position++;
      parameters.push({ name: this.name().text, fallback: this.accept('=') ? this.expression() : undefined });
    } while (this.accept(','));
    this.expect(':');
    return lambda(parameters, this.expression());
  }

  private compoundOfR(first: Token): Code | undefined {
    if (this.accept('{')) {
      const block = this.block(({ text }) => text === '}');
      this.accept('}');
      return block;
    }
    if (this.accept('repeat')) return { kind: 'loop', body: this.clause(), ...this.since(first) };
    if (!this.accept('if', 'for', 'while')) return undefined;
    this.expect('(');
    const [variable, head] = this.nested('brackets', () => {
      const name = first.text === 'for' ? this.expression() : undefined;
      if (name) this.expect('in');
      return [name, this.condition([')']), this.expect(')')] as const;
    });
    const body = this.clause();
    if (first.text !== 'if') return { kind: 'loop', variable, values: variable && head, body, ...this.since(first) };
    const after = this.position;
    this.skipLines();
    const no = this.accept('else') ? this.clause() : undefined;
    if (!no) this.position = after;
    return { kind: 'branch', condition: head, yes: body, no, ...this.since(first) };
  }

  private clause(): Code {
    this.skipLines();
    return this.assignment();
  }

  private isKeyword({ kind, text }: Token, among?: string[]): boolean {
    const keywords = among ?? [
      'def',
      'function',
      'if',
      'for',
      'parfor',
      'while',
      'switch',
      'try',
      'with',
      'class',
      'except',
      'finally',
    ];
    return kind === 'name' && keywords.includes(text) && !ASSIGNMENTS.includes(this.tokens[this.position + 1].text);
  }

  private isAtSeparator(separators = ['\n', ';', ',', '}', '']): boolean {
    return separators.includes(this.next.text);
  }
}

/** A class stands for its constructor. Its methods and attributes are read as if they were global. */
function asClass(name: string, block: CodeOf<'block'>): Code {
  const body = block.body.map((each) =>
    each.kind === 'function' && each.name === '__init__' ? { ...each, name } : each,
  );
  if (body.some((each) => each.kind === 'function' && each.name === name)) return { ...block, body };
  const fields = body.flatMap((each): Parameter[] => {
    if (each.kind === 'name') return [{ name: each.text }];
    return each.kind === 'assign' && each.target.kind === 'name'
      ? [{ name: each.target.text, fallback: each.value }]
      : [];
  });
  return {
    ...block,
    body: [...body.filter(({ kind }) => kind === 'function'), { ...recordMaker(fields, rangeOf(block)), name }],
  };
}
