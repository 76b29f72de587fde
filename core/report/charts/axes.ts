import type { Model } from '../../model/model';

const shortLabels = (firstWithPrefix: number) => ({
  labelExpr:
    "datum.label === '' ? '' : datum.value === 0 ? '0' : " +
    "abs(datum.value) >= 1e12 || abs(datum.value) < 1e-3 ? format(datum.value, '.6~e') : " +
    `abs(datum.value) >= ${firstWithPrefix} ? replace(format(datum.value, '.7~s'), 'G', 'B') : format(datum.value, '.7~r')`,
});

/** Short labels at any size: 0.25, 1200, 25k, 3M, 1e-6. */
export const NUMBER_AXIS = shortLabels(1e4);
/** Shorter still, for amounts, which are never calendar years: 5k. */
export const AMOUNT_AXIS = shortLabels(1e3);

/** "time (day)", or "time" where the model gives no unit. */
export const timeTitle = ({ time }: Pick<Model, 'time'>): string => (time.unit ? `time (${time.unit})` : 'time');
