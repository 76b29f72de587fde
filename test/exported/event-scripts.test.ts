import { describe, expect, it } from 'vitest';
import { exportScript, loadModel } from '../../core/index';
import { printed, RUNNERS, runScript } from './run';

const inline = (file) => loadModel(JSON.stringify(file));
const firings = (output) => Array.from(output.matchAll(/^(\w+) fires at t = (\S+)$/gm), ([, name, t]) => [name, +t]);

async function outputOf(to, file, options = {}) {
  const { status, output } = await runScript(to, exportScript(inline(file), { ...options, to }));
  expect(status, output).toBe(0);
  expect(output).not.toContain('DIFFERENT');
  return output;
}

// x' = -x(t - 1) with the history 1 has x(3) = -1/6. y' = z(t - 2) with the history z = t has y(3) = -2 + 5.
const DELAYED = {
  time: { end: 3 },
  parameters: { tau: 1 },
  compartments: { x: 1, y: 0, z: { initial: 5, history: 't' } },
  equations: { x: '-delay(x, tau)', y: 'delay(z, 2*tau)', z: '0' },
};

describe.each(Object.keys(RUNNERS))('the %s script', (to) => {
  // x grows at the rate 1 up to e and falls at the rate 2 down to 1, so a cycle lasts 1.5. Each dose halves y[i].
  it('fires events at times and on conditions, in a model with indices', async () => {
    const output = await outputOf(
      to,
      {
        time: { end: 4 },
        indices: { i: ['a', 'b'] },
        parameters: { open: 1, rate: '3*open - 2' },
        compartments: { x: 1, 'y[i]': 8, z: 0 },
        equations: { x: 'rate*x', 'y[i]': '0', z: '0' },
        events: {
          close: { when: 'x > exp(1)', set: { open: 0 } },
          reopen: { when: 'x <= 1', atStart: false, set: { open: 1 } },
          dose: { at: 0, every: 3.2, set: { y: 'y/2', z: 'z + y[a]' } },
          last: { at: 3.9, set: { open: 0 } },
        },
        objective: { running: 'z' },
      },
      { set: { 'time.end': 3.9 } },
    );
    const expected = { dose: [0, 3.2], close: [1, 2.5], reopen: [1.5, 3], last: [3.9] };
    for (const [name, times] of Object.entries(expected)) {
      const own = firings(output).flatMap(([each, t]) => (each === name ? t : []));
      expect(own, output).toEqual(times.map((t) => expect.closeTo(t, 6)));
    }
    expect(printed(output, 'x at the end:')).toBeCloseTo(Math.exp(0.9), 5);
    expect(printed(output, 'rate at the end:')).toBe(-2);
    expect(printed(output, 'J =')).toBeCloseTo(8 * 3.2 + 12 * 0.7, 5);
  });

  it('refuses to optimise across events', () => {
    const model = inline({
      time: { end: 1 },
      compartments: { x: 1 },
      equations: { x: '-u' },
      controls: { u: { cost: 'u^2' } },
      events: { pulse: { at: 0.5, set: { x: 'x/2' } } },
    });
    expect(() => exportScript(model, { to })).toThrow(/cannot optimise controls in a model with events at times/);
  });
});

it('solves delays in R, and refuses them in the other languages', async () => {
  const output = await outputOf('r', DELAYED);
  expect(printed(output, 'x at the end:')).toBeCloseTo(-1 / 6, 6);
  expect(printed(output, 'y at the end:')).toBeCloseTo(3, 6);
  for (const to of ['python', 'matlab']) expect(() => exportScript(inline(DELAYED), { to })).toThrow(/delays/);
});
