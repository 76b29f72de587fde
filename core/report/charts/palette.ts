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

/** From blue to yellow with rising lightness, an order that colour-blind readers see too. Both ends read on light and on dark. */
const RAMP = [
  [88, 80, 200],
  [43, 130, 190],
  [34, 165, 144],
  [132, 187, 72],
  [236, 178, 16],
];

/** The colour at this place among `count` things that have an order, such as age groups. */
export function orderedColour(place: number, count: number): string {
  const at = ((RAMP.length - 1) * place) / Math.max(1, count - 1);
  const stop = Math.min(RAMP.length - 2, Math.floor(at));
  const channels = RAMP[stop].map((from, c) => Math.round(from + (at - stop) * (RAMP[stop + 1][c] - from)));
  return `#${channels.map((channel) => channel.toString(16).padStart(2, '0')).join('')}`;
}
