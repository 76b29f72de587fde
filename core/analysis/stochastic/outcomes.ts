/** What the runs come to: extinction, minor outbreaks, and the distributions of final size, peak and time to extinction. */
import { powerOfTwoAbove, Tally } from '../../numerics/tally';
import type { RunDistribution, StochasticResult } from './result';
import { RECORD } from './runs';

const TALLY_BINS = 4096;
/** The most bars of a histogram: 2√runs, within these bounds. */
const BARS = { least: 16, most: 64 };
/** The 97.5% point of the normal distribution. */
const Z = 1.959963984540054;
/** A final size within this fraction of the cut is neither clearly minor nor clearly major. */
const NEAR_CUT = 1 / 3;
/** Nor is a run that is still going at the end with no more infections than this, or than the cut. */
const MOST_UNDECIDED_INFECTIONS = 100;
/** With a greater fraction of such runs, there is no divide. */
const MOST_UNCLEAR = 0.1;

/** Wilson's (1927) 95% interval for a chance. */
export function wilsonInterval(successes: number, trials: number): [number, number] {
  const centre = (successes + Z ** 2 / 2) / (trials + Z ** 2);
  const half = (Z * Math.sqrt((successes * (trials - successes)) / trials + Z ** 2 / 4)) / (trials + Z ** 2);
  return [successes === 0 ? 0 : centre - half, successes === trials ? 1 : centre + half];
}

type Summary = Pick<
  StochasticResult,
  'extinct' | 'extinctInterval' | 'minor' | 'finalSize' | 'peak' | 'timeToExtinction'
>;

export const NO_OUTCOMES: Summary = {
  extinct: null,
  extinctInterval: null,
  minor: null,
  finalSize: null,
  peak: null,
  timeToExtinction: null,
};

export class Outcomes {
  private readonly finalSize = new Tally(TALLY_BINS);
  private readonly peak = new Tally(TALLY_BINS);
  private readonly extinctionTime = new Tally(TALLY_BINS);
  private readonly cut: number;
  private minor = 0;
  private unclear = 0;

  /**
   * A minor outbreak has a size of order 1, and a major one of the order of the population. The cut is half of the
   * infections that the equations take to come near their peak, which lies in the trough between the two.
   */
  constructor(infectionsInRise: number) {
    this.cut = Math.floor(infectionsInRise / 2);
  }

  add(records: Float64Array, length: number): void {
    for (const key of ['finalSize', 'peak', 'extinctionTime'] as const) this[key].add(records, RECORD[key], length);
    const { cut } = this;
    for (let at = 0; at < records.length; at += length) {
      const size = records[at + RECORD.finalSize];
      const isOver = !Number.isNaN(records[at + RECORD.extinctionTime]);
      if (isOver && size <= cut) this.minor++;
      if (isOver ? Math.abs(size - cut) < NEAR_CUT * cut : size <= Math.min(cut, MOST_UNDECIDED_INFECTIONS))
        this.unclear++;
    }
  }

  summarise(runs: number): Summary {
    const { cut, minor, unclear, extinctionTime } = this;
    const isDivided = cut >= 1 && unclear <= MOST_UNCLEAR * runs;
    return {
      extinct: extinctionTime.count / runs,
      extinctInterval: wilsonInterval(extinctionTime.count, runs),
      minor: isDivided ? { fraction: minor / runs, interval: wilsonInterval(minor, runs), mostInfections: cut } : null,
      finalSize: distributionOf(this.finalSize),
      peak: distributionOf(this.peak),
      timeToExtinction: distributionOf(extinctionTime),
    };
  }
}

function distributionOf(tally: Tally): RunDistribution | null {
  if (tally.count === 0) return null;
  const [low, median, high] = tally.quantiles([0.025, 0.5, 0.975]);
  return { runs: tally.count, mean: tally.mean, sd: tally.sd, low, median, high, histogram: histogramOf(tally) };
}

/** A bar's width is a power of two, so it holds whole bins of the tally, and its count is exact. */
function histogramOf(tally: Tally): RunDistribution['histogram'] {
  const bins = tally.bins();
  const range = tally.greatest - tally.least;
  const bars = Math.min(BARS.most, Math.max(BARS.least, 2 * Math.sqrt(tally.count)));
  const isFew = range <= BARS.most && bins.every(({ least }) => Number.isInteger(least));
  const width = isFew || tally.sd === 0 ? 1 : powerOfTwoAbove(range / bars);
  const first = Math.floor(tally.least / width);
  const counts = new Array<number>(Math.floor(tally.greatest / width) - first + 1).fill(0);
  for (const { count, least } of bins) counts[Math.floor(least / width) - first] += count;
  return { edges: Array.from({ length: counts.length + 1 }, (_, k) => (first + k) * width), counts };
}
