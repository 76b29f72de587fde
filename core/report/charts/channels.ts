/** Parts of Vega-Lite encodings that several charts share. */
export const quantity = (field: string) => ({ field, type: 'quantitative' as const });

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
