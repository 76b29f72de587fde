export { fit, type FitOptions } from '../analysis/fit/fit';
export type { Estimate, FitResult, FittedSeries } from '../analysis/fit/result';
export type { UncertaintyOptions, UncertaintyResult } from '../analysis/uncertainty/result';
export { uncertainty } from '../analysis/uncertainty/uncertainty';
