/** The panel shows these too, so they name a setting by its word and not by its flag. */
import { formatCount, formatNumber, formatPercent, formatRoughCount } from '../../text/format-number';
import { quotedList } from '../../text/list';
import { error, info, warning } from '../diagnostic';

const runsInWords = (runs: number): string => (runs === 1 ? '1 run' : `${formatCount(runs)} runs`);

export const ensembleProblems = {
  tooMuchWork: (runs: number, reactions: number, mostRuns: number, canLeap: boolean) => {
    // The estimate is rough, so the advice is rounded down to one digit.
    const advised = mostRuns - (mostRuns % 10 ** (String(mostRuns).length - 1));
    const remedies = [
      ...(canLeap ? ['the method "tau" (tau-leaping)'] : []),
      ...(advised > 0 ? [`at most ${runsInWords(advised)}`] : []),
      'a shorter time',
    ];
    return error(
      'runs-too-long',
      `${runsInWords(runs)} of about ${formatRoughCount(reactions)} reactions would take too long. Use ${remedies.join(', or ')}.`,
    );
  },
  notOptimised: (strategy: string, names: readonly string[]) =>
    warning(
      'strategy-not-optimised',
      `The strategy "${strategy}" leaves ${quotedList(names)} to be optimised, but these runs use the baseline, as "simulate" does. Ask for the "optimal" controls to apply it.`,
    ),
  undefinedInRuns: (name: string, count: number, runs: number, time: number) =>
    warning(
      'undefined-in-runs',
      `"${name}" has no finite value in some runs: in ${formatCount(count)} of ${formatCount(runs)} at t = ${formatNumber(time)}. At each time, its mean, sd and quantiles are over the runs in which it has one.`,
    ),
  coarseQuantiles: (fraction: number) =>
    info(
      'coarse-quantiles',
      `With so many rows and series, a quantile may be off by ${formatPercent(fraction, 2)} of the range of the runs. Means and sds are not affected. Fewer rows or series give finer ones.`,
    ),
  noCurve: (reason: string) =>
    warning('no-deterministic-curve', `The runs have no deterministic curve beside them. ${reason}`),
};
