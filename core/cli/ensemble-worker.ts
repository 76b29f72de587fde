/** The script of each thread in the pool. */
import { parentPort } from 'node:worker_threads';
import { createTaskHandler } from '../analysis/task-handler';
import { EpisweepError } from '../diagnostics/errors';
import type { Reply } from '../node/worker-pool';

const handle = createTaskHandler();

function replyTo(task: unknown): Reply {
  try {
    return { result: handle(task) };
  } catch (error) {
    if (error instanceof EpisweepError)
      return { error: error.message, name: error.name, diagnostics: error.diagnostics };
    return { error: error instanceof Error ? error.message : String(error) };
  }
}

parentPort?.on('message', (task) => parentPort?.postMessage(replyTo(task)));
