/** Numbers as an author writes them, and as a message shows them. */
import type { Formula } from '../../model/model';
import { formatNumber } from '../../text/format-number';

const NUMBER = /^\s*([-+−–]?)\s*(\d*)\.?(\d*)(?:[eE]([-+−–]?\d+))?\s*$/;
/** So that a value exactly one unit away still holds, whatever the rounding. */
const SLACK = 1 + 1e-9;
const MIN_DIGITS = 4;
/** The analyses are right to about this many. */
const MAX_DIGITS = 10;

interface WrittenNumber {
  value: number;
  /** One unit of the last written digit. */
  unit: number;
  digits: number;
}

/** The claim as a number, if it is written as one, in quotes or not. */
export function writtenNumber({ text }: Formula): WrittenNumber | undefined {
  const match = NUMBER.exec(text);
  if (!match || !(match[2] || match[3])) return undefined;
  const [, , whole, decimals, exponent = '0'] = match;
  const plain = (part: string) => Number(part.replace(/[−–]/g, '-').replace(/\s/g, ''));
  return {
    value: plain(text),
    unit: 10 ** (plain(exponent) - decimals.length),
    digits: (whole + decimals).replace(/^0+/, '').length,
  };
}

/** Within one unit of the last written digit. Digits beyond the accuracy of the analyses are not compared. */
export const agrees = ({ value, unit }: WrittenNumber, right: number): boolean =>
  Math.abs(value - right) <= Math.max(unit * SLACK, Math.abs(right) * 10 ** (1 - MAX_DIGITS));

/** The right value as JSON, with as many digits as the author gave. */
export function rewritten(right: number, digits = MIN_DIGITS): string {
  const wholeDigits = Math.abs(right) < 1 ? 0 : Math.floor(Math.log10(Math.abs(right))) + 1;
  const text = right.toPrecision(Math.min(MAX_DIGITS, Math.max(digits, wholeDigits, MIN_DIGITS)));
  return right === 0 ? '0' : text.replace('e+', 'e');
}

/** Enough to show a difference just above the tolerance. */
const MAX_SHOWN_DIGITS = 9;

/** With enough digits to tell them apart. */
export function shownApart(claimed: number, right: number): [string, string] {
  let digits = 6;
  while (digits < MAX_SHOWN_DIGITS && formatNumber(claimed, digits) === formatNumber(right, digits)) digits++;
  return [formatNumber(claimed, digits), formatNumber(right, digits)];
}
