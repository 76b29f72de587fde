/**
 * Follows a script's assignments on paper: each name is replaced by the formula that it stands for, and each call of
 * one of the script's functions by its body. Nothing is run, and the work is bounded.
 */
import { scriptProblems as problems } from '../../../diagnostics/catalogue/import-script';
import type { Finding } from '../../../diagnostics/diagnostic';
import { LIMITS } from '../../../limits';
import type { Range } from '../../../text/range';
import { Bindings } from './bindings';
import { asOperand, outputsOf, valueOfCall } from './calls';
import { branch, loop } from './control';
import { fieldOf, isModule, isName, rangeOf, type Argument, type Code, type CodeOf } from './code';
import { callLibrary, concatenate, matrixProduct, transposed, type Call } from './library';
import { stateOf } from './names';
import { ALL, keyOf, partOf, withPart, type Key } from './parts';
import type { Language } from './tokens';
import type { Tracing } from './tracing';
import {
  atom,
  choose,
  isMatrix,
  listOf,
  numberOf,
  numeral,
  operate,
  Scope,
  sizeOf,
  unread,
  variableOf,
  type Closure,
  type Value,
} from './values';

const DEEPEST = 400;

export class Tracer implements Tracing {
  readonly bindings = new Bindings();
  readonly functions = new Map<Code, Closure>();
  readonly called = new Set<Code>();
  doubts: Finding[] = [];
  isInRates = false;
  enclosingLoop?: Range;
  work = 0;
  private depth = 0;

  constructor(
    readonly language: Language,
    readonly onCall: (name: string, call: Call, scope: Scope) => void,
  ) {}

  value(code: Code, scope: Scope): Value {
    if (this.depth > DEEPEST || this.work > LIMITS.scriptWork) return unread(code, problems.tooLarge());
    this.depth++;
    const value = this.meaning(code, scope);
    this.depth--;
    this.work += 10 + sizeOf(value);
    return value;
  }

  private meaning(code: Code, scope: Scope): Value {
    const range = rangeOf(code);
    switch (code.kind) {
      case 'number': {
        const text = code.text.replace(/[_L]|\.0*(?!\d)/g, '').replace(/^\./, '0.');
        return atom(text, Number(text));
      }
      case 'text':
        return { kind: 'text', text: code.text };
      case 'name':
        if (/^(Inf|inf|NaN|nan|NA|NULL|None|nargin)$/.test(code.text) && !scope.get(code.text))
          return unread(code, problems.notANumber());
        return this.bindings.valueOf(code.text, scope, range);
      case 'operation':
        return this.operation(code, scope);
      case 'list':
        return this.list(code, scope);
      case 'index':
        return this.index(code, scope);
      case 'call':
        return valueOfCall(this, code, scope);
      case 'function':
        return this.define(code, scope);
      case 'assign': {
        const { target, value: right } = code;
        const value =
          target.kind === 'list' && right.kind === 'call'
            ? valueOfCall(this, right, scope, true)
            : this.value(right, scope);
        this.assign(target, value, scope, code);
        return target.kind === 'name' ? (scope.get(target.text) ?? value) : value;
      }
      case 'block':
        return this.block(code, scope);
      case 'branch':
        return branch(this, code, scope);
      case 'loop':
        return loop(this, code, scope);
      case 'return':
        return this.leave(code.value ? this.value(code.value, scope) : outputsOf(scope, range), scope);
      case 'global':
        for (const name of code.names) scope.globals.add(name);
        return unread(code, problems.notANumber());
      case 'unread':
        return unread(code, problems.syntax());
    }
  }

  private block(code: CodeOf<'block'>, scope: Scope): Value {
    for (const each of code.body)
      if (each.kind === 'function' && each.name && !scope.values.has(each.name)) this.define(each, scope);
    let last: Value = unread(code, problems.noResult());
    for (const [k, each] of code.body.entries()) {
      if (scope.returned) break;
      const before = code.body[k - 1] as Code | undefined;
      const followsRate =
        before?.kind === 'assign' && (this.isInRates || (before.target.kind === 'name' && stateOf(before.target.text)));
      const isStray =
        each.kind === 'operation' &&
        followsRate &&
        (k < code.body.length - 1 || this.language !== 'r' || !scope.parent);
      if (isStray) this.doubts.push({ range: rangeOf(each), problem: problems.strayTerm() });
      if (each.kind === 'unread' && this.isInRates)
        this.doubts.push({ range: rangeOf(each), problem: problems.skipped() });
      last = this.value(each, scope);
    }
    return last;
  }

