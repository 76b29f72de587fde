import path from 'node:path';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { createWorkerPool } from '../../../core/node/worker-pool';

const folder = mkdtempSync(path.join(tmpdir(), 'episweep-pool-'));
const script = path.join(folder, 'square.cjs');
writeFileSync(
  script,
  `const { parentPort, threadId } = require('node:worker_threads');
  parentPort.on('message', (task) => {
    if (task === 'exit') process.exit(1);
    if (task.diagnostics) return parentPort.postMessage(task);
    while (task === 'spin');
    parentPort.postMessage(task === 'fail' ? { error: 'no good' } : { result: { square: task * task, threadId } });
  });`,
);
afterAll(() => rmSync(folder, { recursive: true }));

function poolOf(size, file = script) {
  const pool = createWorkerPool(file, size);
  onTestFinished(() => pool.dispose());
  return pool;
}

test('shares tasks among no more threads than its size', async () => {
  const pool = poolOf(2);
  const results = await Promise.all([1, 2, 3, 4, 5].map((task) => pool.run(task)));
  expect(results.map(({ square }) => square)).toEqual([1, 4, 9, 16, 25]);
  expect(new Set(results.map(({ threadId }) => threadId)).size).toBe(2);
});

test('a failed task or a dead thread spoils no other task', async () => {
  const pool = poolOf(1);
  const outcomes = await Promise.allSettled(['fail', 'exit', () => 0, 3].map((task) => pool.run(task)));
  expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'rejected', 'rejected', 'fulfilled']);
  expect(outcomes[0].reason.message).toBe('no good');
});

test('an expected error keeps its class, its code and its place', async () => {
  const diagnostics = [{ severity: 'error', code: 'some-code', message: 'no good', line: 3 }];
  const failure = poolOf(1).run({ error: 'no good', name: 'SolverError', diagnostics });
  await expect(failure).rejects.toMatchObject({ name: 'SolverError', message: 'no good', diagnostics });
});

test('disposing cancels running and waiting tasks, and leaves the pool usable', async () => {
  const pool = poolOf(1);
  const pending = Promise.allSettled([pool.run('spin'), pool.run(2)]);
  pool.dispose();
  expect((await pending).map(({ reason }) => reason.message)).toEqual(Array(2).fill('The work was cancelled.'));
  expect(await pool.run(3)).toMatchObject({ square: 9 });
});

test('a missing script shows only when a task is run', async () => {
  await expect(poolOf(1, path.join(folder, 'absent.js')).run(1)).rejects.toThrow(/absent/);
});
