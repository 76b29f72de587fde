/** Okabe and Ito's colours without yellow and black, then Paul Tol's. All suit colour-blind readers and both themes. */
const COLOURS = [
  '#0072b2',
  '#e69f00',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#56b4e9',
  '#999933',
  '#aa4499',
  '#44aa99',
  '#cc6677',
];

/** The colour of the series at this place in its list, such as a compartment's in the file. */
export const colourAt = (index: number): string => COLOURS[index % COLOURS.length];

export const BASELINE_DASH = [5, 3];

/** For guides and comparisons, and for limits and infection. Both read on light and on dark. */
export const GREY = '#8c8c8c';
export const RED = '#e0434b';
