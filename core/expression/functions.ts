/** What is known of each function of one argument. Evaluation, derivatives, enclosures and printing all read it here. */
import erf from '@stdlib/math-base-special-erf';
import factorial from '@stdlib/math-base-special-factorial';

export interface UnaryFunction {
  value: (x: number) => number;
  description: string;
  /** dy for y = f(x), in the model language. A function without one is a step function, with whole values. */
  differential?: string;
  /** Where it is real, if not everywhere. Its slope is infinite at a finite end. */
  domain?: readonly [low: number, high: number];
  /** It is monotone on its domain, or on either side of this minimum. */
  minimumAt?: number;
  /** Arguments at which a pulse or a front that is made of it begins, peaks and ends. A solver could step over it. */
  landmarks?: readonly number[];
  /** Its command, or its whole form with # for the argument. By default, its name upright. */
  latex?: string;
}

const POSITIVE = [0, Infinity] as const;
const UNIT = [-1, 1] as const;

const FACTS = {
  exp: { value: Math.exp, description: 'the exponential function', differential: 'y*dx', landmarks: [-16, -1, 1, 16] },
  log: { value: Math.log, description: 'the natural logarithm', differential: 'dx/x', domain: POSITIVE, latex: '\\ln' },
  log2: {
    value: Math.log2,
    description: 'the logarithm to base 2',
    differential: `dx/(x*${Math.LN2})`,
    domain: POSITIVE,
    latex: '\\log_{2}',
  },
  log10: {
    value: Math.log10,
    description: 'the logarithm to base 10',
    differential: `dx/(x*${Math.LN10})`,
    domain: POSITIVE,
    latex: '\\log_{10}',
  },
  sqrt: {
    value: Math.sqrt,
    description: 'the square root',
    differential: 'dx/(2*y)',
    domain: POSITIVE,
    latex: '\\sqrt{#}',
  },
  abs: {
    value: Math.abs,
    description: 'the absolute value',
    differential: 'if(x < 0, -dx, dx)',
    minimumAt: 0,
    latex: '\\left|#\\right|',
  },
  sign: {
    value: Math.sign,
    description: '−1, 0 or 1, as x is negative, zero or positive',
    latex: '\\operatorname{sgn}',
  },
  floor: {
    value: Math.floor,
    description: 'the largest whole number not above x',
    latex: '\\left\\lfloor #\\right\\rfloor ',
  },
  ceil: {
    value: Math.ceil,
    description: 'the smallest whole number not below x',
    latex: '\\left\\lceil #\\right\\rceil ',
  },
  round: {
    value: (x) => Math.sign(x) * Math.round(Math.abs(x)),
    description: 'the nearest whole number; halves go away from 0',
  },
  sin: { value: Math.sin, description: 'the sine of x radians', differential: 'cos(x)*dx', latex: '\\sin' },
  cos: { value: Math.cos, description: 'the cosine of x radians', differential: '-(sin(x)*dx)', latex: '\\cos' },
  tan: { value: Math.tan, description: 'the tangent of x radians', differential: '(1 + y^2)*dx', latex: '\\tan' },
  asin: {
    value: Math.asin,
    description: 'the inverse sine, in radians',
    differential: 'dx/sqrt(1 - x^2)',
    domain: UNIT,
    latex: '\\arcsin',
  },
  acos: {
    value: Math.acos,
    description: 'the inverse cosine, in radians',
    differential: '-(dx/sqrt(1 - x^2))',
    domain: UNIT,
    latex: '\\arccos',
  },
  atan: {
    value: Math.atan,
    description: 'the inverse tangent, in radians',
    differential: 'dx/(1 + x^2)',
    landmarks: [-8, 0, 8],
    latex: '\\arctan',
  },
  sinh: { value: Math.sinh, description: 'the hyperbolic sine', differential: 'cosh(x)*dx', latex: '\\sinh' },
  cosh: {
    value: Math.cosh,
    description: 'the hyperbolic cosine',
    differential: 'sinh(x)*dx',
    minimumAt: 0,
    landmarks: [-16, -1, 1, 16],
    latex: '\\cosh',
  },
  tanh: {
    value: Math.tanh,
    description: 'the hyperbolic tangent',
    differential: '(1 - y^2)*dx',
    landmarks: [-8, 0, 8],
    latex: '\\tanh',
  },
  asinh: { value: Math.asinh, description: 'the inverse hyperbolic sine', differential: 'dx/sqrt(x^2 + 1)' },
  acosh: {
    value: Math.acosh,
    description: 'the inverse hyperbolic cosine',
    differential: 'dx/sqrt(x^2 - 1)',
    domain: [1, Infinity],
  },
  atanh: {
    value: Math.atanh,
    description: 'the inverse hyperbolic tangent',
    differential: 'dx/(1 - x^2)',
    domain: UNIT,
  },
  erf: {
    value: erf,
    description: 'the error function',
    differential: `${2 / Math.sqrt(Math.PI)}*exp(-x^2)*dx`,
    landmarks: [-4, 0, 4],
  },
  factorial: {
    value: factorial,
    description: 'x!, which is Γ(x + 1) between whole numbers',
    differential: 'y*polygamma(0, x + 1)*dx',
    minimumAt: 0.46163214496836236,
  },
} satisfies Record<string, UnaryFunction>;

export type UnaryName = keyof typeof FACTS;
export const UNARY_FUNCTIONS: Readonly<Record<UnaryName, UnaryFunction>> = FACTS;

const isUnary = (kind: string): kind is UnaryName => Object.hasOwn(FACTS, kind);
export const factsOf = (kind: string): UnaryFunction | undefined => (isUnary(kind) ? FACTS[kind] : undefined);

/** floor, ceil, round and sign. */
export const isStepFunction = (kind: string): boolean => isUnary(kind) && !UNARY_FUNCTIONS[kind].differential;
