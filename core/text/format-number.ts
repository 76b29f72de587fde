/** A number for people: four significant digits, in plain notation from 0.0001 to a million. */
export function formatNumber(value: number, digits = 4): string {
  if (Number.isNaN(value)) return 'undefined';
  if (!Number.isFinite(value)) return value > 0 ? '∞' : '-∞';
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  if (size === 0 || (size >= 1e-4 && size < 1e6)) return String(rounded);
  return rounded.toExponential().replace('e+', 'e');
}

/** A whole number with commas between its thousands, in any locale. */
export const formatCount = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

/** A count that is only an estimate, to two digits. */
export const formatRoughCount = (count: number): string => formatCount(Math.round(Number(count.toPrecision(2))));

export const formatPercent = (fraction: number, digits?: number): string => `${formatNumber(100 * fraction, digits)}%`;

const MOST_DECIMALS = 3;

/** A probability as a percentage, with more `decimals` near its ends. Only 0 is "0%", and only 1 is "100%". */
export function formatChance(chance: number, decimals = 0): string {
  if (chance === 0 || chance === 1) return formatPercent(chance);
  const margin = 100 * Math.min(chance, 1 - chance);
  const least = 10 ** -MOST_DECIMALS;
  if (margin < least) return chance < 0.5 ? `under ${least}%` : `over ${100 - least}%`;
  const needed = margin < 5 ? Math.max(1, Math.ceil(-Math.log10(margin))) : 0;
  return `${Number((100 * chance).toFixed(Math.max(decimals, needed)))}%`;
}
