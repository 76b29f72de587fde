import { describe, expect, test } from 'vitest';
import { ControlProblem } from '../../../core/control/problem/problem';
import { DiscreteTrajectory } from '../../../core/control/shooting/discrete-trajectory';
import { Mesh, subdivide } from '../../../core/control/shooting/mesh';
import { Radau } from '../../../core/control/shooting/radau';
import { RungeKutta } from '../../../core/control/shooting/runge-kutta';
import { UnrolledRungeKutta } from '../../../core/control/shooting/unrolled-runge-kutta';
import { createScenario } from '../../../core/model/scenario';
import { modelOf, oneState } from './problems';

// With u = t, x(1) = 1/(1 + 1/2 + sin 1), and its derivative by x(0) is x(1)^2.
const problem = new ControlProblem(createScenario(modelOf(oneState('-(u + cos(t))*x^2', { cost: 'u^2' }))), ['u']);
const EXACT = 1 / (1.5 + Math.sin(1));

function pass(Stepper, steps) {
  const mesh = new Mesh(
    problem,
    subdivide([0, 1], () => steps),
  );
  const controls = Float64Array.from(mesh.nodes);
  const tape = new DiscreteTrajectory(problem, mesh, new Stepper(problem), steps + 1);
  tape.checkSteps.set(mesh.nodes.map((_, k) => k));
  tape.begin(0, Float64Array.of(1, 0), controls, 0);
  for (let k = 0; k < steps; k++) tape.advance(k, mesh.nodes[k + 1], k, controls, k);
  const [adjoint, gradient] = [Float64Array.of(1, 0), new Float64Array(steps + 1)];
  for (let k = steps - 1; k >= 0; k--) tape.backward(k, adjoint, gradient, k);
  return { end: tape.data[tape.recordOf(steps) + 1], adjoint: adjoint[0], gradient, error: tape.stepper.error[0] };
}

describe.each([
  [RungeKutta, 4],
  [UnrolledRungeKutta, 4],
  [Radau, 3],
])('%o', (Stepper, order) => {
  test(`the state and the adjoint converge with order ${order}`, () => {
    const [coarse, fine] = [pass(Stepper, 32), pass(Stepper, 64)];
    expect(Math.log2((coarse.end - EXACT) / (fine.end - EXACT))).toBeCloseTo(order, 0);
    expect(Math.log2((coarse.adjoint - EXACT ** 2) / (fine.adjoint - EXACT ** 2))).toBeCloseTo(order, 0);
    expect(fine.gradient.reduce((total, slope) => total + slope)).toBeCloseTo(-(EXACT ** 2), 5);
  });
});

test('the unrolled steps are the same steps', () => {
  const [plain, unrolled] = [pass(RungeKutta, 3), pass(UnrolledRungeKutta, 3)].map((each) => [
    each.end,
    each.adjoint,
    each.error,
    ...each.gradient,
  ]);
  expect(unrolled).toEqual(plain.map((value) => expect.closeTo(value, 14)));
});
