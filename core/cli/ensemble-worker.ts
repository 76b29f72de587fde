/** The script of each thread in the pool. */
import { parentPort } from 'node:worker_threads';
import { createTaskHandler } from '../analysis/uncertainty/ensemble';
import type { Reply } from '../node/worker-pool';

const handle = createTaskHandler();

function replyTo(task: unknown): Reply {
  try {
    return { result: handle(task) };
  } catch (error) {
    return { error: error instanceof Error ? error.message : String(error) };
  }
}

parentPort?.on('message', (task) => parentPort?.postMessage(replyTo(task)));
