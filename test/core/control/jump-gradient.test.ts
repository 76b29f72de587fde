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
  ['explicit steps', 1, 'x*b', 'y'],
  ['a stiff model', 1e5, 'x*b', 'y'],
  ['delays in a rate and in a jump', 1, 'delay(x*b, 0.83)', 'delay(y, 0.4)'],
])('the gradient across events is that of differences, with %s', (_, k, source, measured) => {
  const merit = meritOf(
    {
      time: { end: 5 },
      parameters: { k, a: 0.5, b: '2*a' },
      compartments: { x: 1, y: 0.2 },
      equations: { x: '0.3*x*y*(1 - u) - b*x*u', y: `k*(${source} - y)` },
      events: {
        pulse: { at: 0, every: 1.25, set: { x: 'x/(1 + 0.2*y)', y: 'y + 0.1*x*t' } },
        review: { at: [2.5, 3.1], set: { a: `0.3 + 0.2*x*${measured}` } },
      },
      controls: { u: { cost: 'b*u^2' } },
      objective: { running: 'y^2', terminal: 'a*x^2' },
      constraints: { cap: { always: 'x + u', max: 'a' } },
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
  expect([...gradient]).toEqual(differences.map((value) => expect.closeTo(value, 7)));
});

test('the steps keep their fourth order across events', () => {
  const events = { square: { at: 1, set: { x: 'x^2' } } };
  const file = oneState('x + u', { cost: 'u^2' }, { events, objective: { terminal: 'x' } }, { end: 4 });
  const [coarse, fine] = [16, 32].map((intervals) => {
    const merit = meritOf(file, intervals, 1);
    return merit.evaluate(merit.mesh.lower) - Math.exp(5);
  });
  expect(Math.log2(coarse / fine)).toBeCloseTo(4, 0);
});
