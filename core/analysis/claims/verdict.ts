import type { Problem } from '../../diagnostics/diagnostic';

/** Why a claim does not hold, and the correction, if there is one. */
export interface Objection {
  problem: Problem;
  correction?: { kind: 'number' | 'expression'; text: string };
}

/** Of one comparison. */
export type Outcome = 'agrees' | 'differs' | 'undefined';

/** A formula holds if it agrees at this many points or more, and differs at none. */
export const FEWEST_AGREEMENTS = 4;
