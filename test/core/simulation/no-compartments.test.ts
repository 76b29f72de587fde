import { describe, expect, it } from 'vitest';
import { EXPORT_FORMATS } from '../../../core/export/formats';
import { COMMANDS } from '../../../core/cli/commands';
import { renderBlocks } from '../../../core/cli/terminal';
import {
  EpisweepError,
  equilibria,
  exportModel,
  exportScript,
  loadModel,
  simulate,
  stochastic,
} from '../../../core/index';
import { VIEWS } from '../../../core/report/views';
import { overviewView } from '../../../core/report/views/overview';

const modelOf = (file: object) => loadModel(JSON.stringify({ time: { end: 10 }, compartments: {}, ...file }));
const host = {
  readFile: () => Promise.resolve(new TextEncoder().encode('t,y\n1,4\n2,8.1\n3,11.9\n')),
  progress: () => undefined,
};

const ramp = {
  parameters: { a: { value: 1, min: 0.5, max: 3 }, k: 2, b: 'a*t' },
  definitions: { c: 'k*b', d: 'k^3' },
};
const MODELS = {
  empty: modelOf({}),
  ramp: modelOf({ ...ramp, fit: { data: 'd.csv', time: 't', observe: { y: { value: 'c' } }, estimate: ['a'] } }),
  switched: modelOf({ ...ramp, events: { rise: { when: 't > 3', set: { a: 5 } } } }),
  controlled: modelOf({
    ...ramp,
    controls: { u: { min: 0, max: 1, cost: 'u^2' } },
    objective: { running: 'c*(1 - u)' },
  }),
};

describe('a model without compartments', () => {
  it('follows its events and its formulas', () => {
    const expected = { a: [1, 5, 5], b: [0, 25, 50], c: [0, 50, 100] };
    const run = simulate(MODELS.switched, { every: 5 });
    expect(run.definitions).toEqual(expected);
    expect(run.parameters).toEqual({ k: 2, d: 8 });
    expect(stochastic(MODELS.switched, { every: 5, runs: 2 }).mean).toEqual(expected);
  });

  it.each(Object.entries(MODELS))(
    'gets a result or a refusal from every command, tab and export: %s',
    async (_, model) => {
      const flags = { runs: 3, samples: 20, draws: 200, starts: 1, points: 2, threads: 1 };
      const jobs = [
        ...COMMANDS.filter(({ name }) => name !== 'export').map((command) => async () => {
          const { blocks } = await command.run({ file: 'a.epi.json', model, options: {}, flags, host });
          return renderBlocks(blocks());
        }),
        ...[overviewView, ...VIEWS].map(
          (view) => () =>
            view.render(model, { options: {}, choices: { runs: '3', samples: '20', draws: '200' }, host }),
        ),
        ...EXPORT_FORMATS.map((to) => () => exportModel(model, { to, readFile: host.readFile })),
      ];
      const faults: unknown[] = [];
      for (const job of jobs) {
        try {
          await job();
        } catch (error) {
          if (!(error instanceof EpisweepError)) faults.push(error);
        }
      }
      expect(faults).toEqual([]);
    },
  );

  it('is told why it has no equilibria and no script', () => {
    expect(() => equilibria(MODELS.ramp)).toThrow('has no compartments');
    expect(() => exportScript(MODELS.ramp, { to: 'python' })).toThrow('has no compartments');
  });
});
