import { expect, test } from 'vitest';
import { ControlProblem } from '../../../core/control/problem/problem';
import { Merit } from '../../../core/control/search/merit';
import { initialNodes, Mesh } from '../../../core/control/shooting/mesh';
import { createScenario } from '../../../core/model/scenario';
import { modelOf, oneState } from './problems';

function meritOf(file, intervals, tolerance) {
  const problem = new ControlProblem(createScenario(modelOf(file)), Object.keys(file.controls));
  const mesh = new Mesh(problem, initialNodes(problem, intervals, 0));
  return new Merit(problem, mesh, { tolerance, minSizeFraction: 1e-2, steps: 1 });
}

test.each([
  ['delays longer than the steps', 1.37, 1],
  ['a delay shorter than the steps', 0.03, 1],
  ['a delay of 0', 0, 1],
  ['a stiff model', 1.37, 1e5],
  ['a stiff model with a short delay', 0.03, 1e5],
])('the gradient is that of differences, with %s', (_, tau, k) => {
  const merit = meritOf(
    {
      time: { end: 5 },
      parameters: { tau, k },
      compartments: { x: { initial: 1, history: '0.5 + 0.1*t' }, y: 0.2 },
      definitions: { force: 'x*y*(1 - u)/(1 + x)' },
      equations: { x: 'delay(force, tau) - 0.3*x*delay(v, 0.71)', y: 'k*(delay(delay(x, tau), 0.01) - y)' },
      controls: { u: { baseline: 0.2, cost: 'u^2' }, v: { cost: 'v*delay(v, tau)' } },
      objective: { running: 'delay(y, sqrt(2))^2', terminal: 'x^2' },
      constraints: { cap: { always: 'delay(x + u, tau)', max: 0.1 } },
    },
    8,
    1e-3,
  );
  merit.penalty = 0.5;
  const controls = merit.mesh.lower.map((_, i) => 0.5 + 0.3 * Math.sin(i));
  const gradient = new Float64Array(controls.length);
  merit.evaluate(controls);
  expect(merit.differentiate(gradient)).toBe(true);
  expect(merit.shooting.isStiff).toBe(k > 1);
  const moved = (i, by) => merit.evaluate(controls.with(i, controls[i] + by));
  const differences = Array.from(controls, (_, i) => (moved(i, 1e-5) - moved(i, -1e-5)) / 2e-5);
  const errors = differences.map((value, i) => Math.abs(gradient[i] - value));
  expect(Math.max(...errors) / Math.max(...differences.map(Math.abs))).toBeLessThan(1e-7);
});

test('the steps keep their fourth order across a delay that fits no mesh', () => {
  // x = exp(−t) solves x′ = −exp(−τ) x(t − τ).
  const file = {
    ...oneState('-exp(-0.77)*delay(x, 0.77) + u', { cost: 'u^2' }, { objective: { terminal: 'x' } }, { end: 3 }),
    compartments: { x: { initial: 1, history: 'exp(-t)' } },
  };
  const [coarse, fine] = [16, 128].map((intervals) => {
    const merit = meritOf(file, intervals, 1);
    return merit.evaluate(merit.mesh.lower) - Math.exp(-3);
  });
  expect(Math.log2(Math.abs(coarse / fine)) / 3).toBeCloseTo(4, 0);
});
