import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ControlProblem } from '../../../core/control/problem/problem';
import { Merit } from '../../../core/control/search/merit';
import { initialNodes, Mesh } from '../../../core/control/shooting/mesh';
import { SolverError } from '../../../core/diagnostics/errors';
import { createScenario } from '../../../core/model/scenario';
import { simulate } from '../../../core/simulation/simulate';
import { lockdown, modelOf, oneState, relativeError, solve } from './problems';

const between = (low, high) => fc.integer({ min: 0, max: 1000 }).map((k) => low + ((high - low) * k) / 1000);

/** SEIRS with a lockdown and vaccination. */
const anyEpidemic = fc
  .record({
    beta: between(0.3, 1.2),
    sigma: fc.constantFrom(0.2, 0.5, 1e5),
    waning: between(0, 0.02),
    weight: between(-2, 0).map((exponent) => 10 ** exponent),
    power: fc.constantFrom(1, 2, 3),
  })
  .map(({ power, ...parameters }) => ({
    time: { end: 60 },
    parameters,
    compartments: { S: 0.98, E: { initial: 0, infected: true }, I: { initial: 0.02, infected: true }, R: 0 },
    flows: [
      { from: 'S', to: 'E', rate: '(1 - u)*beta*S*I' },
      { from: 'E', to: 'I', rate: 'sigma*E' },
      { from: 'I', to: 'R', rate: '0.2*I' },
      { from: 'S', to: 'R', rate: '0.05*v*S' },
      { from: 'R', to: 'S', rate: 'waning*R' },
    ],
    controls: { u: { max: 0.7, cost: `weight*u^${power}` }, v: { cost: '0.05*v^2' } },
    objective: { running: 'I', terminal: '2*I' },
  }));

/** J by `simulate`, with the controls as tables and J as a compartment. */
function simulatedObjective({ controls, objective, ...file }, time, series) {
  const tables = Object.keys(controls).map((name) => [name, { table: time.map((t, k) => [t, series[name][k]]) }]);
  const { compartments } = simulate(
    modelOf({
      ...file,
      parameters: { ...file.parameters, ...Object.fromEntries(tables) },
      compartments: { ...file.compartments, J: 0 },
      equations: { J: [objective.running, ...Object.values(controls).map(({ cost }) => cost)].join(' + ') },
    }),
  );
  return compartments.J.at(-1) + 2 * compartments.I.at(-1);
}

test('the gradient agrees with finite differences, on stiff and constrained problems too', () => {
  const constraints = {
    cap: { always: 'I + v*S', max: 0.1 },
    budget: { integral: 'u', max: 5 },
    left: { final: 'S', min: 0.9 },
  };
  const kinds = new Set();
  fc.assert(
    fc.property(anyEpidemic, fc.nat(), (file, pick) => {
      const problem = new ControlProblem(createScenario(modelOf({ ...file, constraints })), ['u', 'v']);
      const mesh = new Mesh(problem, initialNodes(problem, 8, 1));
      const merit = new Merit(problem, mesh, { tolerance: 1e-4, minSizeFraction: 1e-2, steps: 1 });
      merit.penalty = 1;
      const controls = mesh.lower.map((_, i) => 0.35 + 0.3 * Math.sin(i + pick));
      const gradient = new Float64Array(mesh.size);
      merit.evaluate(controls);
      expect(merit.differentiate(gradient)).toBe(true);
      kinds.add(merit.shooting.isStiff);
      const largest = Math.max(...gradient.map(Math.abs));
      gradient.forEach((slope, i) => {
        const [up, down] = [1e-5, -1e-5].map((h) => merit.evaluate(controls.with(i, controls[i] + h)));
        expect(Math.abs(slope - (up - down) / 2e-5)).toBeLessThan(1e-6 * largest);
      });
    }),
    { seed: 7, numRuns: 20 },
  );
  expect(kinds.size).toBe(2);
});

test('J is that of the returned controls, and no perturbed control beats it', () => {
  const anyBump = fc.record({
    name: fc.constantFrom('u', 'v'),
    at: between(0, 60),
    width: between(1, 20),
    height: between(-0.3, 0.3),
  });
  fc.assert(
    fc.property(anyEpidemic, fc.array(anyBump, { minLength: 4, maxLength: 4 }), (file, bumps) => {
      const { converged, objective, time, controls, bounds } = solve(file);
      expect(converged).toBe(true);
      expect(relativeError(simulatedObjective(file, time, controls), objective)).toBeLessThan(1e-5);
      for (const { name, at, width, height } of bumps) {
        const moved = controls[name].map((value, k) =>
          Math.min(bounds[name].max[k], Math.max(0, value + height * Math.exp(-(((time[k] - at) / width) ** 2)))),
        );
        expect(simulatedObjective(file, time, { ...controls, [name]: moved })).toBeGreaterThan(objective * (1 - 2e-5));
      }
    }),
    { seed: 8, numRuns: 15 },
  );
});

