import { solveChainProgram, type ChainProgram } from '../../numerics/chain-program';
import { condensed } from '../../numerics/condense';
import type { Descent, Directions } from './descent';
import { localModelOf, type LocalModel } from './local-model';

/** The barrier ends at this share of J, where it no longer holds a control off a bound that matters. */
const LAST_BARRIER = 1e-11;
/** It starts at this many times what the last step promised. */
const FIRST_BARRIER = 10;
/** A control that ends this near a bound, relative to its range, and is pushed toward it, is put on it. */
const SNAP = 1e-6;
/** Well inside its bounds the subproblem is solved in fewer steps, but may slide into another valley. */
const INSET = { usual: 1e-2, wary: 1e-5 };
/** Damping as the cost, in units of J, of moving every control across its range. */
const DAMPING = { least: 1e-7, trusted: 1e-3, most: 1e7, growth: 8 };

/**
 * Newton's method with the bounds and the constraints inside its subproblem, damped as Levenberg and Marquardt do.
 * A direction costs the cube of the number of states, but singular arcs and constraints on the path do not slow it.
 */
export class NewtonDirections implements Directions {
  promise = Infinity;
  work = 0;
  private damping = 0;
  private inset = INSET.usual;
  private lastFall = Infinity;

  constructor(private readonly scaleOf: (objective: number) => number) {}

  choose({ merit, controls, gradient, optimality }: Descent): Float64Array {
    const { mesh, problem } = merit;
    const scale = this.scaleOf(merit.objective);
    const shares = controls.map((_, i) => mesh.weights[Math.floor(i / mesh.controls)] / (problem.span * mesh.controls));
    const lower = mesh.lower.map((bound, i) => bound - controls[i]);
    const upper = mesh.upper.map((bound, i) => bound - controls[i]);
    const { model, work } = cheapestForm(localModelOf(merit, controls));
    const program: Omit<ChainProgram, 'damping' | 'inset'> = { ...model, gradient, lower, upper, shares };
    const last = LAST_BARRIER * scale;
    const first = Math.max(1e3 * last, Math.min(optimality.gap, FIRST_BARRIER * this.lastFall));
    this.work = work + 2 * (problem.states + 2 * problem.controls) * merit.shooting.work;
    for (;;) {
      const damping = shares.map((share, i) => (this.damping * scale * share) / ((upper[i] - lower[i]) ** 2 || 1));
      const { inputs, cost, solves } = solveChainProgram({ ...program, damping, inset: this.inset }, first, last);
      this.work += solves * workOfSolve(model.chain.stages, model.chain.width, model.hinges.length);
      const slope = inputs.reduce((total, move, i) => total + move * gradient[i], 0);
      const isNegligible = Math.abs(cost) <= 100 * last;
      if ((cost < 0 && slope < 0) || isNegligible || !this.retreat()) {
        this.lastFall = Math.abs(cost);
        this.promise = this.damping <= DAMPING.trusted ? this.lastFall : Infinity;
        return inputs.map((move, i) => {
          const bound = gradient[i] > 0 ? lower[i] : upper[i];
          return Math.abs(move - bound) <= SNAP * (upper[i] - lower[i]) ? bound : move;
        });
      }
      // The model has a minimum uphill, beyond a crest. Start nearer, and go straight to the damping that levels it.
      const length = inputs.reduce((total, move, i) => total + shares[i] * (move / (upper[i] - lower[i]) || 0) ** 2, 0);
      const levelling = Math.min((-2 * cost) / (scale * length), DAMPING.most);
      if (this.inset === INSET.wary && levelling > this.damping) this.damping = levelling;
      this.inset = INSET.wary;
    }
  }

  learn(_descent: Descent, _next: Float64Array, _nextGradient: Float64Array, length: number): void {
    if (length === 1) this.damping = this.damping > DAMPING.least ? this.damping / DAMPING.growth : 0;
    else if (length < 0.3) this.retreat();
  }

  retreat(): boolean {
    if (this.damping >= DAMPING.most) return false;
    this.damping = Math.max(DAMPING.growth * this.damping, DAMPING.least * DAMPING.growth ** 2);
    return true;
  }

  forget(): void {
    this.promise = this.lastFall = Infinity;
  }
}

/** One unit of `Shooting.work` takes about as long as this many multiplications in a matrix product. */
const PRODUCTS_PER_WORK = 16;
/** A direction takes about this many solves. */
const USUAL_SOLVES = 25;

const workOfSolve = (stages: number, width: number, hinges: number): number =>
  width ** 2 * (stages + (stages * width * (stages > 1 ? 1 : 0.25) + hinges / 2) / PRODUCTS_PER_WORK);

/** The model as it is or without its states, and the work of making it so. */
function cheapestForm(model: LocalModel): { model: LocalModel; work: number } {
  const { stages, width, inputs } = model.chain;
  const size = (stages + 1) * inputs;
  const work = (stages * width * size * (width + size / 6)) / PRODUCTS_PER_WORK;
  const saving = workOfSolve(stages, width, model.hinges.length) - workOfSolve(1, size, model.hinges.length);
  return USUAL_SOLVES * saving > work ? { model: condensed(model), work } : { model, work: 0 };
}
