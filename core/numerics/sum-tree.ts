/** Weights, of which one is changed or drawn in logarithmic time. Sums are added up anew, so rounding cannot build up. */
export class SumTree {
  /** Node j is the sum of the nodes 2j and 2j + 1. The weights are the second half. */
  private readonly sums: Float64Array;
  private readonly leaves: number;

  constructor(size: number) {
    this.leaves = 2 ** Math.ceil(Math.log2(Math.max(size, 2)));
    this.sums = new Float64Array(2 * this.leaves);
  }

  get total(): number {
    return this.sums[1];
  }

  weight(k: number): number {
    return this.sums[this.leaves + k];
  }

  set(k: number, weight: number): void {
    const { sums } = this;
    let sum = weight;
    for (let node = this.leaves + k; node >= 1; node >>= 1) {
      sums[node] = sum;
      sum += sums[node ^ 1];
    }
  }

  /** For a uniform variate, an index drawn in proportion to the weights. It is never one whose weight is 0. */
  draw(uniform: number): number {
    const { sums, leaves } = this;
    let left = uniform * sums[1];
    let node = 1;
    while (node < leaves) {
      node *= 2;
      // Without a branch, which the processor would guess wrong half of the time.
      const goesRight = Number(left >= sums[node]) & Number(sums[node + 1] > 0);
      left -= goesRight * sums[node];
      node += goesRight;
    }
    return node - leaves;
  }
}
