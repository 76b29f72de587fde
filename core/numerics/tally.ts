/**
 * The mean, the standard deviation and the quantiles of a stream of numbers, in a fixed amount of memory.
 *
 * The sums are of x − x₁, where x₁ is the first number (Chan, Golub and LeVeque, 1983), so a constant has variance 0 at
 * any size. The quantiles come from a histogram whose width h is a power of two, and doubles as the range grows: x counts
 * in bin ⌊x/h⌋ modulo the number of bins. A bin keeps its least and its greatest number, so a quantile is exact where
 * its bin holds one value or it is the least number, as 0 is in runs that died out. It is always within h < 2 range/(bins − 1).
 */

/** A bin is its count, its least number and its greatest. */
const BIN = 3;
/** Keeps ⌊x/h⌋ a whole number that is exact, and 1/h finite. */
const NARROWEST = { relative: 2 ** -48, absolute: 2 ** -1000 };

export interface Bin {
  count: number;
  least: number;
  greatest: number;
}

export const powerOfTwoAbove = (x: number): number => 2 ** Math.ceil(Math.log2(x));

export class Tally {
  /** Of the finite numbers. Others are left out. */
  count = 0;
  least = Infinity;
  greatest = -Infinity;
  private countOfLeast = 0;
  private first = NaN;
  private sum = NaN;
  private squares = NaN;
  /** 1/h. */
  private scale = Infinity;
  private readonly table: Float64Array;

  /** `size`, the number of bins, is a power of two. */
  constructor(private readonly size: number) {
    this.table = new Float64Array(BIN * size);
  }

  /** Adds values[from], values[from + stride], ... up to the end. */
  add(values: Float64Array, from: number, stride: number): void {
    for (let at = from; (at = this.addWithinRange(values, at, stride)) < values.length;) {
      if (Number.isFinite(values[at])) this.widenTo(values[at]);
      else at += stride;
    }
  }

  /** Returns the place of the first value that is outside the range so far. */
  private addWithinRange(values: Float64Array, from: number, stride: number): number {
    const { table, least, greatest, first, scale } = this;
    const mask = this.size - 1;
    let { count, countOfLeast, sum, squares } = this;
    let at = from;
    for (; at < values.length; at += stride) {
      const x = values[at];
      if (!(x >= least && x <= greatest)) break;
      count++;
      countOfLeast += Number(x === least);
      sum += x - first;
      squares += (x - first) * (x - first);
      const bin = BIN * (Math.floor(x * scale) & mask);
      if (table[bin]++ === 0) table[bin + 1] = table[bin + 2] = x;
      else if (x < table[bin + 1]) table[bin + 1] = x;
      else if (x > table[bin + 2]) table[bin + 2] = x;
    }
    this.count = count;
    this.countOfLeast = countOfLeast;
    this.sum = sum;
    this.squares = squares;
    return at;
  }

  private widenTo(x: number): void {
    if (this.count === 0) [this.first, this.sum, this.squares] = [x, 0, 0];
    const [least, greatest] = [Math.min(this.least, x), Math.max(this.greatest, x)];
    const width = Math.max(
      greatest / (this.size - 1) - least / (this.size - 1),
      NARROWEST.relative * Math.max(-least, greatest),
      NARROWEST.absolute,
    );
    if (width * this.scale > 1) this.rebin(1 / powerOfTwoAbove(width));
    if (least < this.least) this.countOfLeast = 0;
    this.least = least;
    this.greatest = greatest;
  }

  private rebin(scale: number): void {
    const { table } = this;
    const bins = this.bins();
    table.fill(0);
    this.scale = scale;
    for (const { count, least, greatest } of bins) {
      const bin = BIN * (Math.floor(least * scale) & (this.size - 1));
      if (table[bin] === 0) table[bin + 1] = least;
      table[bin + 2] = greatest;
      table[bin] += count;
    }
  }

  /** Those that are not empty, in ascending order. */
  bins(): Bin[] {
    const { table, scale } = this;
    const bins: Bin[] = [];
    for (let k = Math.floor(this.least * scale), left = this.count; left > 0; k++) {
      const bin = BIN * (k & (this.size - 1));
      if (table[bin] > 0) bins.push({ count: table[bin], least: table[bin + 1], greatest: table[bin + 2] });
      left -= table[bin];
    }
    return bins;
  }

  /** NaN without any number, as are `sd` and the quantiles. */
  get mean(): number {
    return this.first + this.sum / this.count;
  }

  /** With n − 1. It is 0 for one number, and for numbers that differ only by rounding. */
  get sd(): number {
    const { count, sum, squares, least, greatest } = this;
    if (count === 0) return NaN;
    if (greatest - least <= 4 * Number.EPSILON * Math.abs(greatest)) return 0;
    return Math.sqrt(Math.max(0, squares - (sum / count) * sum) / (count - 1));
  }

  /** As `quantileOfSorted` defines them, with a bin's numbers evenly spaced. */
  quantiles(levels: readonly number[]): number[] {
    const bins = this.bins();
    const ranked = (rank: number): number => {
      if (rank < this.countOfLeast) return this.least;
      for (const { count, least, greatest } of bins) {
        if (rank < count) return rank === 0 ? least : least + ((greatest - least) * rank) / (count - 1);
        rank -= count;
      }
      return NaN;
    };
    return levels.map((level) => {
      const position = level * (this.count - 1);
      const below = ranked(Math.floor(position));
      return below + (position % 1) * (ranked(Math.ceil(position)) - below);
    });
  }
}
