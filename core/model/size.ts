/** How large a model is, for the jobs that refuse or shorten their work on a large one. */
import { postOrder } from '../expression/traverse';
import { LIMITS } from '../limits';
import type { Model } from './model';

/** Every model may keep at least this many runs. */
const MIN_KEPT_RUNS = 5;

/** How many runs one result may hold, each with a curve for every compartment, control and definition. */
export function mostKeptRuns({ compartments, controls, definitions }: Model): number {
  const curves = compartments.length + controls.length + definitions.length;
  return Math.max(MIN_KEPT_RUNS, Math.floor(LIMITS.keptCurves / curves));
}

/** The number of distinct nodes in its equations. */
export const termsOf = ({ compartments }: Model): number =>
  postOrder(compartments.map(({ derivative }) => derivative)).length;

/** Whether the file has a control, or a constant to choose. */
export const canOptimise = (model: Model): boolean =>
  model.controls.length > 0 || [model, ...model.strategies].some(({ choose }) => choose.length > 0);
