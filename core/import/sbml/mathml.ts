/** The MathML of SBML (Level 3 Version 2, section 3.4) as expressions, with calls of functions written out. */
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { isNumber, number, ONE, operation, PI, TIME, ZERO, type Expr } from '../../expression/expression';
import type { Operator } from '../../expression/operators';
import { LIMITS } from '../../limits';
import { refuse } from './refusal';
import { childOf, numberIn, textOf, type Element } from './xml';

/** The value that SBML Level 3 fixes. */
const AVOGADRO = 6.02214179e23;

/** The model language has no word for infinity or NaN. */
export const literal = (value: number): Expr =>
  Number.isFinite(value) ? number(value) : operation('/', number(Math.sign(value) || 0), ZERO);

const CONSTANTS = new Map([
  ['true', ONE],
  ['false', ZERO],
  ['pi', PI],
  ['exponentiale', operation('exp', ONE)],
  ['infinity', literal(Infinity)],
  ['notanumber', literal(NaN)],
  ['csymbol time', TIME],
  ['csymbol avogadro', number(AVOGADRO)],
]);

/** Undefined for a wrong number of arguments. The qualifier is a root's degree, or a logarithm's base. */
type Builder = (args: Expr[], qualifier?: Expr) => Expr | undefined;

const unary =
  (build: (x: Expr, qualifier?: Expr) => Expr): Builder =>
  (args, qualifier) =>
    args.length === 1 ? build(args[0], qualifier) : undefined;
const binary =
  (build: (a: Expr, b: Expr) => Expr): Builder =>
  (args) =>
    args.length === 2 ? build(args[0], args[1]) : undefined;
const joined = (kind: Operator, args: Expr[]) => args.reduce((a, b) => operation(kind, a, b));
const nary =
  (kind: Operator, empty?: Expr): Builder =>
  (args) =>
    args.length > 0 ? joined(kind, args) : empty;
const relation =
  (kind: Operator): Builder =>
  (args) =>
    nary('and', ONE)(args.slice(1).map((b, k) => operation(kind, args[k], b)));

const not = (x: Expr) => operation('not', x);
const inverse = (x: Expr) => operation('/', ONE, x);
const plain = (kind: Operator) => unary((x) => operation(kind, x));
const reciprocal = (kind: Operator) => unary((x) => inverse(operation(kind, x)));
const ofReciprocal = (kind: Operator) => unary((x) => operation(kind, inverse(x)));

/** Rounded towards 0. */
function quotient(a: Expr, b: Expr): Expr {
  const ratio = operation('/', a, b);
  return operation('*', operation('sign', ratio), operation('floor', operation('abs', ratio)));
}

function root(x: Expr, degree = number(2)): Expr {
  if (isNumber(degree, 2)) return operation('sqrt', x);
  const isOdd = degree.kind === 'number' && Math.abs(degree.value % 2) === 1;
  const size = operation('^', isOdd ? operation('abs', x) : x, inverse(degree));
  return isOdd ? operation('*', operation('sign', x), size) : size;
}

function logarithm(x: Expr, base = number(10)): Expr {
  if (isNumber(base, 10)) return operation('log10', x);
  return isNumber(base, 2) ? operation('log2', x) : operation('/', operation('log', x), operation('log', base));
}

const OPERATORS: Readonly<Record<string, Builder>> = {
  plus: nary('+', ZERO),
  times: nary('*', ONE),
  minus: (args) => plain('negate')(args) ?? binary((a, b) => operation('-', a, b))(args),
  divide: binary((a, b) => operation('/', a, b)),
  power: binary((a, b) => (a === CONSTANTS.get('exponentiale') ? operation('exp', b) : operation('^', a, b))),
  quotient: binary(quotient),
  rem: binary((a, b) => operation('-', a, operation('*', b, quotient(a, b)))),
  root: unary(root),
  log: unary(logarithm),
  min: nary('min'),
  max: nary('max'),
  and: nary('and', ONE),
  or: nary('or', ZERO),
  xor: (args) => (args.length > 0 ? args.reduce((a, b) => operation('!=', not(a), not(b))) : ZERO),
  implies: binary((a, b) => operation('or', not(a), b)),
  not: plain('not'),
  eq: relation('=='),
  neq: binary((a, b) => operation('!=', a, b)),
  lt: relation('<'),
  leq: relation('<='),
  gt: relation('>'),
  geq: relation('>='),
  abs: plain('abs'),
  exp: plain('exp'),
  ln: plain('log'),
  floor: plain('floor'),
  ceiling: plain('ceil'),
  factorial: plain('factorial'),
  sin: plain('sin'),
  cos: plain('cos'),
  tan: plain('tan'),
  sec: reciprocal('cos'),
  csc: reciprocal('sin'),
  cot: reciprocal('tan'),
  sinh: plain('sinh'),
  cosh: plain('cosh'),
  tanh: plain('tanh'),
  sech: reciprocal('cosh'),
  csch: reciprocal('sinh'),
  coth: reciprocal('tanh'),
  arcsin: plain('asin'),
  arccos: plain('acos'),
  arctan: plain('atan'),
  arcsec: ofReciprocal('acos'),
  arccsc: ofReciprocal('asin'),
  arccot: ofReciprocal('atan'),
  arcsinh: plain('asinh'),
  arccosh: plain('acosh'),
  arctanh: plain('atanh'),
  arcsech: ofReciprocal('acosh'),
  arccsch: ofReciprocal('asinh'),
  arccoth: ofReciprocal('atanh'),
  'csymbol delay': binary((x, tau) => operation('delay', x, tau)),
};

