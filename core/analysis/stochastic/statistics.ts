/** The series over the runs, tallied as the runs come in. The memory does not depend on their number. */
import { ensembleProblems as problems } from '../../diagnostics/catalogue/stochastic-runs';
import type { Finding } from '../../diagnostics/diagnostic';
import type { Model } from '../../model/model';
import { powerOfTwoAbove, Tally } from '../../numerics/tally';
import type { Series } from '../../simulation/result';
import type { RunQuantiles, StochasticResult } from './result';
import { RECORD } from './runs';
import { byName } from './series';

const SAMPLE_RUNS = 5;
const LEVELS = [0.025, 0.25, 0.5, 0.75, 0.975];
/** For each series at each row. There are fewer where all together would be more than `inAll`, which is 100 MB. */
const BINS = { most: 256, least: 16, inAll: 2 ** 22 };
/** With fewer, the error of a quantile may show in a plot. */
const COARSE_BINS = 64;

export class SeriesStatistics {
  private readonly bins: number;
  private readonly cells: Tally[];
  private readonly samples: Series[] = [];

  constructor(
    private readonly names: readonly string[],
    private readonly time: readonly number[],
  ) {
    const length = names.length * time.length;
    this.bins = Math.min(BINS.most, Math.max(BINS.least, powerOfTwoAbove(BINS.inAll / length / 2)));
    this.cells = Array.from({ length }, () => new Tally(this.bins));
  }

  add(records: Float64Array, length: number): void {
    this.cells.forEach((cell, i) => cell.add(records, RECORD.rows + i, length));
    for (let at = 0; at < records.length && this.samples.length < SAMPLE_RUNS; at += length)
      this.samples.push(byName(this.names, records.subarray(at + RECORD.rows, at + length)));
  }

  summarise(): Pick<StochasticResult, 'mean' | 'sd' | 'quantiles' | 'samples'> {
    const each = <Value>(of: (cell: Tally) => Value) => byName(this.names, this.cells.map(of));
    const quantiles = Object.entries(each((cell) => cell.quantiles(LEVELS))).map(([name, rows]) => {
      const [low, lowerQuartile, median, upperQuartile, high] = LEVELS.map((_, j) => rows.map((row) => row[j]));
      return [name, { low, lowerQuartile, median, upperQuartile, high } satisfies RunQuantiles] as const;
    });
    return {
      mean: each(({ mean }) => mean),
      sd: each(({ sd }) => sd),
      quantiles: Object.fromEntries(quantiles),
      samples: [...this.samples],
    };
  }

  /** The series that have no value in some runs, and whether the quantiles are coarse. */
  findings(model: Model, runs: number): Finding[] {
    const counts = byName(
      this.names,
      this.cells.map(({ count }) => count),
    );
    const findings = [...model.definitions, ...model.controls].flatMap(({ name, range }): Finding[] => {
      const defined = Object.hasOwn(counts, name) ? counts[name] : [];
      const fewest = defined.reduce((least, count) => Math.min(least, count), runs);
      if (fewest === runs) return [];
      return [
        { range, problem: problems.undefinedInRuns(name, runs - fewest, runs, this.time[defined.indexOf(fewest)]) },
      ];
    });
    if (this.bins >= COARSE_BINS) return findings;
    return [...findings, { range: model.range, problem: problems.coarseQuantiles(2 / (this.bins - 1)) }];
  }
}
