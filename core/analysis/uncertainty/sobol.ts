import { sobolIndex, type SobolIndex } from '../../numerics/global-sensitivity';
import { CONFIDENCE } from '../fit/result';
import { varies } from './distribution';
import { Ensemble } from './ensemble';
import { columnOf, nothing, soundRows, type Context, type Part } from './part';

/** Beside each run of `main`: one with each parameter taken from the second sample, then one with all of them. */
export function planSobol(context: Context, main: Ensemble): Part<Record<string, SobolIndex>> {
  const { names, first, second } = context.inputs;
  if (!second) return nothing({});
  const size = names.length;
  const ensemble = new Ensemble(main.study, main.count * (size + 1), (from, to) => {
    const points = new Float64Array((to - from) * size);
    for (let run = from, at = 0; run < to; run++) {
      const [row, swapped] = [Math.floor(run / (size + 1)), run % (size + 1)];
      for (let j = 0; j < size; j++)
        points[at++] = (swapped === j || swapped === size ? second : first)[row * size + j];
    }
    return points;
  });
  const summarise = () => {
    soundRows(context, ensemble, 'the Sobol indices');
    const rows = main.sound.filter((row) =>
      ensemble.rows.subarray(row * (size + 1), (row + 1) * (size + 1)).every(Number.isFinite),
    );
    const [a, b] = [columnOf(main.rows, 1, 0, rows), columnOf(ensemble.rows, size + 1, size, rows)];
    if (!varies(a)) return {};
    return Object.fromEntries(
      names.map((name, j) => [name, sobolIndex(a, b, columnOf(ensemble.rows, size + 1, j, rows), CONFIDENCE)]),
    );
  };
  return { ensembles: [ensemble], summarise };
}
