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
  exp: (a) => Math.exp(a),
  log: (a) => Math.log(a),
  log10: (a) => Math.log10(a),
  sqrt: (a) => Math.sqrt(a),
  abs: (a) => Math.abs(a),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
  floor: (a) => Math.floor(a),
  // The sign follows the divisor, as in MATLAB, Python and R.
  mod: (a, b) => a - b * Math.floor(a / b),
  sin: (a) => Math.sin(a),
  cos: (a) => Math.cos(a),
  tan: (a) => Math.tan(a),
  tanh: (a) => Math.tanh(a),
} satisfies Record<string, (a: number, b: number, c: number) => number>;

export type Operator = keyof typeof OPERATIONS;

export const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='] as const;
export type Comparison = (typeof COMPARISONS)[number];

export function isComparison(kind: string): kind is Comparison {
  return (COMPARISONS as readonly string[]).includes(kind);
}

/** Whether the operator's value jumps as its arguments change. */
export const isJump = (kind: string): boolean => isComparison(kind) || kind === 'floor' || kind === 'mod';

export interface BuiltInFunction {
  operator: Operator;
  parameters: readonly string[];
  /** Takes further arguments, folded from the left. */
  variadic?: boolean;
  description: string;
}

export const FUNCTIONS: ReadonlyMap<string, BuiltInFunction> = new Map<string, BuiltInFunction>([
  ['if', { operator: 'if', parameters: ['condition', 'a', 'b'], description: 'a where the condition holds, else b' }],
  ['exp', { operator: 'exp', parameters: ['x'], description: 'the exponential function' }],
  ['log', { operator: 'log', parameters: ['x'], description: 'the natural logarithm' }],
  ['ln', { operator: 'log', parameters: ['x'], description: 'the natural logarithm' }],
  ['log10', { operator: 'log10', parameters: ['x'], description: 'the logarithm to base 10' }],
  ['sqrt', { operator: 'sqrt', parameters: ['x'], description: 'the square root' }],
  ['abs', { operator: 'abs', parameters: ['x'], description: 'the absolute value' }],
  ['min', { operator: 'min', parameters: ['a', 'b'], variadic: true, description: 'the smallest argument' }],
  ['max', { operator: 'max', parameters: ['a', 'b'], variadic: true, description: 'the largest argument' }],
  ['floor', { operator: 'floor', parameters: ['x'], description: 'the largest whole number not above x' }],
  ['mod', { operator: 'mod', parameters: ['x', 'period'], description: 'the remainder, with the sign of the period' }],
  ['sin', { operator: 'sin', parameters: ['x'], description: 'the sine of x radians' }],
  ['cos', { operator: 'cos', parameters: ['x'], description: 'the cosine of x radians' }],
  ['tan', { operator: 'tan', parameters: ['x'], description: 'the tangent of x radians' }],
  ['tanh', { operator: 'tanh', parameters: ['x'], description: 'the hyperbolic tangent' }],
]);
