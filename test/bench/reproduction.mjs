// node test/bench/reproduction.mjs (after npm run build)
// CPU time of R0, its critical values and its map on the examples, and of R0 as a model grows.
import fs from 'node:fs';
import { inRoot } from '../../scripts/lib/project.mjs';
import { loadModel, r0, r0Map, simulate, thresholds } from '../../dist/core.js';
import { cpuMilliseconds } from './measure.mjs';

const REPEATS = 20;

const milliseconds = (run, repeats) => Number(cpuMilliseconds(run, repeats).toPrecision(3));

/** SEIR groups that all mix. */
function groupedModel(count) {
  const groups = Array.from({ length: count }, (_, k) => k);
  const infected = { initial: 1, infected: true };
  const file = {
    time: { end: 100 },
    parameters: { beta: 0.6 / (100 * count), sigma: 0.25, gamma: 0.2 },
    compartments: Object.assign(
      {},
      ...groups.map((k) => ({ [`S${k}`]: 98, [`E${k}`]: infected, [`I${k}`]: infected, [`R${k}`]: 0 })),
    ),
    definitions: { force: `beta*(${groups.map((k) => `I${k}`).join(' + ')})` },
    flows: groups.flatMap((k) => [
      { from: `S${k}`, to: `E${k}`, rate: `force*S${k}` },
      { from: `E${k}`, to: `I${k}`, rate: `sigma*E${k}` },
      { from: `I${k}`, to: `R${k}`, rate: `gamma*I${k}` },
    ]),
  };
  return loadModel(JSON.stringify(file));
}

function timesOf(model, repeats) {
  const first = milliseconds(() => r0(model));
  const again = milliseconds(() => r0(model), repeats);
  simulate(model);
  return {
    'first r0': first,
    r0: again,
    'r0 / simulate': Number((again / milliseconds(() => simulate(model), repeats)).toPrecision(2)),
  };
}

const rows = {};
for (const file of fs.readdirSync(inRoot('examples')).filter((name) => name.endsWith('.epi.json'))) {
  const model = loadModel(fs.readFileSync(inRoot('examples', file)), {
    files: (path) => fs.readFileSync(inRoot('examples', path)),
  });
  rows[file] = {
    ...timesOf(model, REPEATS),
    thresholds: milliseconds(() => thresholds(model)),
    map: milliseconds(() => r0Map(model)),
  };
}
for (const count of [25, 200]) rows[`${4 * count} compartments`] = timesOf(groupedModel(count), 1);
console.table(rows);
