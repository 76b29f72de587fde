import { keyOfSource, reloadModel } from '../model/load';
import { batchRunnerOf, type Evaluator, type Task, type Timed } from './batches';
import { STOCHASTIC_RUNS } from './stochastic/runs';
import { SAMPLED_POINTS } from './uncertainty/ensemble';

const EVALUATORS: readonly Evaluator[] = [SAMPLED_POINTS, STOCHASTIC_RUNS];

/** The other end of `runBatchesOn`: what a pool's thread does with each task. A reply holds until the next task. */
export function createTaskHandler(): (task: unknown) => Timed<unknown> {
  let last: { key: string; run: (task: Task) => Timed<unknown> } | undefined;
  return (given) => {
    const task = given as Task;
    const key = task.evaluator + keyOfSource(task);
    const [evaluator] = EVALUATORS.filter(({ name }) => name === task.evaluator);
    if (last?.key !== key) last = { key, run: batchRunnerOf(reloadModel(task), evaluator) };
    return last.run(task);
  };
}
