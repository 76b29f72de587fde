/**
 * Equilibrium on one face as log(gains / losses) = 0, in the logarithms of the compartments. That is free of units,
 * nearly linear, and has no roots on smaller faces for Newton's method to fall into.
 */
import type { Equations } from '../../numerics/newton';
import type { Face } from './faces';
import type { ConservationLaw, VectorField } from './vector-field';

/** Gains and losses that agree to this relative tolerance are equal. */
const BALANCED = 1e-9;
/** Two distances from a state, relative to the model's scale, at which a limit is tested. */
const APPROACHES = [1e-25, 1e-50];
/** On a ray close to one axis, the other compartments are this much smaller. */
const BEHIND = 1e-6;

export class FaceEquations implements Equations {
  readonly laws: ConservationLaw[];
  /** Whether the face can hold the conserved totals. */
  readonly isPossible: boolean;
  private readonly lawAt: Map<number, ConservationLaw>;

  constructor(
    readonly field: VectorField,
    readonly face: Face,
  ) {
    const laws = field.reduce(field.laws, face);
    this.laws = laws.filter(({ pivot }) => pivot >= 0);
    this.lawAt = new Map(this.laws.map((law) => [law.pivot, law]));
    this.isPossible = laws.every(({ pivot, total }) => pivot >= 0 || Math.abs(total) <= 1e-13 * field.scale);
  }

  stateAt(z: Float64Array): Float64Array {
    const x = new Float64Array(this.field.size);
    this.face.forEach((i, k) => (x[i] = Math.exp(z[k])));
    return x;
  }

  logsOf(x: Float64Array): Float64Array {
    return Float64Array.from(this.face, (i) => Math.log(x[i]));
  }

  residual(z: Float64Array): Float64Array {
    const x = this.stateAt(z);
    const flows = this.field.flows(x);
    return Float64Array.from(this.face, (i) => {
      const [gain, loss] = this.sides(i, x, flows);
      return gain === 0 && loss === 0 ? 0 : Math.log(gain / loss);
    });
  }

  jacobian(z: Float64Array): Float64Array {
    const { face, field } = this;
    const x = this.stateAt(z);
    const [flows, slopes] = [field.flows(x), field.flowSlopes(x)];
    const out = new Float64Array(face.length ** 2);
    face.forEach((i, row) => {
      const [gain, loss] = this.sides(i, x, flows);
      if (gain === 0 && loss === 0) return;
      const weights = this.lawAt.get(i)?.weights;
      face.forEach((j, column) => {
        const slope = weights
          ? weights[j] / (weights[j] > 0 ? gain : loss)
          : slopes[i * field.size + j] / gain - slopes[(field.size + i) * field.size + j] / loss;
        out[row * face.length + column] = slope * x[j];
      });
    });
    return out;
  }

  /** Whether the empty compartments stay empty. Where a rate is 0/0, its limit must say so from every direction. */
  isInvariantAt(x: Float64Array): boolean {
    const flows = this.field.flows(x);
    const isFilled = (i: number) => Math.abs(flows[i] - flows[x.length + i]) > BALANCED * flows[i];
    if (x.some((value, i) => value === 0 && isFilled(i))) return false;
    return this.face.length === x.length || this.field.rates(x).every(Number.isFinite) || this.isContinuousAt(x);
  }

  /** Whether f tends to the value taken for it at x, along a central ray and along one close to each empty axis. */
  private isContinuousAt(x: Float64Array): boolean {
    const netAt = (state: Float64Array) => {
      const flows = this.field.flows(state);
      return state.map((_, i) => flows[i] - flows[x.length + i]);
    };
    const [taken, sample] = [netAt(x), this.field.sample(1)];
    const empty = [...x.keys()].filter((i) => x[i] === 0);
    return [undefined, ...empty].every((ahead) => {
      const [far, near] = APPROACHES.map((distance) =>
        netAt(x.map((value, k) => value || sample[k] * distance * (k === (ahead ?? k) ? 1 : BEHIND))),
      );
      const gap = (net: Float64Array, i: number) => Math.abs(net[i] - (taken[i] || 0));
      return x.every((_, i) => gap(near, i) <= gap(far, i) / 2);
    });
  }

  /** A conserved total takes the place of one of the equations that it makes redundant. */
  private sides(i: number, x: Float64Array, flows: Float64Array): [number, number] {
    const law = this.lawAt.get(i);
    if (!law) return [flows[i], flows[x.length + i]];
    const sides: [number, number] = [Math.max(-law.total, 0), Math.max(law.total, 0)];
    law.weights.forEach((weight, j) => (sides[weight > 0 ? 0 : 1] += Math.abs(weight) * x[j]));
    return sides;
  }
}
