/** The functions that SBML lacks, in terms of those that it has. Each that a model uses becomes a function definition. */
import { symbol, type Expr } from '../../expression/expression';
import { lower } from '../../expression/lower';
import type { Operator } from '../../expression/operators';
import { parse } from '../../expression/parse';

const range = (count: number): number[] => Array.from({ length: count }, (_, k) => k + 1);

/**
 * Near 0, its Taylor series. Elsewhere the trapezoidal rule with h = 1/2 for erfc's integral, whose error is about
 * exp(−π²/h²) = 1e-17 (Matta and Reichel, Mathematics of Computation 25, 1971).
 */
function erf(): string {
  const series = '1 - x^2/3 + x^4/10 - x^6/42 + x^8/216 - x^10/1320 + x^12/9360';
  const nodes = range(12).map((n) => `${Math.exp(-(n * n) / 4)}/(x^2 + ${(n * n) / 4})`);
  const poles = `1/tanh(${2 * Math.PI}*x)`;
  const rule = `${poles} - x*exp(-x^2)*(0.5/x^2 + ${nodes.join(' + ')})/${Math.PI}`;
  return `if(abs(x) < 0.1, ${2 / Math.sqrt(Math.PI)}*x*(${series}), ${rule})`;
}

/**
 * SBML's factorial is only for whole numbers. Between them, Stirling's series for (x + 10)! is good to 1e-14 for
 * x ≥ 0, and x! (−x)! = πx/sin πx gives the rest.
 */
function factorial(): string {
  const z = '(abs(x) + 10)';
  const series = `(1/12 - (1/360 - (1/1260 - (1/1680 - 1/1188/${z}^2)/${z}^2)/${z}^2)/${z}^2)/${z}`;
  const steps = range(10).map((k) => `(abs(x) + ${k})`);
  const logarithm = `(${z} + 0.5)*log(${z}) - ${z} + ${series} - log(${steps.join('*')})`;
  const reflection = `if(x < 0, ${Math.PI}*x/sin(${Math.PI}*x), 1)`;
  const between = `${reflection}*exp(if(x < 0, -1, 1)*(${Math.log(2 * Math.PI) / 2} + ${logarithm}))`;
  return `if(x >= 0 and x == floor(x), factorial(floor(abs(x))), ${between})`;
}

export interface Lambda {
  id: string;
  parameters: readonly string[];
  body: () => string;
}

export const LAMBDAS: Partial<Record<Operator, Lambda>> = {
  mod: { id: 'modulo', parameters: ['x', 'period'], body: () => 'x - period*floor(x/period)' },
  sign: { id: 'signum', parameters: ['x'], body: () => 'if(x > 0, 1, if(x < 0, -1, 0))' },
  round: { id: 'rounded', parameters: ['x'], body: () => 'if(x < 0, ceil(x - 0.5), floor(x + 0.5))' },
  erf: { id: 'error_function', parameters: ['x'], body: erf },
  factorial: { id: 'real_factorial', parameters: ['x'], body: factorial },
};

export function bodyOf({ id, body }: Lambda): Expr {
  const { syntax } = parse(body());
  if (!syntax) throw new Error(`The body of ${id} does not parse.`);
  return lower(syntax, { name: ({ name }) => symbol(name), report: () => undefined });
}
