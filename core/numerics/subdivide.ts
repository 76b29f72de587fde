/** Cuts interval k into `parts(k)` equal ones. */
export function subdivide(times: readonly number[], parts: (interval: number) => number): number[] {
  const finer = [times[0]];
  for (let k = 0; k + 1 < times.length; k++) {
    const count = parts(k);
    for (let part = 1; part < count; part++) finer.push(times[k] + ((times[k + 1] - times[k]) * part) / count);
    finer.push(times[k + 1]);
  }
  return finer;
}
