import { zeros } from '../numerics/zeros';
import type { ControlProblem } from './problem/problem';

/** The adjoints of all states where each step of a tape starts. */
export interface AdjointPath {
  tape: Float64Array;
  stride: number;
  steps: number;
  read: (step: number, out: Float64Array) => void;
  /** False where the adjoints jump or their equations are stiff: cubics would then overshoot. */
  isSmooth: boolean;
}

/** Each compartment's adjoint at ascending `times`, by Hermite's cubic on the adjoint equations. */
export function adjointsAt(problem: ControlProblem, path: AdjointPath, times: readonly number[]): number[][] {
  const { compartments, states, controls, flow } = problem;
  const { tape, stride, steps, isSmooth } = path;
  const newKnot = () => ({ time: 0, value: zeros(states), fall: zeros(states + controls) });
  const load = (knot: ReturnType<typeof newKnot>, step: number): void => {
    knot.time = tape[step * stride];
    path.read(step, knot.value);
    if (isSmooth) flow.pullback.run(tape, step * stride, knot.fall, knot.value);
  };
  let [left, right] = [newKnot(), newKnot()];
  let next = 1;
  load(left, 0);
  load(right, next);

  const series = Array.from({ length: compartments }, (): number[] => []);
  for (const t of times) {
    while (t > right.time && next < steps) {
      [left, right] = [right, left];
      load(right, ++next);
    }
    const h = right.time - left.time;
    const s = (t - left.time) / h;
    const bulge = isSmooth ? s * (1 - s) : 0;
    for (let i = 0; i < compartments; i++) {
      const rise = right.value[i] - left.value[i];
      const cubic = bulge * (s * (h * right.fall[i] + rise) - (1 - s) * (h * left.fall[i] + rise));
      series[i].push((1 - s) * left.value[i] + s * right.value[i] + cubic);
    }
  }
  return series;
}
