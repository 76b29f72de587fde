/**
 * Root location: follows the signs of functions g(t, x(t)) along the dense output, and finds the first change.
 *
 * A step is sampled at five times. Between two of them g is taken to keep its sign if it is further from 0 than it
 * bends; any other part is sampled in the same way. So a brief excursion is found though both ends of the step agree.
 *
 * A sign is −1, 0 or 1, with hysteresis: it becomes 0 when g reaches 0, and leaves 0 when g exceeds its rounding error.
 * So rounding cannot make one root into several.
 */
import type { Interpolant } from './dense-output';

/** Writes each g, and after them the size of the terms of each. */
export type Gaps = (t: number, x: Float64Array, out: Float64Array) => void;

/** Uneven, so that no period divides them all. */
const NODES = [0, 0.2361, 0.5279, 0.7705, 1];
/** The rounding error of g, relative to its terms. */
const ROUNDING = 16 * Number.EPSILON;
/** Relative to the largest time: roots are located to the first, and those within the second are simultaneous. */
const RESOLUTION = 4 * Number.EPSILON;
const INSTANT = 1e-13;
/** A step that needs more is cut short where the search has come to. */
const MAX_SUBDIVISIONS = 2000;
/** Across an instant a continuous g changes far less than across this many. */
const INSTANTS_TO_TELL_A_JUMP = 64;

export class Crossings {
  readonly signs: Float64Array;
  /** The signs at the last root itself: 0 for those that went through 0 there. */
  readonly atRoot: Float64Array;
  /** A sign holds while sign · g exceeds this. It is 0, except just after a root that was moved onto a stop. */
  private readonly floors: Float64Array;
  private readonly rows: Float64Array[];
  private readonly state: Float64Array;
  private readonly resolution: number;
  private readonly instant: number;
  private lastRoot = NaN;
  /** The signs are known up to this time. */
  private known = -Infinity;
  private subdivisions = 0;

  constructor(
    private readonly gaps: Gaps,
    private readonly count: number,
    private readonly span: { start: number; end: number },
    initial: Float64Array,
  ) {
    [this.signs, this.atRoot, this.floors] = [0, 0, 0].map(() => new Float64Array(count));
    this.rows = NODES.map(() => new Float64Array(2 * count));
    this.state = initial.slice();
    const largest = Math.max(Math.abs(span.start), Math.abs(span.end));
    [this.resolution, this.instant] = [RESOLUTION * largest, INSTANT * largest];
    gaps(span.start, initial, this.rows[0]);
    for (let k = 0; k < count; k++) this.signs[k] = this.signOf(this.rows[0], k);
  }

  /** The time of the first change within the step, if any. The signs are then those just after it. */
  locate(step: Interpolant): number | undefined {
    const { from, to } = step;
    const { instant, rows, floors } = this;
    this.subdivisions = 0;
    if (this.known >= to) return undefined;
    const root = this.firstChange(step, Math.max(from, this.known), to) ?? this.changeJustAfter(step);
    if (root === undefined) {
      for (let k = 0; k < this.count; k++) if (this.signs[k] * rows[0][k] > 0) floors[k] = 0;
      return undefined;
    }
    this.known = Math.min(root + instant, this.span.end);
    // So that "t > 5" fires at 5, together with whatever else is due then.
    const isAtStart = root - from <= instant && from !== this.lastRoot;
    this.lastRoot = to - root <= 2 * instant ? to : isAtStart ? from : this.known;
    this.cross(step, root);
    return this.lastRoot;
  }

  /** Lets `jump` change the state `x`, and reads again the signs that it affects. */
  across(t: number, x: Float64Array, jump: () => void): void {
    const [before, after] = this.rows;
    this.gaps(t, x, before);
    jump();
    this.gaps(t, x, after);
    for (let k = 0; k < this.count; k++) {
      if (Object.is(before[k], after[k])) continue;
      this.signs[k] = this.floors[k] = 0;
      this.signs[k] = this.signOf(after, k);
    }
  }

