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

/** To spread into the options of a chart against time. */
export const timeAxis = ({ time }: Pick<Model, 'time'>) =>
  time.calendar ? { xTitle: 'date', calendar: time.calendar } : { xTitle: timeTitle({ time }) };

/** Parts of Vega-Lite encodings that several charts share. */
export const quantity = (field: string) => ({ field, type: 'quantitative' as const });

/** The rows' fields that a tooltip shows, each under its title. */
export const tooltipOf = (titles: Record<string, string>) =>
  Object.entries(titles).map(([field, title]) => ({ field, title }));

/** Each row names its colour. */
export const OWN_COLOUR = { field: 'colour', type: 'nominal', scale: null } as const;

/** A row of the chart for each `label`, from the top down by `order`. */
export const LABELLED_ROWS = {
  field: 'label',
  type: 'nominal',
  title: null,
  sort: { field: 'order', op: 'min' },
  axis: { ticks: false, domain: false },
} as const;
