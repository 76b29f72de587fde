// Gives the solver's worker a new text again and again, as saving does, and prints the memory on the way.
import { on } from 'node:events';
import fs from 'node:fs';
import { Worker } from 'node:worker_threads';
import { inRoot } from '../../scripts/lib/project.mjs';

const SAVES = 1000;
const REPORT_EVERY = 200;

const text = fs.readFileSync(inRoot('examples/tb-two-age.epi.json'), 'utf8');
const workerData = { interruptedUpTo: new Int32Array(new SharedArrayBuffer(4)) };
const worker = new Worker(inRoot('dist/workers/solver.js'), { workerData });

async function save(id) {
  const run = { text: text.replace(': 0.02,', `: ${0.02 + id * 1e-6},`), options: {}, optimise: true };
  worker.postMessage({ type: 'job', id, job: { run, view: { id: 'overview', choices: {} }, references: [] } });
  for await (const [{ type }] of on(worker, 'message')) {
    if (type === 'done') return;
    if (type !== 'progress' && type !== 'preview') throw new Error(`Save ${id} ended as ${type}.`);
  }
}

for (let id = 1; id <= SAVES; id++) {
  await save(id);
  if (id % REPORT_EVERY === 0) console.log(`After ${id} saves: ${Math.round(process.memoryUsage.rss() / 2 ** 20)} MB`);
}
await worker.terminate();
