import type { OdeSystem } from './ode';

/** Covers the rounding of a breakpoint and of the expression in t that jumps there, such as floor(t/0.1). */
const RELATIVE_MARGIN = 32 * Number.EPSILON;

/**
 * A system between two breakpoints. Time is kept just inside them, so the right side belongs to this piece whether
 * its jump is written t < a or t <= a.
 */
export class SmoothPiece implements OdeSystem {
  readonly size: number;
  readonly jacobian: OdeSystem['jacobian'];
  private earliest = -Infinity;
  private latest = Infinity;

  constructor(private readonly system: OdeSystem) {
    this.size = system.size;
    this.jacobian = system.jacobian && ((t, x, out) => system.jacobian?.(this.inside(t), x, out));
  }

  /** A breakpoint is known only to the rounding of the largest time in the span from `start` to `end`. */
  moveTo(from: number, to: number, start: number, end: number): void {
    const half = (to - from) / 2;
    const margin = RELATIVE_MARGIN * Math.max(Math.abs(start), Math.abs(end));
    const firstMargin = RELATIVE_MARGIN * Math.max(Math.abs(start), Math.min(1, half));
    this.earliest = from + Math.min(half, from === start ? firstMargin : margin);
    this.latest = to - Math.min(half, margin);
  }

  derivative(t: number, x: Float64Array, out: Float64Array): void {
    this.system.derivative(this.inside(t), x, out);
  }

  private inside(t: number): number {
    return t < this.earliest ? this.earliest : t > this.latest ? this.latest : t;
  }
}
