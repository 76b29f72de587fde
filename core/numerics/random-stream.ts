/**
 * Streams of random numbers, one for each pair of a seed and an index, so that a run does not depend on the runs before
 * it. The generator is Chris Doty-Humphrey's sfc32 (PractRand), whose counter gives every stream a period of 2^32 at least.
 */

/** The finaliser of MurmurHash3: one to one on 32 bits, and each bit of the result depends on all of them. */
function mixed(bits: number): number {
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

const WARM_UP = 8;

/** Marsaglia and Tsang's ziggurat (2000): layers of one area that cover e^−x. The lowest includes the tail. */
const LAYERS = 256;
const TAIL_START = 7.69711747013105;
const LAYER_AREA = (TAIL_START + 1) * Math.exp(-TAIL_START);
/** The widths of the layers, from the lowest up, and then 0. */
const WIDTHS = new Float64Array(LAYERS + 1);
WIDTHS.set([TAIL_START + 1, TAIL_START]);
for (let k = 2; k < LAYERS; k++) WIDTHS[k] = -Math.log(Math.exp(-WIDTHS[k - 1]) + LAYER_AREA / WIDTHS[k - 1]);
const HEIGHTS = WIDTHS.map((width) => Math.exp(-width));

export class RandomStream {
  /** A typed array, since a field holds only 31 bits of an integer without a box in some engines. */
  private readonly words = new Int32Array(4);

  constructor(seed = 0, index = 0) {
    this.reset(seed, index);
  }

  /** Starts the stream of a whole seed below 2^53 in size and an index below 2^32. No two pairs start from one state. */
  reset(seed: number, index: number): void {
    const { words } = this;
    words[0] = mixed((seed | 0) ^ 0x9e3779b9);
    words[1] = mixed(words[0] + mixed(index | 0));
    words[2] = mixed(words[1] + mixed(Math.floor(seed / 2 ** 32) | 0));
    words[3] = 1;
    for (let k = 0; k < WARM_UP; k++) this.uniform();
  }

  /** Strictly between 0 and 1, with 52 random bits: fewer would never pick a reaction that is rare among the others. */
  uniform(): number {
    const { words } = this;
    const a = words[0];
    const b = words[1];
    const c = words[2];
    const count = words[3];
    // Two steps of the generator, with one reading and one writing of the state.
    const high = (a + b + count) | 0;
    const nextB = (c + (c << 3)) | 0;
    const nextC = (((c << 21) | (c >>> 11)) + high) | 0;
    const low = ((b ^ (b >>> 9)) + nextB + count + 1) | 0;
    words[0] = nextB ^ (nextB >>> 9);
    words[1] = nextC + (nextC << 3);
    words[2] = ((nextC << 21) | (nextC >>> 11)) + low;
    words[3] = count + 2;
    return ((high >>> 6) * 2 ** 26 + (low >>> 6) + 0.5) * 2 ** -52;
  }

  /** Positive, with mean 1. Some 98% of the draws need no logarithm, which would take as long as a reaction. */
  exponential(): number {
    const scaled = this.uniform() * LAYERS;
    const layer = scaled | 0;
    const x = (scaled - layer) * WIDTHS[layer];
    return x < WIDTHS[layer + 1] ? x : this.exponentialAtEdge(layer, x);
  }

  private exponentialAtEdge(layer: number, x: number): number {
    if (layer === 0) return TAIL_START + this.exponential();
    const height = HEIGHTS[layer] + this.uniform() * (HEIGHTS[layer + 1] - HEIGHTS[layer]);
    return height < Math.exp(-x) ? x : this.exponential();
  }
}
