export { optimize } from '../control/optimize';
export type { Arc, ConstraintResult, Iteration, OptimizeOptions, OptimizeResult } from '../control/result';
