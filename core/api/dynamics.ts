export { thresholds } from '../analysis/reproduction/critical-values';
export { r0 } from '../analysis/reproduction/r0';
export { r0Map, type R0MapOptions } from '../analysis/reproduction/r0-map';
export type {
  R0MapResult,
  R0Result,
  Series,
  SimulationResult,
  ThresholdsResult,
  Trajectory,
} from '../analysis/results';
export { simulate } from '../analysis/simulate';
