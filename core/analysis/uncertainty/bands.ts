import { uncertaintyProblems as problems } from '../../diagnostics/catalogue/uncertainty';
import { TIME_NAME } from '../../expression/expression';
import { END_KEY } from '../../model/values';
import { followersOf } from '../../model/vary';
import { quantileOfSorted, sortedOf } from '../../numerics/statistics';
import { evenTimes } from '../../simulation/plot-times';
import { columnOf, ensembleOf, nothing, soundRows, type Context, type Part } from './part';
import type { Bands } from './result';

/** More samples would not move a band visibly. These bound its memory at 32 MB, however large the ensemble. */
const MOST = { samples: 1000, compartments: 40, intervals: 100 };

export function planBands(context: Context): Part<Bands | null> {
  const { scenario, inputs, samples, findings } = context;
  const { model, start, end } = scenario;
  if (followersOf(scenario, inputs.names).some(({ name }) => name === TIME_NAME || name === END_KEY)) {
    findings.push({ range: model.time.end.range, problem: problems.noBands() });
    return nothing(null);
  }
  const times = evenTimes(start, end, MOST.intervals);
  const isInfected = (i: number): number => Number(model.compartments[i].infected);
  const infectedFirst = model.compartments.map((_, i) => i).sort((a, b) => isInfected(b) - isInfected(a));
  const compartments = infectedFirst.slice(0, MOST.compartments).sort((a, b) => a - b);
  const ensemble = ensembleOf(context, { kind: 'trajectories', times, compartments }, Math.min(samples, MOST.samples));

  const summarise = (): Bands | null => {
    const rows = soundRows(context, ensemble, 'the bands');
    if (rows.length < 2) return null;
    const bands = compartments.map((index, c) => {
      const sorted = times.map((_, k) => sortedOf(columnOf(ensemble.rows, ensemble.width, c * times.length + k, rows)));
      const [low, median, high] = [0.025, 0.5, 0.975].map((level) =>
        sorted.map((values) => quantileOfSorted(values, level)),
      );
      return [model.compartments[index].name, { median, low, high }] as const;
    });
    return { samples: rows.length, time: times, compartments: Object.fromEntries(bands) };
  };
  return { ensembles: [ensemble], summarise };
}
