import fs from 'node:fs';
import { optimize } from '../../../core/control/optimize';
import { loadModel } from '../../../core/model/load';

export const example = (name) => {
  const path = [`examples/${name}.epi.json`, `test/fixtures/${name}.epi.json`].find((each) => fs.existsSync(each));
  return loadModel(fs.readFileSync(path, 'utf8'));
};

export const modelOf = (file) => loadModel(JSON.stringify(file));
export const solve = (file, options) => optimize(modelOf(file), options);

export function valueAt(time, series, t) {
  const k = Math.max(
    1,
    time.findIndex((each) => each >= t),
  );
  return series[k - 1] + ((series[k] - series[k - 1]) * (t - time[k - 1])) / (time[k] - time[k - 1]);
}

export const relativeError = (value, expected) => Math.abs(value / expected - 1);

/** A closed SIR epidemic with R0 = 2 whose transmission u lowers. */
export const lockdown = (control, rest, { N = 1, seed = 0.01, end = 100 } = {}) => ({
  time: { end },
  parameters: { N },
  compartments: { S: N * (1 - seed), I: { initial: N * seed, infected: true } },
  equations: { S: '-(1 - u)*0.5*S*I/N', I: '(1 - u)*0.5*S*I/N - 0.25*I' },
  controls: { u: control },
  ...rest,
});

export const oneState = (rate, control, rest, { end = 1, initial = 1 } = {}) => ({
  time: { end },
  compartments: { x: initial },
  equations: { x: rate },
  controls: { u: control },
  ...rest,
});

export const doubleIntegrator = (control, rest, { end, x, v }) => ({
  time: { end },
  compartments: { x, v },
  equations: { x: 'v', v: 'u' },
  controls: { u: control },
  ...rest,
});