  private cross(step: Interpolant, root: number): void {
    const times = [root - INSTANTS_TO_TELL_A_JUMP * this.instant, root - this.instant, root, this.known, this.lastRoot];
    const [earlier, before, at, after, stop] = times.map((t, j) => this.read(step, t, this.rows[j]));
    for (let k = 0; k < this.count; k++) {
      const [old, reached, sign] = [this.signs[k], this.signOf(at, k), this.signOf(after, k)];
      const isContinuous = Math.abs(after[k] - before[k]) <= Math.abs(after[k] - earlier[k]) / 2;
      this.atRoot[k] = old * sign < 0 && isContinuous ? 0 : reached;
      this.signs[k] = sign;
      if (sign === old) continue;
      const isAhead = isContinuous && sign * stop[k] <= 0;
      this.floors[k] = isAhead ? sign * stop[k] - this.roundingOf(stop, k) - Number.MIN_VALUE : 0;
    }
  }

  private firstChange(step: Interpolant, from: number, to: number): number | undefined {
    if (++this.subdivisions > MAX_SUBDIVISIONS) return from;
    const { rows } = this;
    const timeAt = (j: number) => (NODES[j] === 1 ? to : from + NODES[j] * (to - from));
    for (let j = 0; j < NODES.length; j++) this.read(step, timeAt(j), rows[j]);
    const changed = rows.findIndex((row, j) => j > 0 && this.hasChanged(row));
    if (to - from <= this.resolution) return changed < 0 ? undefined : to;
    const doubtful = this.doubtfulParts();
    for (let j = 1; j < NODES.length; j++) {
      if (j !== changed && !(doubtful & (1 << j))) continue;
      const root = this.firstChange(step, timeAt(j - 1), timeAt(j));
      if (root !== undefined || j === changed) return root ?? timeAt(j);
    }
    return undefined;
  }

  private changeJustAfter(step: Interpolant): number | undefined {
    const row = this.read(step, Math.min(step.to + this.instant, this.span.end), this.rows[0]);
    return this.hasChanged(row) ? step.to : undefined;
  }

  /** Bit j is set if some g may reach 0 between samples j − 1 and j. */
  private doubtfulParts(): number {
    const { rows } = this;
    let parts = 0;
    for (let k = 0; k < this.count; k++) {
      let bend = 0;
      for (let j = 1; j + 1 < NODES.length; j++) {
        const weight = (NODES[j] - NODES[j - 1]) / (NODES[j + 1] - NODES[j - 1]);
        const chord = rows[j - 1][k] + weight * (rows[j + 1][k] - rows[j - 1][k]);
        bend = Math.max(bend, 2 * Math.abs(rows[j][k] - chord));
      }
      for (let j = 1; j < NODES.length; j++) {
        const distance = Math.min(Math.abs(rows[j - 1][k]), Math.abs(rows[j][k]));
        if (bend > distance + this.roundingOf(rows[j], k) && bend < Infinity) parts |= 1 << j;
      }
    }
    return parts;
  }

  private read(step: Interpolant, t: number, row: Float64Array): Float64Array {
    this.gaps(t, step.at(t, this.state), row);
    return row;
  }

  private hasChanged(row: Float64Array): boolean {
    for (let k = 0; k < this.count; k++) if (!Object.is(this.signOf(row, k), this.signs[k])) return true;
    return false;
  }

  /** NaN where g is undefined. */
  private signOf(row: Float64Array, k: number): number {
    const sign = this.signs[k];
    if (sign !== 0 && sign * row[k] > this.floors[k]) return sign;
    return Math.abs(row[k]) <= this.roundingOf(row, k) ? 0 : Math.sign(row[k]);
  }

  private roundingOf(row: Float64Array, k: number): number {
    const size = row[this.count + k];
    return size < Infinity ? ROUNDING * size : 0;
  }
}
