import { createRandom } from '../../../../core/numerics/sampling';

/** Seeded choices. */
export class Dice {
  private readonly random: () => number;

  constructor(seed: number) {
    this.random = createRandom(seed);
  }

  below = (count: number): number => Math.floor(this.random() * count);
  chance = (probability: number): boolean => this.random() < probability;
  pick = <Item>(items: readonly Item[]): Item => items[this.below(items.length)];
  /** From none to `most`. */
  some = (most: number, make: (k: number) => string): string[] =>
    Array.from({ length: this.below(most + 1) }, (_, k) => make(k));
}

/** A few slips: a piece lost, repeated, moved or replaced by one of the `tokens`, or the end cut off. */
export function mutated(source: string, tokens: readonly string[], { below, pick }: Dice): string {
  let text = source;
  for (let count = 1 + below(4); count > 0; count--) {
    const start = below(text.length);
    const end = start + below(pick([2, 6, 60]));
    const [before, piece, after] = [text.slice(0, start), text.slice(start, end), text.slice(end)];
    const token = pick(tokens);
    text = pick([
      before + after,
      before + token + after,
      before + token + piece + after,
      before + piece.repeat(2 + below(3)) + after,
      before + after + piece,
      before + piece,
    ]);
  }
  return text;
}
