const SAMPLES = 16;
/** These narrow the bracket to a millionth of the interval. */
const GOLDEN_STEPS = 25;
const GOLDEN_FRACTION = (3 - Math.sqrt(5)) / 2;

/**
 * The lowest point of any function on an interval: an even sample, then golden-section search around the best.
 * It needs no derivative, so kinks and concave stretches do no harm. A tie goes to `current`, and NaN never wins.
 */
export function scalarMinimum(
  f: (x: number) => number,
  low: number,
  high: number,
  current: number,
): { at: number; value: number } {
  const best = { at: current, value: f(current) };
  const tryAt = (at: number): boolean => {
    const value = f(at);
    const isBetter = value < best.value || (Number.isNaN(best.value) && !Number.isNaN(value));
    if (isBetter) Object.assign(best, { at, value });
    return isBetter;
  };
  const spacing = (high - low) / SAMPLES;
  for (let k = 0; k <= SAMPLES; k++) tryAt(k === SAMPLES ? high : low + k * spacing);

  let left = Math.max(low, best.at - spacing);
  let right = Math.min(high, best.at + spacing);
  for (let step = 0; step < GOLDEN_STEPS; step++) {
    const centre = best.at;
    const goesRight = right - centre > centre - left;
    const trial = centre + GOLDEN_FRACTION * ((goesRight ? right : left) - centre);
    const isBetter = tryAt(trial);
    if (isBetter === goesRight) left = isBetter ? centre : trial;
    else right = isBetter ? centre : trial;
  }
  return best;
}
