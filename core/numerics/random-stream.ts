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

/** Variates are made in blocks, so that drawing one is short enough to be inlined. Otherwise V8 would box each. */
const BLOCK = 64;
/** The first variates of a stream, which are left out while the state is mixed. */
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
  private readonly words = new Int32Array(4);
  private readonly uniforms = new Float64Array(BLOCK);
  private readonly exponentials = new Float64Array(BLOCK);
  private readonly edges = new Int32Array(BLOCK);
  private nextUniform = BLOCK;
  private nextExponential = BLOCK;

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
    this.fillUniforms();
    this.nextUniform = WARM_UP;
    this.nextExponential = BLOCK;
  }

  /** Strictly between 0 and 1, with 52 random bits: fewer would never pick a reaction that is rare among the others. */
  uniform(): number {
    if (this.nextUniform === BLOCK) {
      this.fillUniforms();
      this.nextUniform = 0;
    }
    return this.uniforms[this.nextUniform++];
  }

  /** Positive, with mean 1. */
  exponential(): number {
    if (this.nextExponential === BLOCK) this.fillExponentials();
    return this.exponentials[this.nextExponential++];
  }

  private fillUniforms(): void {
    const { words, uniforms } = this;
    let a = words[0];
    let b = words[1];
    let c = words[2];
    let count = words[3];
    // Each variate takes two steps of the generator.
    for (let k = 0; k < uniforms.length; k++) {
      const high = (a + b + count) | 0;
      const nextB = (c + (c << 3)) | 0;
      const nextC = (((c << 21) | (c >>> 11)) + high) | 0;
      const low = ((b ^ (b >>> 9)) + nextB + count + 1) | 0;
      a = nextB ^ (nextB >>> 9);
      b = (nextC + (nextC << 3)) | 0;
      c = (((nextC << 21) | (nextC >>> 11)) + low) | 0;
      count = (count + 2) | 0;
      uniforms[k] = 0.5 + (high * 2 ** 20 + (low >>> 12) + 0.5) * 2 ** -52;
    }
    words[0] = a;
    words[1] = b;
    words[2] = c;
    words[3] = count;
  }

  /**
   * Each takes one step of the generator: 8 bits for its layer and 24 for its place there. Some 98% fall where the layer
   * is wholly under the curve. The others wait until after the loop, which is far faster without a call in it.
   */
  private fillExponentials(): void {
    const { words, exponentials, edges } = this;
    const widths = WIDTHS;
    let a = words[0];
    let b = words[1];
    let c = words[2];
    let count = words[3];
    let found = 0;
    for (let k = 0; k < exponentials.length; k++) {
      const bits = (a + b + count) | 0;
      a = b ^ (b >>> 9);
      b = (c + (c << 3)) | 0;
      c = (((c << 21) | (c >>> 11)) + bits) | 0;
      count = (count + 1) | 0;
      const layer = bits & 0xff;
      const x = ((bits >>> 8) + 0.5) * 2 ** -24 * widths[layer];
      exponentials[k] = x;
      if (x >= widths[layer + 1]) edges[found++] = (k << 8) | layer;
    }
    words[0] = a;
    words[1] = b;
    words[2] = c;
    words[3] = count;
    for (let j = 0; j < found; j++) this.settleEdge(edges[j] >> 8, edges[j] & 0xff);
    this.nextExponential = 0;
  }

  /** The tail is exponential again, and a point above the curve gives way to a new variate. */
  private settleEdge(k: number, layer: number): void {
    const height = HEIGHTS[layer] + this.uniform() * (HEIGHTS[layer + 1] - HEIGHTS[layer]);
    if (layer > 0 && height < Math.exp(-this.exponentials[k])) return;
    this.exponentials[k] = (layer === 0 ? TAIL_START : 0) - Math.log(this.uniform());
  }
}
