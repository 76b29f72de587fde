/**
 * The Lagrangian to second order in the controls alone, as a chain of one stage. A delay links an interval to earlier
 * ones, so the model of quadratic-model.ts does not apply. Each unknown costs one difference of the exact gradient,
 * whose forward pass gives its column of the constraints' Jacobian too.
 */
import { RiccatiChain } from '../../numerics/riccati';
import { zeros } from '../../numerics/zeros';
import type { Mesh } from '../shooting/mesh';
import type { Merit } from './merit';
import { controlSizes } from './optimality';
import { DIFFERENCE_STEP, PRODUCTS_PER_WORK, type NewtonModel } from './quadratic-model';
import type { RateInequality } from './rate-limited-steps';

/** This near to a bound, relative to its size, a control hardly moves, so its earlier column will do. */
const ON_BOUND = 1e-3;

/** The entries of a vector on the mesh that move as one: a node's value, or a step of `hold`. */
export function unknownsOf(mesh: Mesh): number[][] {
  return Array.from({ length: mesh.controls }, (_, j) => {
    const runs = mesh.rateLimitOf(j)?.runs() ?? mesh.nodes.map((_, k) => [k]);
    return runs.map((run) => run.map((k) => k * mesh.controls + j));
  })
    .flat()
    .sort(([a], [b]) => a - b);
}

export class DenseModel implements NewtonModel {
  readonly chain: RiccatiChain;
  readonly hessians: Float64Array;
  readonly rows: NewtonModel['rows'];
  private readonly unknowns: number[][];
  private readonly places: Int32Array;
  private readonly isMeasured: Uint8Array;
  private differences = 0;

  constructor(private readonly merit: Merit) {
    const unknowns = (this.unknowns = unknownsOf(merit.mesh));
    const { width } = (this.chain = new RiccatiChain(1, 0, Math.ceil(unknowns.length / 2)));
    this.isMeasured = new Uint8Array(unknowns.length);
    this.places = new Int32Array(merit.mesh.size);
    unknowns.forEach((entries, place) => entries.forEach((i) => (this.places[i] = place)));
    // A stage has an even number of variables, so the last may be spare.
    this.hessians = zeros(width * width).fill(1, -1);
    this.rows = merit.inequalities.map(() => ({ stage: 0, row: zeros(width) }));
  }

  get work(): NewtonModel['work'] {
    const { width } = this.chain;
    return {
      update: this.differences * this.merit.shooting.work,
      solve: (width ** 2 * (width + this.rows.length)) / PRODUCTS_PER_WORK,
    };
  }

  indexOf(index: number): number {
    return this.places[index];
  }

  rowOf({ from, to }: RateInequality): NewtonModel['rows'][number] {
    const row = zeros(this.chain.width);
    [row[this.places[from]], row[this.places[to]]] = [-1, 1];
    return { stage: 0, row };
  }

  update(controls: Float64Array): void {
    const { merit, unknowns, hessians, rows, places, isMeasured } = this;
    const { mesh, shooting } = merit;
    const { width } = this.chain;
    const sizes = controlSizes(mesh, controls);
    const gradient = zeros(mesh.size);
    const measure = (at: Float64Array) => {
      this.differences++;
      const slopes = zeros(width);
      const isDefined = merit.evaluate(at) < Infinity && merit.differentiate(gradient);
      gradient.forEach((slope, i) => (slopes[places[i]] += isDefined ? slope : NaN));
      return { slopes, excesses: merit.excesses, revision: shooting.revision };
    };
    this.differences = 0;
    let base = measure(controls);
    unknowns.forEach((entries, column) => {
      const room = Math.min(...entries.flatMap((i) => [controls[i] - mesh.lower[i], mesh.upper[i] - controls[i]]));
      if (isMeasured[column] && room < ON_BOUND * sizes[entries[0] % mesh.controls]) return;
      const size = DIFFERENCE_STEP * sizes[entries[0] % mesh.controls];
      const step = entries.some((i) => controls[i] + size > mesh.upper[i]) ? -size : size;
      isMeasured[column] = 1;
      const nearby = controls.slice();
      for (const i of entries) nearby[i] += step;
      const moved = measure(nearby);
      // Values compare only on the same integration steps.
      if (moved.revision !== base.revision) base = measure(controls);
      for (let i = 0; i < unknowns.length; i++)
        hessians[i * width + column] = hessians[column * width + i] = (moved.slopes[i] - base.slopes[i]) / step || 0;
      rows.forEach(({ row }, r) => (row[column] = (moved.excesses[r] - base.excesses[r]) / step || 0));
    });
  }
}
