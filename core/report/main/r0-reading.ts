import type { R0Result } from '../../analysis/results';
import { formatNumber } from '../../text/format-number';

/** Nearer to 1 than this, the side that R0 is on is rounding. */
const AT_THRESHOLD = 1e-9;

const CONSEQUENCES = {
  above: 'a few cases can start an outbreak',
  below: 'a few cases die out',
  at: 'each case replaces itself',
  unsure: 'read the warnings before taking it as a threshold',
};

export interface R0Reading {
  /** With as many digits as it takes to show which side of 1 it is on. */
  value: string;
  side: keyof typeof CONSEQUENCES;
  consequence: string;
  /** The side and its consequence. */
  sentence: string;
}

/** R0 in words, the same wherever it is shown. */
export function readR0({ r0, warnings }: Pick<R0Result, 'r0' | 'warnings'>): R0Reading {
  const isAtThreshold = Math.abs(r0 - 1) < AT_THRESHOLD;
  let digits = 4;
  while (!isAtThreshold && formatNumber(r0, digits) === '1') digits++;
  const isUnsure = warnings.some(({ severity }) => severity === 'warning');
  const side = isUnsure ? 'unsure' : isAtThreshold ? 'at' : r0 > 1 ? 'above' : 'below';
  const consequence = CONSEQUENCES[side];
  const opening = { above: 'Above 1', below: 'Below 1', at: 'At the threshold', unsure: 'Unsure' }[side];
  return { value: formatNumber(r0, digits), side, consequence, sentence: `${opening}: ${consequence}.` };
}
