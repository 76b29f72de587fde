import { rowAt } from '../collections';

/** A series in time, constant beyond its ends. Times increase strictly. */
export interface Table {
  readonly times: readonly number[];
  readonly values: readonly number[];
  readonly interpolation: 'linear' | 'step';
}

export function tableValue({ times, values, interpolation }: Table, time: number): number {
  const row = rowAt(times, time);
  if (row < 0) return values[0];
  if (interpolation === 'step' || row === times.length - 1) return values[row];
  return values[row] + ((values[row + 1] - values[row]) * (time - times[row])) / (times[row + 1] - times[row]);
}

/** The derivative of a table between its rows. */
export function slopeTable({ times, values, interpolation }: Table): Table {
  const slopes = times.map((time, row) =>
    interpolation === 'step' || row === times.length - 1
      ? 0
      : (values[row + 1] - values[row]) / (times[row + 1] - time),
  );
  const beforeFirstRow = times[0] - Math.abs(times[0]) - 1;
  return { times: [beforeFirstRow, ...times], values: [0, ...slopes], interpolation: 'step' };
}
