/** A coefficient that remembers its divisor, so that `I/14` never turns into 0.0714285714285714*I. */
export interface Ratio {
  readonly numerator: number;
  /** Positive. */
  readonly denominator: number;
}

/** Enough to keep every number that a person writes, and few enough that 3*0.1 is 0.3. */
const DIGITS = 15;
/** What is left of a difference below this share of its parts is rounding. */
const CANCELLATION = 1e-14;

const tidy = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(DIGITS)));

export function commonDivisor(a: number, b: number): number {
  if (Math.abs(a) === Math.abs(b)) return Math.abs(a);
  if (!Number.isSafeInteger(a) || !Number.isSafeInteger(b)) return 1;
  return b === 0 ? Math.abs(a) : commonDivisor(b, a % b);
}

export function ratio(top: number, bottom = 1): Ratio {
  const [numerator, denominator] = [tidy(top * Math.sign(bottom)), tidy(Math.abs(bottom))];
  if (denominator === 1) return { numerator, denominator };
  const quotient = tidy(numerator / denominator);
  if (Number.isInteger(quotient)) return { numerator: quotient, denominator: 1 };
  const divisor = commonDivisor(numerator, denominator);
  return { numerator: numerator / divisor, denominator: denominator / divisor };
}

export const multiplyRatios = (a: Ratio, b: Ratio): Ratio =>
  ratio(a.numerator * b.numerator, a.denominator * b.denominator);

export function addRatios(a: Ratio, b: Ratio): Ratio {
  const shared = commonDivisor(a.denominator, b.denominator);
  const left = a.numerator * (b.denominator / shared);
  const total = left + b.numerator * (a.denominator / shared);
  if (Math.abs(total) <= CANCELLATION * Math.abs(left)) return ratio(0);
  // In 1 - 0.9 the rounding of the parts reaches the fifteenth digit of what is left.
  const rounded = Number(total.toPrecision(DIGITS - 3));
  const isNoise = Math.abs(rounded - total) <= CANCELLATION * Math.abs(left);
  return ratio(isNoise ? rounded : total, (a.denominator / shared) * b.denominator);
}

export const raiseRatio = ({ numerator, denominator }: Ratio, exponent: number): Ratio =>
  exponent < 0
    ? ratio(denominator ** -exponent, numerator ** -exponent)
    : ratio(numerator ** exponent, denominator ** exponent);
