/** Arithmetic on the sets of signs that values may have. */
import type { Expr } from '../../expression/expression';

/** The signs that a value may have, as a set of bits. */
export type Sign = number;
export const [NEGATIVE, NIL, POSITIVE, ANY] = [1, 2, 4, 7];
export const signOfNumber = (x: number): Sign => (x > 0 ? POSITIVE : x < 0 ? NEGATIVE : x === 0 ? NIL : ANY);
export const opposite = (a: Sign): Sign => (a & NIL) | (a & POSITIVE ? NEGATIVE : 0) | (a & NEGATIVE ? POSITIVE : 0);
export const signOfProduct = (a: Sign, b: Sign): Sign =>
  ((a | b) & NIL) | (a & POSITIVE ? b : 0) | (a & NEGATIVE ? opposite(b) : 0);
export const signOfSum = (a: Sign, b: Sign): Sign =>
  (a | b) & POSITIVE && (a | b) & NEGATIVE ? ANY : ((a | b) & ~NIL) | (a & b & NIL);
/** A divisor is not 0 where the quotient is defined. One that always is 0 leaves nothing to be said. */
export function signOfPower(a: Sign, n: number): Sign {
  const sign = n < 0 ? a & ~NIL || ANY : a;
  return n % 2 === 0 ? (sign & NIL) | (sign & ~NIL ? POSITIVE : 0) : sign;
}
export const meets = (sign: Sign, isStrict: boolean): boolean => (isStrict ? sign === POSITIVE : !(sign & NEGATIVE));

export function signFrom(shows: (sign: 1 | -1, isStrict: boolean) => boolean): Sign {
  if (!shows(1, false)) return shows(-1, false) ? (shows(-1, true) ? NEGATIVE : NEGATIVE | NIL) : ANY;
  if (shows(1, true)) return POSITIVE;
  return shows(-1, false) ? NIL : POSITIVE | NIL;
}

export function signOfOperation(node: Expr, a: Sign, b: Sign): Sign {
  switch (node.kind) {
    case 'number':
      return Number.isFinite(node.value) ? signOfNumber(node.value) : ANY;
    case 'negate':
      return opposite(a);
    case '+':
      return signOfSum(a, b);
    case '-':
      return signOfSum(a, opposite(b));
    case '*':
      return a === NIL || b === NIL ? NIL : signOfProduct(a, b);
    case '/':
      return signOfProduct(a, signOfPower(b, -1));
    case '^':
      return node.args[1].kind === 'number' ? signOfPower(a, node.args[1].value) : ANY;
    default:
      return ANY;
  }
}
