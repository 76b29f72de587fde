/**
 * Equilibrium on one face as log(gains / losses) = 0, in the logarithms of the compartments. That is free of units,
 * nearly linear, and has no roots on smaller faces for Newton's method to fall into.
 */
import type { Equations } from '../../numerics/newton';
import type { Face } from './faces';
import type { Field, Law } from './field';

/** Gains and losses this close are equal. */
const BALANCED = 1e-9;
/** Stands for nobody in a limit, as a share of the population. */
const TRACE = 1e-80;

export class FaceEquations implements Equations {
  readonly laws: Law[];
  /** Whether the face can hold the conserved totals. */
  readonly isPossible: boolean;
  private readonly lawAt: Map<number, Law>;

  constructor(
    readonly field: Field,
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

  /** Whether the empty compartments stay empty. */
  isClosedAt(x: Float64Array): boolean {
    const flows = this.field.flows(x);
    return x.every((value, i) => {
      const net = Math.abs(flows[i] - flows[x.length + i]);
      return value > 0 || (Number.isNaN(net) ? this.vanishesAt(x, i) : !(net > BALANCED * flows[i]));
    });
  }

  /** For a rate that is 0/0 at the state: whether it tends to 0 as the empty compartments empty. */
  private vanishesAt(x: Float64Array, i: number): boolean {
    const few = this.field.probe(TRACE);
    const flows = this.field.flows(x.map((value, k) => value || few[k]));
    return Math.abs(flows[i] - flows[x.length + i]) <= TRACE ** 0.25 * this.field.scale;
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
