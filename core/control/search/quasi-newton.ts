import { SecantMemory } from '../../numerics/secant-memory';
import { zeros } from '../../numerics/zeros';
import type { Descent, Directions } from './descent';

const MEMORY = 12;

/**
 * Bertsekas's projected Newton method (SIAM J. Control Optim. 20, 1982), with limited-memory BFGS for the Newton step.
 * A direction costs little beside the gradient, whatever the size of the model.
 */
export class QuasiNewtonDirections implements Directions {
  readonly promise = Infinity;
  readonly work = 0;
  private readonly direction: Float64Array;
  private readonly isFree: Uint8Array;
  private readonly freeIndices: Int32Array;
  private readonly memory = new SecantMemory(MEMORY);

  constructor(size: number) {
    this.direction = zeros(size);
    this.isFree = new Uint8Array(size);
    this.freeIndices = new Int32Array(size);
  }

  /** A variable that a plain step would carry past its bound goes to that bound; the others take the Newton step. */
  choose({ controls, gradient, metric, merit: { mesh } }: Descent): Float64Array {
    const { direction, isFree, freeIndices } = this;
    let count = 0;
    for (let k = 0, i = 0; i < mesh.size; k++) {
      for (let j = 0; j < mesh.controls; j++, i++) {
        const plain = controls[i] - gradient[i] / (mesh.weights[k] * metric.at(i, j));
        const free = plain > mesh.lower[i] && plain < mesh.upper[i];
        isFree[i] = free ? 1 : 0;
        direction[i] = free ? -gradient[i] : mesh.clip(i, plain) - controls[i];
        if (free) freeIndices[count++] = i;
      }
    }
    this.memory.applyInverse(direction, freeIndices.subarray(0, count), (vector) => metric.solve(vector, isFree));
    return direction;
  }

  learn({ controls, gradient, metric }: Descent, next: Float64Array, nextGradient: Float64Array): void {
    const { step, change } = this.memory.remember(controls, next, gradient, nextGradient);
    metric.learn(step, change);
  }

  retreat(): boolean {
    const canRetreat = !this.memory.isEmpty;
    this.memory.forget();
    return canRetreat;
  }

  forget(): void {
    this.memory.forget();
  }
}
