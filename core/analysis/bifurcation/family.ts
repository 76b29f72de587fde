/** A model along one parameter. Its coordinate q is logarithmic away from zero, so that wide ranges lose no detail. */
import { UsageError } from '../../diagnostics/errors';
import { evaluate } from '../../expression/evaluate';
import type { Scenario } from '../../model/scenario';
import { followersOf } from '../../model/vary';
import type { Curve } from '../../numerics/continuation';
import { lastOf } from '../../numerics/vector';
import { FaceEquations } from '../equilibria/face-equations';
import type { Face } from '../equilibria/faces';
import { structureOf, type Structure } from '../equilibria/structure';
import { VectorField } from '../equilibria/vector-field';
import { inputsFrom, type Inputs } from '../reproduction/inputs';
import { variableOf } from '../variable';

/** The range is at least this long in q, and is crossed in at least so many steps. */
const SHORTEST_RANGE = 2;
const FEWEST_STEPS = 40;
const DIFFERENCE = 1e-7;
const KEPT_FIELDS = 8;

type InputsAt = (value: number) => Inputs;

/** The inputs at any value of the parameter, with whatever is defined from it, initial values too. */
export function inputsAlong(scenario: Scenario, parameter: string): InputsAt {
  const variable = variableOf(scenario, parameter);
  const followers = followersOf(scenario, variable.elements);
  return (value) => {
    const values = new Map(variable.settingsAt(value));
    const current = (name: string) => values.get(name) ?? scenario.valueOf(name);
    for (const { name, formula } of followers) values.set(name, evaluate(formula.expr, current));
    return inputsFrom(scenario, current);
  };
}

export class Family {
  readonly low = 0;
  readonly high: number;
  readonly structure: Structure;
  private readonly unit: number;
  private readonly stretch: number;
  readonly inputsAt: InputsAt;
  private readonly known: { weights?: Float64Array[]; simplices: number[][] };
  private readonly fields = new Map<number, VectorField>();

  constructor(
    scenario: Scenario,
    parameter: string,
    readonly from: number,
    readonly to: number,
  ) {
    this.inputsAt = inputsAlong(scenario, parameter);
    this.unit = from * to > 0 ? Math.min(Math.abs(from), Math.abs(to)) : (to - from) * 1e-4;
    const length = Math.asinh(to / this.unit) - Math.asinh(from / this.unit);
    this.stretch = Math.max(1, Math.min(SHORTEST_RANGE / length, 100));
    this.high = length * this.stretch;
    const samples = [0.382, 0, 1].map((fraction) => this.inputsAt(from + fraction * (to - from)));
    if (samples.some(({ model, valueOf }) => model.delays.some(({ tau }) => evaluate(tau, valueOf) < 0)))
      throw new UsageError(`In this range of "${parameter}" a delay is negative.`);
    this.structure = structureOf(
      scenario.system,
      samples.map(({ constants }) => constants),
    );
    const first = new VectorField(this.structure, samples[0]);
    const { weights } = first;
    const simplices = first.simplices.map(({ members }) => members);
    const other = new VectorField(this.structure, this.inputsAt(from + 0.7 * (to - from)), { weights, simplices });
    this.known = {
      weights: weights.every((each) => other.conserves(each)) ? weights : undefined,
      simplices: other.simplices.map(({ members }) => members),
    };
  }

  valueAt(q: number): number {
    if (q === this.low || q === this.high) return q === this.low ? this.from : this.to;
    return this.unit * Math.sinh(q / this.stretch + Math.asinh(this.from / this.unit));
  }

  coordinateOf = (value: number): number =>
    this.stretch * (Math.asinh(value / this.unit) - Math.asinh(this.from / this.unit));

  stride = (q: number): number =>
    Math.min(this.high / FEWEST_STEPS, this.coordinateOf(this.valueAt(q) + (this.to - this.from) / FEWEST_STEPS) - q);

  fieldAt(q: number): VectorField {
    const field = this.fields.get(q) ?? new VectorField(this.structure, this.inputsAt(this.valueAt(q)), this.known);
    if (this.fields.size > KEPT_FIELDS) this.fields.clear();
    this.fields.set(q, field);
    return field;
  }
}

/** The equilibria of one face, in the logarithms of its compartments and q. */
export class FaceCurve implements Curve {
  constructor(
    readonly family: Family,
    readonly face: Face,
  ) {}

  equationsAt = (q: number) => new FaceEquations(this.family.fieldAt(q), this.face);
  stateAt = (z: Float64Array) => this.equationsAt(lastOf(z)).stateAt(z);

  residual(z: Float64Array): Float64Array {
    const equations = this.equationsAt(lastOf(z));
    const values = equations.residual(z);
    return equations.isInvariantAt(equations.stateAt(z)) ? values : values.fill(NaN);
  }

  jacobian(z: Float64Array): Float64Array {
    const [q, n] = [lastOf(z), this.face.length];
    const equations = this.equationsAt(q);
    const [inner, here] = [equations.jacobian(z), equations.residual(z)];
    // The difference in q points into the range, and shrinks near its ends, where a rate may vanish.
    const room = Math.min(Math.abs(q), Math.abs(this.family.high - q)) || 1;
    const step = Math.max(DIFFERENCE * Math.min(room, 1), 1e-10) * (q < this.family.high / 2 ? 1 : -1);
    const there = this.equationsAt(q + step).residual(z);
    const matrix = new Float64Array((n + 1) ** 2);
    for (let i = 0; i < n; i++) {
      matrix.set(inner.subarray(i * n, (i + 1) * n), i * (n + 1));
      matrix[i * (n + 1) + n] = (there[i] - here[i]) / step;
    }
    return matrix;
  }
}
