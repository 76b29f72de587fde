export interface Sample {
  place: number;
  value: number;
}

/** The search ends once the bracket is within `width` of a point, or the function within `value` of zero. */
export interface Closeness {
  width: (place: number) => number;
  value?: number;
}

const MAX_ITERATIONS = 80;

/**
 * The zero between two samples of opposite sign, by the Illinois method (Dowell and Jarratt, 1971). It ends at a jump
 * over zero too. Where it meets NaN, it returns that value with the last place before.
 */
export function falsePosition(f: (place: number) => number, first: Sample, second: Sample, close: Closeness): Sample {
  let [far, near] = [first, second];
  for (let round = 0; round < MAX_ITERATIONS && Math.abs(near.value) > (close.value ?? 0); round++) {
    const gap = near.place - far.place;
    if (Math.abs(gap) <= close.width(near.place)) break;
    // Every fourth step halves the bracket, which bounds the work on a steep curve.
    const place = near.place - gap * (round % 4 === 3 ? 0.5 : near.value / (near.value - far.value));
    const value = f(place);
    if (Number.isNaN(value)) return { place: near.place, value };
    [far, near] = [value > 0 === near.value > 0 ? { ...far, value: far.value / 2 } : near, { place, value }];
  }
  return near;
}

/** Narrows [0, 1] to a bracket around the point at which `holds` turns false. */
export function bisect(holds: (place: number) => boolean, halvings: number): [low: number, high: number] {
  let [low, high] = [0, 1];
  for (let halving = 0; halving < halvings; halving++) {
    const middle = (low + high) / 2;
    if (holds(middle)) low = middle;
    else high = middle;
  }
  return [low, high];
}