  /** Pasted lines may have lost the head of their function. What they return is then kept as a vector of rates. */
  leave(value: Value, scope: Scope): Value {
    if (scope.parent) scope.returned = value;
    else scope.values.set('deriv(y)', value);
    return value;
  }

  private operation(code: CodeOf<'operation'>, scope: Scope): Value {
    const { operator } = code;
    const range = rangeOf(code);
    const args = code.args.map((each) => asOperand(each, this.value(each, scope)));
    if (operator === 'in') return unread(range, problems.syntax());
    const [a, b] = args;
    if (operator === 'if') return choose(a, b, args[2], range);
    if (operator === 'transpose') return transposed(a, range);
    if (operator === 'spread' || operator === 'keep') return a;
    if (operator === 'slice') return unread(range, problems.index());
    if (operator === ':')
      return a.kind === 'span' ? { ...a, step: a.to, to: b } : { kind: 'span', from: a, to: b, step: numeral(1) };
    if (operator === '//') return operate('floor', [operate('/', args, range)], range);
    if (operator === '==' && a.kind === 'text' && b.kind === 'text') return numeral(Number(a.text === b.text));
    const areLists = args.length === 2 && args.every((each) => each.kind === 'list' && each.items.length > 1);
    const isAlgebra = this.language === 'matlab' || this.language === 'julia';
    if (
      operator === '@' ||
      (isAlgebra && operator === '*' && areLists && (isMatrix(a) || (a.kind === 'list' && a.isRow)))
    )
      return matrixProduct(a, b, range);
    if (isAlgebra && ((areLists && '*/'.includes(operator)) || (operator === '^' && isMatrix(a))))
      return unread(range, problems.shapes());
    // Python's own lists are joined and repeated by + and *.
    if (this.language === 'python' && code.args.some(({ kind }) => kind === 'list')) {
      if (operator === '+' && a.kind === 'list' && b.kind === 'list') return concatenate({ args, names: [], range });
      return operator === '*' && a.kind === 'list' && a.items.length === 1
        ? callLibrary('rep', { args: [a.items[0], b], names: [], range, language: 'python' })
        : unread(range, problems.shapes());
    }
    return operate(operator === '%' ? 'mod' : operator.replace('.', ''), args, range);
  }

  argumentsOf(written: Argument[], scope: Scope, range: Range): Call {
    const entries = written.flatMap(({ name, value: code }) => {
      const value = this.value(code, scope);
      if (code.kind === 'operation' && code.operator === 'spread' && value.kind === 'list')
        return value.items.map((item, k) => ({ name: value.names[k], value: item }));
      return [{ name, value: value.kind === 'formula' ? { ...value, range: rangeOf(code) } : value }];
    });
    return {
      args: entries.map(({ value }) => value),
      names: entries.map(({ name }) => name),
      range,
      language: this.language,
    };
  }

  private list(code: CodeOf<'list'>, scope: Scope): Value {
    const range = rangeOf(code);
    const calls = code.rows.map((row) => this.argumentsOf(row, scope, range));
    if (this.language !== 'matlab') return listOf(calls[0].args, range, calls[0].names);
    const rows = calls.map((call) => {
      const row = call.args.length === 1 ? call.args[0] : concatenate(call);
      return call.args.length > 1 && row.kind === 'list' ? { ...row, isRow: true } : row;
    });
    if (rows.length === 1 && rows[0].kind !== 'formula') return rows[0];
    return rows.every((row) => row.kind === 'list' && row.isRow)
      ? listOf(rows, range)
      : concatenate({ args: rows, names: [], range });
  }

  index(code: CodeOf<'index' | 'call'>, scope: Scope): Value {
    const field = fieldOf(code);
    if (field && isName(code.of, 'self')) return this.bindings.valueOf(field, this.bindings.root, rangeOf(code));
    if (field && isModule(code.of)) {
      if (field === 'pi') return atom('pi');
      return field === 'e' ? operate('exp', [numeral(1)], code) : unread(code, problems.notANumber());
    }
    // Methods are read as if they were global, so model.rhs is rhs.
    const method = field && this.language === 'python' ? scope.get(field) : undefined;
    if (method && method.kind === 'function' && method.code.name === field) return method;
    const whole = this.value(code.of, scope);
    // One index counts down the columns of a matrix.
    const isLinear =
      !field && code.args.length === 1 && isMatrix(whole) && (code.kind === 'call' || this.language === 'r');
    return isLinear
      ? unread(code, problems.index())
      : partOf(whole, this.keysOf(code.args, whole, scope), rangeOf(code));
  }

