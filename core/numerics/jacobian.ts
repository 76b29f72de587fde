import type { OdeSystem } from './ode';
import { largestOf } from './vector';

/** Balances truncation against rounding in a forward difference. */
const RELATIVE_INCREMENT = Math.sqrt(Number.EPSILON);
/** A component at or near zero is moved as if it had this share of the largest one. */
const SMALLEST_SHARE = 1e-6;

/** Evaluates a system's Jacobian, by forward differences in the entries that the system cannot give. */
export class JacobianEvaluator {
  private readonly moved: Float64Array;
  private readonly movedSlope: Float64Array;
  private readonly isColumnMissing: Uint8Array;

  constructor(private readonly system: OdeSystem) {
    this.moved = new Float64Array(system.size);
    this.movedSlope = new Float64Array(system.size);
    this.isColumnMissing = new Uint8Array(system.size);
  }

  /** `slope` is f(t, x). */
  evaluate(t: number, x: Float64Array, slope: Float64Array, out: Float64Array): void {
    const { system, isColumnMissing } = this;
    out.fill(system.jacobian ? 0 : NaN);
    system.jacobian?.(t, x, out);
    isColumnMissing.fill(0);
    for (let k = 0; k < out.length; k++) if (!Number.isFinite(out[k])) isColumnMissing[k % system.size] = 1;
    for (let j = 0; j < system.size; j++) if (isColumnMissing[j]) this.fillColumn(t, x, slope, j, out);
  }

  private fillColumn(t: number, x: Float64Array, slope: Float64Array, column: number, out: Float64Array): void {
    const { system, moved, movedSlope } = this;
    moved.set(x);
    moved[column] += RELATIVE_INCREMENT * (Math.max(Math.abs(x[column]), SMALLEST_SHARE * largestOf(x)) || 1);
    system.derivative(t, moved, movedSlope);
    const increment = moved[column] - x[column];
    for (let i = 0, at = column; i < system.size; i++, at += system.size) {
      if (Number.isFinite(out[at])) continue;
      const quotient = (movedSlope[i] - slope[i]) / increment;
      out[at] = Number.isFinite(quotient) ? quotient : 0;
    }
  }
}
