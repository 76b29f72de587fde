/** The right-hand side x′ = f(x) at one set of parameter values, with its conserved totals. */
import { createRandom } from '../../numerics/sampling';
import { dot, largestOf } from '../../numerics/vector';
import { conservationLaws } from '../reproduction/conservation';
import { graphOf, type Inputs } from '../reproduction/inputs';
import { invariantSimplices, simplicesOf, type Simplex } from './simplex';
import type { Structure } from './structure';

/** A weighted total that never changes. Its weight is 1 at `pivot`, where the other laws have 0. */
export interface ConservationLaw {
  weights: Float64Array;
  total: number;
  pivot: number;
}

/** A weight below this fraction of the largest is rounding error. */
const NO_WEIGHT = 1e-9;
/** Laws are sought at these multiples of the model's scale, so as to see both sides of a switch. */
export const SAMPLE_LEVELS = [1, 1e-6, 1e3];

type KernelName = keyof Structure['kernels'];

export class VectorField {
  readonly size: number;
  readonly initial: Float64Array;
  readonly scale: number;
  readonly simplices: Simplex[];
  /** The totals conserved from any start, and those of the simplices. */
  readonly laws: ConservationLaw[];
  /** Of the totals conserved from any start. */
  readonly weights: Float64Array[];
  private readonly prepared = new Map<KernelName, Float64Array>();

  /** `known` saves finding them again at other parameter values. */
  constructor(
    readonly structure: Structure,
    readonly inputs: Inputs,
    known: { weights?: Float64Array[]; simplices?: number[][] } = {},
  ) {
    this.size = structure.members.length;
    this.initial = this.restrict(inputs.initial);
    this.scale = largestOf(this.initial) || 1;
    this.weights = known.weights ?? this.findLaws();
    this.simplices = known.simplices ? invariantSimplices(this, known.simplices) : simplicesOf(this);
    const laws = [
      ...this.weights.map((weights) => ({ weights, total: dot(weights, this.initial) })),
      ...this.simplices.map(({ members, total }) => ({ weights: this.indicator(members), total })),
    ];
    this.laws = this.reduce(laws, [...this.initial.keys()]).filter(({ pivot }) => pivot >= 0);
  }

  /** The weights of a plain sum. */
  indicator(members: readonly number[]): Float64Array {
    return this.initial.map((_, k) => Number(members.includes(k)));
  }

  restrict(state: Float64Array): Float64Array {
    return Float64Array.from(this.structure.members, (i) => state[i]);
  }

  flows = (x: Float64Array) => this.run('flows', x, 2 * this.size);
  flowSlopes = (x: Float64Array) => this.run('flowSlopes', x, 2 * this.size ** 2);
  jacobian = (x: Float64Array) => this.run('jacobian', x, this.size ** 2);
  /** As written, so NaN where a rate is 0/0. */
  rates = (x: Float64Array) => this.run('rates', x, this.size);

  /** A random positive state, whose total is about `level` times the model's scale. */
  sample(level: number, seed = 1): Float64Array {
    const random = createRandom(seed);
    return this.initial.map(() => (level * this.scale * (0.5 + random())) / this.size);
  }

  /**
   * Gauss-Jordan elimination with pivots among `allowed`. A law without one has the pivot -1. Susceptibles come first and
   * the infected last, since a pivot is known only as the rest of its total, and so should never be nearly empty.
   */
  reduce(given: readonly Omit<ConservationLaw, 'pivot'>[], allowed: readonly number[]): ConservationLaw[] {
    const { model } = this.inputs;
    const { members } = this.structure;
    const isNaive = (k: number) => graphOf(this.inputs).naive.has(members[k]);
    const isUninfected = (k: number) => !model.compartments[members[k]].infected;
    const laws = given.map(({ weights, total }) => ({ weights: weights.slice(), total, pivot: -1 }));
    for (const law of laws) {
      const noise = NO_WEIGHT * largestOf(law.weights);
      const candidates = allowed.filter((k) => Math.abs(law.weights[k]) > noise);
      law.pivot = candidates.find(isNaive) ?? candidates.find(isUninfected) ?? candidates.at(0) ?? -1;
      if (law.pivot < 0) continue;
      const lead = law.weights[law.pivot];
      law.weights = law.weights.map((weight) => (Math.abs(weight) > noise ? weight / lead : 0));
      law.total /= lead;
      for (const other of laws) {
        const factor = other.weights[law.pivot];
        if (other === law || factor === 0) continue;
        other.weights = other.weights.map((weight, k) => weight - factor * law.weights[k]);
        other.total -= factor * law.total;
      }
    }
    return laws;
  }

  /** Whether the weighted rates cancel, judged against the flows that they are made of. */
  conserves(weights: Float64Array): boolean {
    return SAMPLE_LEVELS.every((level) => {
      const flows = this.flows(this.sample(level, 7));
      let [net, gross] = [0, 0];
      weights.forEach((weight, i) => {
        net += weight * (flows[i] - flows[this.size + i]);
        gross += Math.abs(weight) * (flows[i] + flows[this.size + i]);
      });
      return !(Math.abs(net) > 1e-12 * gross);
    });
  }

  private findLaws(): Float64Array[] {
    const { size } = this;
    const { hasJumps, hasKinks } = this.structure;
    const states = (hasJumps || hasKinks ? [1, ...SAMPLE_LEVELS] : [1, 1]).map((level, k) => this.sample(level, k + 1));
    // Gains and losses that cancel within one entry must leave an exact zero.
    const net = (gain: number, loss: number) => (Math.abs(gain - loss) > 1e-13 * Math.abs(gain) ? gain - loss : 0);
    const samples = states.map((x) => ({ slopes: this.flowSlopes(x), flows: this.flows(x) }));
    const rows = Array.from({ length: size }, (_, i) => [
      ...samples.flatMap(({ slopes }) =>
        Array.from({ length: size }, (__, j) => net(slopes[i * size + j], slopes[(size + i) * size + j])),
      ),
      ...samples.map(({ flows }) => net(flows[i], flows[size + i])),
    ]);
    return conservationLaws(Float64Array.from(rows.flat()), size).filter((weights) => this.conserves(weights));
  }

  private run(name: KernelName, x: Float64Array, length: number): Float64Array {
    const kernel = this.structure.kernels[name];
    const prepared = this.prepared.get(name) ?? kernel.prepare(this.inputs.constants);
    this.prepared.set(name, prepared);
    const out = new Float64Array(length);
    kernel.run(prepared, this.inputs.start, x, out);
    return out;
  }
}
