/** Results in the few words that fit above a line or in the status bar. */
import type { R0Result } from '../../core/analysis/results';
import type { OptimizeResult } from '../../core/control/result';
import { formatNumber } from '../../core/text/format-number';
import type { DocumentResults } from '../services';

/** Nearer to 1 than this, the side that R0 is on is rounding. */
const AT_THRESHOLD = 1e-9;

/** With as many digits as it takes to show which side of 1 it is on. */
export function r0Value({ r0 }: R0Result): string {
  let digits = 4;
  while (formatNumber(r0, digits) === '1' && Math.abs(r0 - 1) >= AT_THRESHOLD) digits++;
  return `R₀ = ${formatNumber(r0, digits)}`;
}

export function r0Verdict({ r0, warnings }: R0Result): string {
  if (warnings.some(({ severity }) => severity === 'warning'))
    return 'read the warnings before taking it as a threshold';
  if (Math.abs(r0 - 1) < AT_THRESHOLD) return 'each case replaces itself';
  return r0 > 1 ? 'a few cases can start an outbreak' : 'a few cases die out';
}

export function objectiveValue({ converged, objective, baselineObjective }: OptimizeResult): string {
  if (!converged) return 'J: not converged';
  const against = baselineObjective === null ? '' : `, against ${formatNumber(baselineObjective)} at baseline`;
  return `J = ${formatNumber(objective)}${against}`;
}

/** What makes the results differ from those of the file as written; empty if nothing does. */
export function circumstances({ strategy, explored }: DocumentResults): string {
  const notes = [...(strategy === undefined ? [] : [`strategy ${strategy}`]), ...(explored ? ['sliders moved'] : [])];
  return notes.length > 0 ? ` (${notes.join(', ')})` : '';
}

export function sensitivityNote(index: number | null): string {
  if (index === null) return 'R₀ has no sensitivity index for it here.';
  if (index === 0) return 'R₀ does not depend on it.';
  const effect = `${index > 0 ? 'raises' : 'lowers'} R₀ by about ${formatNumber(Math.abs(index), 2)}%`;
  return `Sensitivity index ${index > 0 ? '+' : '−'}${formatNumber(Math.abs(index))}: 1% more ${effect}.`;
}
