import { afterEach, expect, it, vi } from 'vitest';
import { runSolveJob } from '../../../extension/jobs/solve-job';

/** R0 = beta/gamma = 10 beta. */
const sir = (beta) =>
  JSON.stringify({
    time: { end: 50 },
    parameters: { beta, gamma: 0.1 },
    compartments: { S: 0.99, I: { initial: 0.01, infected: true } },
    equations: { S: '-(1 - u)*beta*S*I', I: '(1 - u)*beta*S*I - gamma*I' },
    controls: { u: { cost: 'u^2' } },
    objective: { running: 'I' },
  });

/** The headlines of each preview, and then of the result, where the clock moves `tick` ms at each look. */
function headlinesShown(text, tick, set = undefined) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += tick));
  const shown = [];
  const job = {
    run: { text, options: { set }, optimise: true },
    view: { id: 'overview', choices: {} },
    references: [],
  };
  const { content } = runSolveJob(job, {
    progress: () => undefined,
    rest: () => undefined,
    preview: (content) => shown.push(content),
  });
  return [...shown, content].map(({ blocks }) =>
    blocks.filter(({ kind }) => kind === 'headline').map(({ value }) => value),
  );
}

afterEach(() => vi.restoreAllMocks());

it('shows R0 ahead of an optimal control that is slow', () => {
  expect(headlinesShown(sir(0.3), 500)).toEqual([
    ['3', '…'],
    ['3', expect.stringMatching(/^[\d.]+$/)],
  ]);
});

it("answers a slider at once where the last optimum was slow, and without that optimum's J", () => {
  headlinesShown(sir(0.5), 500);
  expect(headlinesShown(sir(0.5), 0, { beta: 0.6 })).toEqual([
    ['6', '…'],
    ['6', expect.stringMatching(/^[\d.]+$/)],
  ]);
  expect(headlinesShown(sir(0.5), 0, { beta: 0.7 })).toHaveLength(1);
});

it('shows a quick result all at once', () => {
  expect(headlinesShown(sir(0.4), 0)).toEqual([['4', expect.stringMatching(/^[\d.]+$/)]]);
});
