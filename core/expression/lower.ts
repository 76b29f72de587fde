import { expressionProblems as problems } from '../diagnostics/catalogue/expression';
import { finding, type Finding } from '../diagnostics/diagnostic';
import { closestName } from '../text/closest-name';
import { number, operation, type Expr } from './expression';
import { FUNCTIONS, isComparison } from './operators';
import type { CallSyntax, NameSyntax, Syntax } from './parse';
import { MODULE_PREFIX } from './tokenize';

interface Resolver {
  name(syntax: NameSyntax): Expr;
  /** Gives a meaning to a call that is not built in, if it has one here. */
  call?(syntax: CallSyntax): Expr | undefined;
  report(finding: Finding): void;
}

/** Stands for what could not be read, so that checking goes on. */
export const FAULTY = number(NaN);

/** Turns syntax into an expression that keeps its written shape. */
export function lower(syntax: Syntax, resolver: Resolver): Expr {
  switch (syntax.kind) {
    case 'number':
      if (Number.isFinite(syntax.value)) return number(syntax.value);
      resolver.report({ range: syntax, problem: problems.numberTooLarge() });
      return FAULTY;
    case 'name':
      return resolver.name(syntax);
    case 'group':
      return lower(syntax.inner, resolver);
    case 'prefix':
      return operation(syntax.operator, lower(syntax.operand, resolver));
    case 'call':
      return lowerCall(syntax, resolver);
    case 'chain':
      return lowerChain(syntax, resolver);
  }
}

function lowerChain({ operands: written, operators }: Syntax & { kind: 'chain' }, resolver: Resolver): Expr {
  const operands = written.map((operand) => lower(operand, resolver));
  if (!isComparison(operators[0])) return operands.reduce((left, right, i) => operation(operators[i - 1], left, right));
  // `10 < t < 20` means what it means on paper.
  return operators
    .map((operator, i) => operation(operator, operands[i], operands[i + 1]))
    .reduce((left, right) => operation('and', left, right));
}

function lowerCall(syntax: CallSyntax, resolver: Resolver): Expr {
  const builtIn = FUNCTIONS.get(syntax.name);
  const custom = builtIn ? undefined : resolver.call?.(syntax);
  if (custom) return custom;
  const args = syntax.args.map((arg) => lower(arg, resolver));
  if (!builtIn) {
    const { synonym, recipe } = insteadOfFunction(syntax.name);
    resolver.report(finding(syntax.nameRange, problems.unknownFunction(syntax.name, synonym, recipe), synonym));
    return FAULTY;
  }
  const { operator, parameters, variadic } = builtIn;
  if (args.length < parameters.length || (args.length > parameters.length && !variadic)) {
    resolver.report({ range: syntax, problem: problems.argumentCount(syntax.name, parameters, args.length) });
    return FAULTY;
  }
  return variadic ? args.reduce((left, right) => operation(operator, left, right)) : operation(operator, ...args);
}

/** What R, MATLAB, NumPy and Excel call functions. A name is replaced only by one with the same meaning. */
const byEachName = (table: Record<string, string>): ReadonlyMap<string, string> =>
  new Map(Object.entries(table).flatMap(([names, entry]) => names.split(' ').map((name) => [name, entry])));

const SYNONYMS = byEachName({
  'ifelse if_else iif where': 'if',
  'pmin minimum fmin': 'min',
  'pmax maximum fmax': 'max',
  'power float_power': 'pow',
  'fabs absolute': 'abs',
  'sgn signum': 'sign',
  ceiling: 'ceil',
  fact: 'factorial',
  modulo: 'mod',
});