/** What the model's ids mean. */
export interface Meanings {
  readonly functions: ReadonlyMap<string, Element>;
  valueOf(id: string, place: Element): Expr;
  rateOf(argument: Expr, place: Element): Expr;
}

/** A reaction's local parameters, or a function's arguments. */
type Scope = ReadonlyMap<string, Expr>;

export class MathReader {
  private terms = 0;
  private depth = 0;

  constructor(private readonly meanings: Meanings) {}

  /** The formula of a rule, a trigger or the like. Level 3 Version 2 lets it be absent. */
  formulaOf(owner: Element | undefined, scope: Scope = new Map()): Expr | undefined {
    const math = childOf(owner, 'math');
    return math?.children.length ? this.only(math, scope) : undefined;
  }

  private only(parent: Element, scope: Scope): Expr {
    if (parent.children.length !== 1) refuse(parent, problems.argumentCount(parent.name, parent.children.length));
    return this.read(parent.children[0], scope);
  }

  private read(element: Element, scope: Scope): Expr {
    if (++this.terms > LIMITS.expandedTerms) refuse(element, problems.tooLarge(LIMITS.expandedTerms));
    if (++this.depth > LIMITS.xmlNesting) refuse(element, problems.tooDeep(LIMITS.xmlNesting));
    const expr = this.meaningOf(unwrapped(element), scope);
    this.depth--;
    return expr;
  }

  private meaningOf(element: Element, scope: Scope): Expr {
    switch (element.name) {
      case 'cn':
        return numberOf(element);
      case 'ci':
        return scope.get(textOf(element)) ?? this.meanings.valueOf(textOf(element), element);
      case 'apply':
        return this.application(element, scope);
      case 'piecewise':
        return this.piecewise(element, scope);
      default:
        return CONSTANTS.get(keyOf(element)) ?? refuse(element, problems.unexpected(keyOf(element), 'a formula'));
    }
  }

  private application(element: Element, scope: Scope): Expr {
    if (element.children.length === 0) refuse(element, problems.missing('apply', 'an operator'));
    const [head, ...rest] = element.children;
    const key = keyOf(unwrapped(head));
    const qualifier =
      key === 'root' || key === 'log' ? childOf(element, key === 'root' ? 'degree' : 'logbase') : undefined;
    const args = rest.filter((each) => each !== qualifier).map((each) => this.read(each, scope));
    if (key === 'ci') return this.call(unwrapped(head), args);
    if (key !== 'csymbol rateOf' && !Object.hasOwn(OPERATORS, key))
      refuse(head, problems.unexpected(key, 'the place of an operator'));
    const build = key === 'csymbol rateOf' ? unary((x) => this.meanings.rateOf(x, element)) : OPERATORS[key];
    const expr = build(args, qualifier && this.only(qualifier, scope));
    return expr ?? refuse(head, problems.argumentCount(key, args.length));
  }

  private call(head: Element, args: Expr[]): Expr {
    const id = textOf(head);
    const definition = this.meanings.functions.get(id) ?? refuse(head, problems.undeclared(id, 'function'));
    const top = childOf(definition, 'math')?.children.at(0);
    const parts = top && unwrapped(top).name === 'lambda' ? unwrapped(top).children : [];
    const body = parts.find(({ name }) => name !== 'bvar');
    if (!body) refuse(definition, problems.missing(definition.name, 'a formula'));
    const names = parts.filter(({ name }) => name === 'bvar').map(textOf);
    if (names.length !== args.length) refuse(head, problems.argumentCount(id, args.length));
    return this.read(body, new Map(names.map((name, k) => [name, args[k]])));
  }

  /** Where no piece holds and there is no `otherwise`, the value is undefined. */
  private piecewise(element: Element, scope: Scope): Expr {
    const otherwise = childOf(element, 'otherwise');
    return element.children
      .filter((piece) => piece !== otherwise)
      .reduceRight(
        (rest, piece) => {
          if (piece.name !== 'piece') refuse(piece, problems.unexpected(piece.name, '<piecewise>'));
          if (piece.children.length !== 2) refuse(piece, problems.argumentCount('piece', piece.children.length));
          const [value, condition] = piece.children.map((each) => this.read(each, scope));
          return operation('if', condition, value, rest);
        },
        otherwise ? this.only(otherwise, scope) : literal(NaN),
      );
  }
}

/** <semantics> only annotates its first child. */
const unwrapped = (element: Element): Element =>
  element.name === 'semantics' && element.children.length > 0 ? unwrapped(element.children[0]) : element;

function keyOf({ name, attributes }: Element): string {
  if (name !== 'csymbol') return name;
  return `csymbol ${attributes.get('definitionURL')?.trim().replace('http://www.sbml.org/sbml/symbols/', '') ?? ''}`;
}

function numberOf(element: Element): Expr {
  const type = element.attributes.get('type')?.trim() ?? 'real';
  const base = element.attributes.get('base')?.trim() ?? '10';
  if (base !== '10') refuse(element, problems.invalidValue('"base"', base, '10'));
  const text = textOf(element);
  const parts = text.split(/\s+/);
  const read = (part: string) => literal(numberIn(part, element, 'This'));
  if (type === 'rational' && parts.length === 2) return operation('/', read(parts[0]), read(parts[1]));
  if (type !== 'e-notation' || parts.length !== 2) return read(text);
  // Read as one numeral it is rounded once, unless the mantissa has an exponent of its own.
  const [mantissa, own = '0'] = parts[0].split(/e/i);
  return read(`${mantissa}e${Number(own) + Number(parts[1])}`);
}
