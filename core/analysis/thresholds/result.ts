import type { Diagnostic } from '../../diagnostics/diagnostic';
import type { R0Result } from '../reproduction/result';
import type { Varied } from '../variable';

export interface Crossing {
  value: number;
  /** On which side of the value R0 is below 1. */
  belowOne: 'above' | 'below';
  /** Whether it lies within the file's `min` and `max`. */
  withinBounds: boolean;
  /** R0 jumps past 1 there, and does not take that value. */
  isJump: boolean;
}

export interface CriticalValue extends Varied {
  kind: 'parameter' | 'control';
  /** The present one. */
  value: number;
  /**
   * In a very large model only the controls and the strongest parameters are searched. The elements of a large array
   * are searched on request.
   */
  status: 'crosses' | 'never' | 'no-effect' | 'not-searched';
  /** The nearest below the present value and the nearest above, where they exist. */
  crossings: Crossing[];
}

export interface ThresholdsResult extends R0Result {
  /** Of every parameter and control, and of each array as one. */
  criticalValues: Record<string, CriticalValue>;
}

export interface MapAxis extends Varied {
  name: string;
  /** The present one. */
  value: number;
  values: number[];
}

export interface R0MapResult {
  /** At the present values. */
  r0: number;
  x: MapAxis;
  y: MapAxis;
  /** One row for each y. Null where there is no R0, or a rate would be negative. */
  values: (number | null)[][];
  /** The lines on which R0 is 1, each as its points [x, y]. */
  contour: [number, number][][];
  warnings: Diagnostic[];
}