/** The same mathematics in the model language. */
const RECIPES = byEachName({
  expm1: 'exp(x) - 1',
  log1p: 'log(1 + x)',
  'exp2 pow2': '2^x',
  exp10: '10^x',
  'logb logn': 'log(x)/log(base)',
  lg: 'log10(x) or log2(x)',
  'square sq': 'x^2',
  sqr: 'x^2 or sqrt(x)',
  cbrt: 'sign(x)*abs(x)^(1/3)',
  'nthroot root': 'x^(1/n)',
  hypot: 'sqrt(x^2 + y^2)',
  'cot cotan': '1/tan(x)',
  sec: '1/cos(x)',
  'csc cosec': '1/sin(x)',
  coth: '1/tanh(x)',
  sech: '1/cosh(x)',
  'csch cosech': '1/sinh(x)',
  'acot arccot': 'atan(1/x)',
  'asec arcsec': 'acos(1/x)',
  'acsc arccsc': 'asin(1/x)',
  'acoth arccoth': 'atanh(1/x)',
  'atan2 arctan2': '2*atan(y/(sqrt(x^2 + y^2) + x)), or atan(y/x) where x > 0',
  sinc: 'if(x == 0, 1, sin(pi*x)/(pi*x))',
  'sind cosd tand deg2rad radians': 'the angle in radians, as in sin(x*pi/180)',
  'sinpi cospi tanpi': 'the factor pi, as in sin(pi*x)',
  'trunc fix': 'sign(x)*floor(abs(x))',
  'rem fmod': 'sign(x)*mod(abs(x), abs(y))',
  remainder: 'mod(x, y), which has the sign of y',
  'rint around nint': 'round(x), which takes halves away from 0',
  'clip clamp': 'min(max(x, low), high)',
  'relu ramp': 'max(0, x)',
  softplus: 'log(1 + exp(x))',
  'expit logistic sigmoid plogis invlogit inv_logit': '1/(1 + exp(-x))',
  'logit qlogis': 'log(p/(1 - p))',
  'heaviside step unitstep stepfun': 'if(x >= 0, 1, 0)',
  'piecewise ifs switch case_when select': 'if(condition, a, b), one inside another for more cases',
  'dirac delta pulse impulse': 'an entry of "events", as in { "at": 5, "set": { "I": "I + amount" } }',
  erfc: '1 - erf(x)',
  'pnorm normcdf ndtr': '(1 + erf((x - mean)/(sd*sqrt(2))))/2',
  'dnorm normpdf': 'exp(-((x - mean)/sd)^2/2)/(sd*sqrt(2*pi))',
  'gamma tgamma': 'factorial(x - 1)',
  'gammaln lgamma loggamma': 'log(factorial(x - 1))',
  lfactorial: 'log(factorial(x))',
  'digamma psi': 'polygamma(0, x)',
  trigamma: 'polygamma(1, x)',
  'choose nchoosek comb combin binom': 'factorial(n)/(factorial(k)*factorial(n - k))',
  'int integral integrate': 'the integrand alone in "running", or give an integral a compartment of its own',
  peak: '"peak": "I" in "objective" to minimise the peak of I, or an "always" constraint to limit it',
  sum: 'out the terms, joined by +, or declare "indices" and write sum(i, x[i])',
  'mean average': 'out the terms, joined by +',
  'prod product': 'out the factors, joined by *',
  'interp interp1 approx approxfun': 'a parameter with a "table"',
  'rand randn runif rnorm random': 'a parameter with a "distribution"',
});

/** The built-in function that means the same as an unknown one, or else how to write it. */
function insteadOfFunction(written: string): { synonym?: string; recipe?: string } {
  if (written === 'LOG')
    return { recipe: 'log10(x) for the LOG of a spreadsheet, or log(x) for the natural logarithm' };
  const name = written.replace(MODULE_PREFIX, '').toLowerCase();
  const recipe = RECIPES.get(name);
  if (recipe) return { recipe };
  const plain = SYNONYMS.get(name) ?? name.replace(/^ar[cg]?(?=sin|cos|tan)/, 'a');
  if (FUNCTIONS.has(plain)) return { synonym: plain };
  // Function names are so short that one new letter makes another function. A slip swaps, doubles or halves one.
  const lettersOf = (word: string) => [...new Set(word)].sort().join('');
  const slips = [...FUNCTIONS.keys()].filter((each) => !/\d/.test(each) && lettersOf(each) === lettersOf(name));
  return { synonym: closestName(name, slips) };
}
