import type { Problem } from '../../diagnostics/diagnostic';

/** Why a claim does not hold, and what could stand in its place. */
export interface Objection {
  problem: Problem;
  correction?: { kind: 'number' | 'expression'; text: string };
}

/** A formula is believed once it has agreed at this many points, and differed at none. */
export const FEWEST_AGREEMENTS = 4;
