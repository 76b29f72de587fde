import path from 'node:path';
import type { Host } from '../analysis/host';
import { createWorkerPool } from '../node/worker-pool';
import { wholeNumberOption, type Invocation } from './command';

/** Each takes its own memory. */
const MAX_THREADS = 128;

export const threadsOption = () =>
  wholeNumberOption('--threads <count>', 'how many threads to use (default: one for each core)');

/** Runs the job on a host with as many threads as `--threads` asks for. */
export async function withThreads<Result>({ host, flags }: Invocation, job: (host: Host) => Promise<Result>) {
  const { threads } = flags as { threads?: number };
  // The worker's script is built beside the command line's.
  const pool = createWorkerPool(path.join(__dirname, 'ensemble-worker.js'), threads && Math.min(threads, MAX_THREADS));
  try {
    return await job({ ...host, pool: pool.size > 1 ? pool : undefined });
  } finally {
    pool.dispose();
  }
}