  private keysOf(args: Argument[], whole: Value | undefined, scope: Scope): Key[] {
    const inner = new Scope(scope);
    const length = whole?.kind === 'list' ? whole.items.length : NaN;
    if (this.language !== 'python') inner.values.set('end', numeral(length));
    return args.map(({ value: code }) => {
      const bounds = code.kind === 'operation' && code.operator === 'slice' ? code.args : [code];
      if (bounds.every((each) => isName(each, ':'))) return ALL;
      if (bounds.length === 1) return keyOf(this.value(code, inner), this.language, code);
      const [from, to, step] = [0, length, 1].map((usual, k) => {
        const number =
          k >= bounds.length || isName(bounds[k], ':') ? usual : (numberOf(this.value(bounds[k], inner)) ?? NaN);
        return numeral(number < 0 ? number + length : number);
      });
      return keyOf({ kind: 'span', from, to, step, excludesEnd: true }, this.language, code);
    });
  }

  assign(target: Code, value: Value, scope: Scope, statement: Code): void {
    const range = rangeOf(statement);
    const name = wholeNameOf(target);
    if (name) {
      const written = statement.kind === 'assign' ? statement : undefined;
      const isCopy = written?.target === target && written.value.kind === 'name';
      const isGlobal = target.kind === 'index' || written?.isGlobal;
      this.bindings.set(name, this.bindings.named(name, value, range, isCopy), scope, isGlobal);
    } else if (target.kind === 'list') {
      const targets = target.rows.flat();
      const fits = value.kind !== 'list' || value.items.length === targets.length || this.language === 'matlab';
      for (const [k, { value: each }] of targets.entries()) {
        const part = fits ? partOf(value, [k], range) : unread(range, problems.shapes());
        this.assign(each, part, scope, targets.length > 1 ? each : statement);
      }
    } else if (target.kind === 'call' && isName(target.of, 'names') && target.args.length === 1) {
      const [{ value: named }] = target.args;
      this.assign(named, withNames(this.value(named, scope), value), scope, statement);
    } else if ((target.kind === 'index' || target.kind === 'call') && this.work <= LIMITS.scriptWork) {
      const whole = target.of.kind === 'name' ? scope.get(target.of.text) : this.value(target.of, scope);
      if (variableOf(whole)?.isStepped) return;
      const part = value.kind === 'formula' ? { ...value, range } : value;
      this.assign(target.of, withPart(whole, this.keysOf(target.args, whole, scope), part, range), scope, statement);
    }
  }

  private define(code: CodeOf<'function'>, scope: Scope): Value {
    const closure: Closure = { kind: 'function', code, scope };
    // MATLAB's @(t, y) keeps the values that its names have when it is made.
    if (this.language === 'matlab' && !code.name) {
      closure.scope = Object.assign(new Scope(scope), { values: new Map(scope.values) });
      this.work += scope.values.size;
    }
    if (code.name) scope.values.set(code.name, closure);
    this.functions.set(code, closure);
    return closure;
  }
}

/** R's names(x) <- c("S", "I"). */
function withNames(value: Value, names: Value): Value {
  if (value.kind !== 'list' || names.kind !== 'list') return value;
  return { ...value, names: names.items.map((name) => (name.kind === 'text' ? name.text : undefined)) };
}

/** The name that a target sets as a whole: that of x, self.x, odin's deriv(S) and initial(S), or S(0). */
function wholeNameOf(target: Code): string | undefined {
  if (target.kind === 'name') return target.text;
  if (target.kind === 'index') return isName(target.of, 'self') ? fieldOf(target) : undefined;
  if (target.kind !== 'call' || target.of.kind !== 'name') return undefined;
  const first = target.args.at(0)?.value;
  if (first?.kind === 'name' && isName(target.of, 'deriv', 'initial')) return `${target.of.text}(${first.text})`;
  return first?.kind === 'number' && first.text === '0' ? `initial(${target.of.text})` : undefined;
}
