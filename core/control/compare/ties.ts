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
  const merged = estimates.map(({ value }) => value);
  for (const [index, estimate] of [...estimates.entries()].sort(([, a], [, b]) => a.noise - b.noise)) {
    const anchor = anchors.find(({ value, noise }) => Math.abs(value - estimate.value) <= noise + estimate.noise);
    if (anchor) merged[index] = anchor.value;
    else anchors.push(estimate);
  }
  return merged;
}
