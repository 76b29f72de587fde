/** A computed number, and how far it may be off. */
export interface Estimate {
  readonly value: number;
  readonly noise: number;
}

/**
 * Makes numbers equal that differ by noise alone, so that noise never decides a dominance or divides a cost.
 * Each takes the value of a surer one near it. A moved number attracts no other, so ties do not form chains.
 */
export function mergeTies(estimates: readonly Estimate[]): number[] {
  const anchors: Estimate[] = [];
  const merged = new Map<number, number>();
  for (const estimate of estimates.toSorted((a, b) => a.noise - b.noise)) {
    if (merged.has(estimate.value)) continue;
    const anchor = anchors.find(({ value, noise }) => Math.abs(value - estimate.value) <= noise + estimate.noise);
    if (!anchor) anchors.push(estimate);
    merged.set(estimate.value, (anchor ?? estimate).value);
  }
  return estimates.map(({ value }) => merged.get(value) ?? value);
}
