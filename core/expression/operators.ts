import polygamma from '@stdlib/math-base-special-polygamma';
import { isStepFunction, UNARY_FUNCTIONS, type UnaryFunction, type UnaryName } from './functions';

const UNARY_NAMES = Object.keys(UNARY_FUNCTIONS) as UnaryName[];

const UNARY_VALUES = UNARY_NAMES.map((name) => [name, UNARY_FUNCTIONS[name].value]);

const truth = (holds: boolean): number => (holds ? 1 : 0);

/** What each operator means on numbers. Conditions are 1 or 0, so they can multiply a rate. */
export const OPERATIONS = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '^': (a, b) => a ** b,
  negate: (a) => -a,
  '<': (a, b) => truth(a < b),
  '<=': (a, b) => truth(a <= b),
  '>': (a, b) => truth(a > b),
  '>=': (a, b) => truth(a >= b),
  '==': (a, b) => truth(a === b),
  '!=': (a, b) => truth(a !== b),
  and: (a, b) => truth(a !== 0 && b !== 0),
  or: (a, b) => truth(a !== 0 || b !== 0),
  not: (a) => truth(a === 0),
  if: (condition, a, b) => (condition !== 0 ? a : b),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  // The sign follows the divisor, as in MATLAB, Python and R.
  mod: (a, b) => a - b * Math.floor(a / b),
  polygamma: (n, x) => polygamma(n, x),
  // Its value at an equilibrium: see delays.ts.
  delay: (x) => x,
  // sum(j, x) stands only in templates, which are expanded before anything is computed.
  sum: () => NaN,
  ...(Object.fromEntries(UNARY_VALUES) as Record<UnaryName, UnaryFunction['value']>),
} satisfies Record<string, (a: number, b: number, c: number) => number>;

export type Operator = keyof typeof OPERATIONS;

export const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='] as const;
export type Comparison = (typeof COMPARISONS)[number];

export function isComparison(kind: string): kind is Comparison {
  return (COMPARISONS as readonly string[]).includes(kind);
}

/** Whether the operator's value is true or false. */
export const isTruthValued = (kind: string): boolean =>
  isComparison(kind) || kind === 'and' || kind === 'or' || kind === 'not';

/** Whether the operator's value jumps as its arguments change. */
export const isJump = (kind: string): boolean => isComparison(kind) || isStepFunction(kind) || kind === 'mod';

export interface BuiltInFunction {
  operator: Operator;
  parameters: readonly string[];
  /** Takes further arguments, folded from the left. */
  variadic?: boolean;
  description: string;
}

export const FUNCTIONS: ReadonlyMap<string, BuiltInFunction> = new Map<string, BuiltInFunction>([
  ['if', { operator: 'if', parameters: ['condition', 'a', 'b'], description: 'a where the condition holds, else b' }],
  ...UNARY_NAMES.map((name): [string, BuiltInFunction] => [
    name,
    { operator: name, parameters: ['x'], description: UNARY_FUNCTIONS[name].description },
  ]),
  ['ln', { operator: 'log', parameters: ['x'], description: 'the natural logarithm' }],
  ['pow', { operator: '^', parameters: ['x', 'y'], description: 'x to the power y' }],
  ['min', { operator: 'min', parameters: ['a', 'b'], variadic: true, description: 'the smallest argument' }],
  ['max', { operator: 'max', parameters: ['a', 'b'], variadic: true, description: 'the largest argument' }],
  ['delay', { operator: 'delay', parameters: ['x', 'tau'], description: 'x at the time t − tau' }],
  ['mod', { operator: 'mod', parameters: ['x', 'period'], description: 'the remainder, with the sign of the period' }],
  [
    'polygamma',
    { operator: 'polygamma', parameters: ['n', 'x'], description: 'the derivative of order n + 1 of ln Γ(x)' },
  ],
]);
