/** MathML's constants and operators in the model language. */
import { isNumber, number, ONE, operation, PI, TIME, ZERO, type Expr } from '../../expression/expression';
import { isTruthValued, type Operator } from '../../expression/operators';

/** The value that SBML Level 3 fixes. */
const AVOGADRO = 6.02214179e23;

/** The model language has no word for infinity or NaN. */
export const literal = (value: number): Expr =>
  Number.isFinite(value) ? number(value) : operation('/', number(Math.sign(value) || 0), ZERO);

export const CONSTANTS = new Map([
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

export const unary =
  (build: (x: Expr, qualifier?: Expr) => Expr): Builder =>
  (args, qualifier) =>
    args.length === 1 ? build(args[0], qualifier) : undefined;
const binary =
  (build: (a: Expr, b: Expr) => Expr): Builder =>
  (args) =>
    args.length === 2 ? build(args[0], args[1]) : undefined;
export const joined = (kind: Operator, args: Expr[]) => args.reduce((a, b) => operation(kind, a, b));
const nary =
  (kind: Operator, empty?: Expr): Builder =>
  (args) =>
    args.length > 0 ? joined(kind, args) : empty;
/** Any number but 0 is true. */
export const asCondition = (x: Expr): Expr => (isTruthValued(x.kind) ? x : operation('!=', x, ZERO));
const logical =
  (build: Builder): Builder =>
  (args) =>
    args.length === 1 ? asCondition(args[0]) : build(args);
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

export const OPERATORS: Readonly<Record<string, Builder>> = {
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
  and: logical(nary('and', ONE)),
  or: logical(nary('or', ZERO)),
  xor: logical((args) => (args.length > 0 ? args.reduce((a, b) => operation('!=', not(a), not(b))) : ZERO)),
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
