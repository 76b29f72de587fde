import { buildSync } from 'esbuild';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, afterEach, beforeEach, expect, test } from 'vitest';
import { WorkerLane } from '../../../extension/jobs/worker-lane';

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-lane-'));
const script = path.join(folder, 'worker.js');
const contents = `
  import fs from 'node:fs';
  import { serve } from './extension/jobs/serve';
  serve(async (job, { progress, readFile }) => {
    if (job.crashes) process.exit(1);
    if (job.read) return readFile(job.read).then((bytes) => bytes.length, (error) => error.message);
    if (job.once && !fs.existsSync(job.once)) {
      fs.writeFileSync(job.once, '');
      if (job.first === 'crash') process.exit(1);
      job.spins = true;
    }
    while (job.spins) progress({ message: 'spinning' });
    while (job.hangs);
    return job.value;
  });`;
buildSync({ stdin: { contents, resolveDir: '.' }, bundle: true, platform: 'node', outfile: script });

let lane;
beforeEach(() => void (lane = new WorkerLane(script)));
afterEach(() => lane.dispose());
afterAll(() => fs.rmSync(folder, { recursive: true }));

const done = (outcome) => ({ type: 'done', outcome });

/** Resolves once the job is under way. */
const started = (job, key) =>
  new Promise((resolve) => {
    const ending = lane.run(job, { key, onProgress: () => resolve({ ending }) });
  });

test('a newer job stops the running one of its key, and those that wait', async () => {
  const { ending } = await started({ spins: true }, 'a');
  const later = [1, 2, 3].map((value) => lane.run({ value }, { key: 'a' }));
  expect(await Promise.all([ending, ...later])).toMatchObject([...Array(3).fill({ type: 'cancelled' }), done(3)]);
});

test('a job that never listens loses its worker', async () => {
  const hanging = lane.run({ hangs: true }, { key: 'a' });
  lane.cancel();
  expect(await hanging).toEqual({ type: 'cancelled' });
  expect(await lane.run({ value: 1 }, { key: 'a' })).toMatchObject(done(1));
});

test('a job pushed aside by another key runs again', async () => {
  const { ending } = await started({ once: path.join(folder, 'aside'), value: 1 }, 'a');
  expect(await lane.run({ value: 2 }, { key: 'b' })).toMatchObject(done(2));
  expect(await ending).toMatchObject(done(1));
});

test('a crashed worker is replaced, and its job tried once more', async () => {
  const once = path.join(folder, 'crashed');
  expect(await lane.run({ once, first: 'crash', value: 1 }, { key: 'a' })).toMatchObject(done(1));
  expect(await lane.run({ crashes: true }, { key: 'a' })).toMatchObject({ type: 'faulted' });
  expect(await lane.run({ value: 2 }, { key: 'a' })).toMatchObject(done(2));
});

test('a job reads files through the editor, and hears its refusals', async () => {
  const readFile = async (name) => (name === 'here' ? new Uint8Array(5) : Promise.reject(new Error('Refused.')));
  expect(await lane.run({ read: 'here' }, { key: 'a', readFile })).toMatchObject(done(5));
  expect(await lane.run({ read: 'there' }, { key: 'a', readFile })).toMatchObject(done('Refused.'));
});
