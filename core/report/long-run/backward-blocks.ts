import type { BackwardBifurcation } from '../../analysis/bifurcation/backward';
import { formatNumber } from '../../text/format-number';
import type { Block } from '../block';
import { paragraph } from '../builders';

/** The warning that belongs beside R0; nothing where there is no cause. */
export function backwardBifurcationBlocks(found: BackwardBifurcation | undefined): Block[] {
  if (!found) return [];
  const { parameter, criticalR0, criticalValue, isUpperBound, direction, r0 } = found;
  const cause = direction === 'backward' ? 'a backward bifurcation' : 'the endemic branch turns back';
  const parts = [
    `R0 < 1 is not enough: the disease persists down to R0 = ${formatNumber(criticalR0)}${isUpperBound ? ' or less' : ''}`,
    `(${cause}; found by varying ${parameter}, at ${parameter} = ${formatNumber(criticalValue)}).`,
    ...(r0 < 1 && r0 > criticalR0 ? ['The model is in that range now: a few cases die out, but many may not.'] : []),
  ];
  return [paragraph(parts.join(' '), 'warning')];
}
