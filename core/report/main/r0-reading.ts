import type { NumericR0, OtherSplit } from '../../analysis/reproduction/result';
import { formatNumber } from '../../text/format-number';

/** Nearer to 1 than this, the side that R0 is on is rounding. */
const AT_THRESHOLD = 1e-9;

/** Each opens a sentence, which its consequence ends. */
const VERDICTS = {
  above: ['Above 1', 'a few cases can start an outbreak'],
  below: ['Below 1', 'a few cases die out'],
  at: ['At the threshold', 'each case replaces itself'],
  varying: ['Rates vary', 'it holds only at the start, and is no threshold'],
  unsure: ['Unsure', 'read the warnings before taking it as a threshold'],
};

export const R0_TONES = {
  above: 'warning',
  unsure: 'warning',
  below: 'good',
  at: 'neutral',
  varying: 'neutral',
} as const;

/** Which R0 it is, by the code of the note that tells more. */
const SCOPES: Record<string, string> = {
  'r0-periodic': 'This is the periodic R₀.',
  'held-at': 'The rates are held as they are at one time.',
  'r0-before-events': 'This is before any trigger fires.',
};

/** The warnings that leave the number in no doubt. A history matters to runs alone. */
const NO_DOUBT = ['r0-at-start', 'default-history'];

export interface R0Reading {
  /** With as many digits as it takes to show which side of 1 it is on. */
  value: string;
  verdict: keyof typeof VERDICTS;
  consequence: string;
  /** With `assumption`, if there is one. */
  sentence: string;
  /** The other values that the equations allow, as in "or 10"; empty if there are none. */
  alternatives: string;
  assumption: string;
}

/** R0 in words, the same wherever it is shown. */
export function readR0({ r0, warnings, otherSplits }: Pick<NumericR0, 'r0' | 'warnings' | 'otherSplits'>): R0Reading {
  const isAtThreshold = Math.abs(r0 - 1) < AT_THRESHOLD;
  let digits = 4;
  while (!isAtThreshold && formatNumber(r0, digits) === '1') digits++;
  const side = isAtThreshold ? 'at' : r0 > 1 ? 'above' : 'below';
  const has = (wanted: string) => warnings.some(({ code }) => code === wanted);
  const isUnsure = warnings.some(({ severity, code }) => severity === 'warning' && !NO_DOUBT.includes(code));
  const verdict = isUnsure ? 'unsure' : has('r0-at-start') ? 'varying' : side;
  const [opening, consequence] = VERDICTS[verdict];
  const scope = Object.keys(SCOPES).flatMap((code) => (has(code) && verdict !== 'varying' ? SCOPES[code] : []));
  const assumption = [...scope, ...otherSplits.map(assumptionOf)].join(' ');
  return {
    ...{ value: formatNumber(r0, digits), verdict, consequence, assumption },
    sentence: `${opening}: ${consequence}. ${assumption}`.trim(),
    alternatives: otherSplits.map((other) => `or ${formatNumber(other.r0)}`).join(' '),
  };
}

function assumptionOf({ r0, compartments, assumed, reservoirs }: OtherSplit): string {
  const [first, ...others] = compartments;
  const gain = others.length > 0 ? `gains of ${first} and ${others.length} more` : `a gain of ${first}`;
  if (reservoirs)
    return `What enters ${first} counts as new infection. If ${first} is a reservoir or a later stage, it is ${formatNumber(r0)}.`;
  return `It takes ${gain} for ${assumed === 'transition' ? 'a transition' : assumed}; otherwise it is ${formatNumber(r0)}.`;
}
