// node test/bench/indices.mjs [ROUNDS] (after npm run build)
// CPU time of models with indices. Each job loads its text anew, so that no kernel is reused.
import { check, loadModel, ModelError, optimize, r0, simulate } from '../../dist/core.js';
import { agesInRegions, national, nationalWrittenOut, regions } from './country.mjs';
import { cpuMilliseconds, median } from './measure.mjs';

const ROUNDS = Number(process.argv[2] ?? 3);
/** A small model is timed this much more often, and its first runs warm V8 up. */
const REPEATS_OF_SMALL = 5;

/** The time to load the file and of each analysis, in milliseconds. */
function timesOf(file, analyses) {
  const text = JSON.stringify(file);
  let model;
  const times = { load: cpuMilliseconds(() => (model = loadModel(text))) };
  for (const [name, analyse] of Object.entries(analyses)) times[name] = cpuMilliseconds(() => analyse(model));
  return { ...times, all: Object.values(times).reduce((total, time) => total + time) };
}

/** The files take turns, so that a change in the machine's load meets them all. The first is the measure of the others. */
function compare(title, files, analyses, repeatsOf = () => 1) {
  const runs = Object.fromEntries(Object.keys(files).map((name) => [name, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [name, file] of Object.entries(files))
      for (let k = 0; k < repeatsOf(name); k++) runs[name].push(timesOf(file, analyses));
  }
  const rows = Object.entries(runs).map(([name, all]) => [
    name,
    Object.fromEntries(Object.keys(all[0]).map((job) => [job, Math.round(median(all.map((times) => times[job])))])),
  ]);
  for (const [, row] of rows) row.ratio = Number((row.all / rows[0][1].all).toPrecision(3));
  console.log(title);
  console.table(Object.fromEntries(rows));
}

const [indexed, flat] = [national(), nationalWrittenOut()].map(
  (file) => optimize(loadModel(JSON.stringify(file))).objective,
);
if (!(Math.abs(indexed / flat - 1) < 1e-6))
  throw new Error('The national model and its flat twin have different optima.');
compare(
  'The national model, optimised (target: 1.2)',
  { flat: nationalWrittenOut(), indexed: national() },
  { optimize },
  () => 3,
);

compare(
  '16 ages in 20 regions (target: 30)',
  {
    national: national(),
    'all linked, flows': agesInRegions({ count: 20, isDense: true }),
    'all linked, equations': agesInRegions({ count: 20, isDense: true, asEquations: true }),
    'on a line, flows': agesInRegions({ count: 20 }),
    'on a line, equations': agesInRegions({ count: 20, asEquations: true }),
  },
  { simulate, r0 },
  (name) => (name === 'national' ? REPEATS_OF_SMALL : 1),
);

compare(
  'Regions without ages',
  {
    '100 on a line': regions({ count: 100 }),
    '300 on a line': regions({ count: 300 }),
    '100, all linked': regions({ count: 100, isDense: true }),
  },
  { simulate, r0, check },
);

compare(
  'Their optimal control',
  { '100 on a line': regions({ count: 100 }), '300 on a line': regions({ count: 300 }) },
  { optimize },
);

const tooLarge = JSON.stringify(agesInRegions({ count: 20 })).replace('"p":20', '"p":2000');
const refusal = cpuMilliseconds(() => {
  try {
    loadModel(tooLarge);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
  }
});
console.log(`Refusing 16 ages in 2,000 regions: ${refusal.toFixed(1)} ms`);