describe('what must not matter', () => {
  const scaled = (N) => lockdown({ cost: '0.3*N*u^2' }, { objective: { running: 'I' } }, { N });

  test('the size of the population', () => {
    expect(relativeError(solve(scaled(1e9)).objective, 1e9 * solve(scaled(1)).objective)).toBeLessThan(1e-6);
  });

  test('a fast compartment that only follows another', () => {
    const file = scaled(1);
    const equations = { S: '-(1 - u)*0.5*S*B', I: '(1 - u)*0.5*S*B - 0.25*I', B: '1e6*(I - B)' };
    const stiff = solve({ ...file, compartments: { ...file.compartments, B: 0 }, equations });
    expect(stiff.converged).toBe(true);
    expect(relativeError(stiff.objective, solve(file).objective)).toBeLessThan(1e-5);
  });

  test('a warm start, however bad', () => {
    const warmStart = { time: [-5, 3], controls: { u: [7, NaN] } };
    expect(solve(scaled(1), { warmStart }).objective).toBe(solve(scaled(1)).objective);
  });
});

test('two basins are both found, and the better is returned', () => {
  // x ends at 1 - T u for a steady u, so J = (x^2 - 1)^2 + 0.3 x + 0.01 (1 - x)^2, with minima near x = 1 and x = -1.
  const file = oneState(
    '-u',
    { min: -1, max: 3, cost: '0.01*u^2' },
    { objective: { terminal: '(x^2 - 1)^2 + 0.3*x' } },
  );
  const lowestOn = (from) =>
    Math.min(
      ...Array.from({ length: 2e4 }, (_, k) => from + k / 1e4).map(
        (x) => (x * x - 1) ** 2 + 0.3 * x + 0.01 * (1 - x) ** 2,
      ),
    );
  const { objective, localOptima, warnings } = solve(file);
  expect(objective).toBeCloseTo(lowestOn(-2), 5);
  expect(localOptima).toEqual([objective, expect.closeTo(lowestOn(0), 3)]);
  expect(warnings.map(({ code }) => code)).toContain('local-optima');
});

describe('failure is reported as failure', () => {
  test('the sweep does not settle on a singular arc', () => {
    const { converged, warnings } = solve(oneState('u', { min: -1 }, { objective: { running: 'x^2' } }, { end: 2 }), {
      method: 'sweep',
    });
    expect(converged).toBe(false);
    expect(warnings.map(({ code }) => code)).toContain('not-converged');
  });

  test('equations that blow up under every control', () => {
    const attempt = () => solve(oneState('x^2 + u', { cost: 'u^2' }, { objective: { running: 'x' } }, { end: 2 }));
    expect(attempt).toThrow(SolverError);
    expect(attempt).toThrow(/"x"/);
  });

  test('a baseline that blows up has no J, but its optimum has', () => {
    const result = solve(oneState('(1 - u)*x^2', { cost: 'u^2' }, { objective: { running: 'x' } }, { end: 2 }));
    expect(result).toMatchObject({ converged: true, baselineObjective: null });
  });

  test('a model with nothing to choose or nothing to gain', () => {
    expect(() => solve({ time: { end: 1 }, compartments: { x: 1 }, equations: { x: '-x' } })).toThrow(/no controls/);
    expect(() => solve(oneState('u', {}))).toThrow(/nothing to minimise/);
  });
});

test('a strategy of fixed policies is evaluated, and a control that is set is held', () => {
  const file = oneState(
    '-u',
    { cost: 'u^2' },
    { objective: { terminal: 'x' }, strategies: { ramp: { fixed: { u: 't' } } } },
  );
  expect(solve(file, { strategy: 'ramp' })).toMatchObject({
    converged: true,
    objective: expect.closeTo(5 / 6, 7),
    baselineObjective: 1,
  });
  expect(solve(file, { set: { u: 1 } })).toMatchObject({ optimised: [], objective: expect.closeTo(1, 7) });
});
