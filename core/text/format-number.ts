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

export const formatPercent = (fraction: number, digits?: number): string => `${formatNumber(100 * fraction, digits)}%`;
