// Times an ensemble and a fit beside SciPy, in processor time on one thread. Needs `npm run build`.
// PYTHON names an interpreter that has SciPy.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { inRoot } from '../../scripts/lib/project.mjs';

const { fit, loadModel, uncertainty } = createRequire(import.meta.url)(inRoot('dist/core.js'));

const RUNS = 10_000;
/** SciPy's runs are independent and alike, so this many are timed and the time is scaled. */
const PEER_RUNS = 500;
const TARGETS = { ensemble: 100, fit: 10 };

const example = (name) => fs.readFileSync(inRoot('examples', name), 'utf8');

function runPeer(script, ...args) {
  for (const python of [process.env.PYTHON, 'python3', '/usr/bin/python3', 'python'].filter(Boolean)) {
    const { status, stdout } = spawnSync(python, [inRoot('test/bench/peers', script), ...args.map(String)]);
    if (status === 0) return JSON.parse(stdout);
  }
  return undefined;
}

function measure(work, { warmUp, repeats }) {
  for (let i = 0; i < warmUp; i++) work();
  let result;
  const times = Array.from({ length: repeats }, () => {
    const before = process.cpuUsage();
    result = work();
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1000;
  });
  return { result, milliseconds: times.sort((a, b) => a - b)[repeats >> 1] };
}

function report(label, ours, theirs, target) {
  const own = `${label}: ${ours.toPrecision(3)} ms`;
  if (!theirs) return console.log(`${own}. No Python with SciPy was found to compare with.`);
  const verdict = target ? ` (target ${target}: ${theirs / ours >= target ? 'met' : 'MISSED'})` : '';
  console.log(`${own}; SciPy ${Math.round(theirs)} ms; ${(theirs / ours).toFixed(0)} times faster${verdict}`);
}

function requireAgreement(what, ours, theirs, tolerance) {
  if (!(Math.abs(ours - theirs) <= tolerance)) throw new Error(`${what} is ${ours}, but SciPy's is ${theirs}.`);
}

function benchEnsemble() {
  const model = loadModel(example('tb-two-age.epi.json'));
  const ours = measure(() => uncertainty(model, { of: 'I_A', samples: RUNS, sobol: false }), { warmUp: 1, repeats: 5 });
  for (const [method, target] of [['RK45', TARGETS.ensemble], ['LSODA']]) {
    const peer = runPeer('two-age-ensemble.py', PEER_RUNS, method);
    if (peer) requireAgreement('The mean of I_A', ours.result.mean, peer.mean, 4 * peer.error);
    const label = `${RUNS} runs of tb-two-age, with bands and PRCC, against ${method}`;
    report(label, ours.milliseconds, peer && (peer.milliseconds * RUNS) / PEER_RUNS, target);
  }
}

function benchFit() {
  const model = loadModel(example('boarding-school.epi.json'));
  const data = example('boarding-school.csv');
  const peer = runPeer('boarding-school-fit.py', inRoot('examples/boarding-school.csv'), 9);
  for (const [label, starts, target] of [['the same start', 1, TARGETS.fit], ['all its starts']]) {
    const ours = measure(() => fit(model, { data, starts }), { warmUp: 50, repeats: 51 });
    for (const name of peer ? ['beta', 'gamma'] : []) requireAgreement(name, ours.result.estimates[name].value, peer[name], 1e-5);
    report(`The boarding-school fit from ${label}, with profiles and bands`, ours.milliseconds, peer?.milliseconds, target);
  }
}

benchEnsemble();
benchFit();
