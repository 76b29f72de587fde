export { fit, type FitOptions } from '../analysis/fit/fit';
export type { Estimate, FitResult, FittedSeries } from '../analysis/fit/result';
