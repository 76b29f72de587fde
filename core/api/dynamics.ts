export { r0 } from '../analysis/reproduction/r0';
export type { R0Result, Series, SimulationResult, Trajectory } from '../analysis/results';
export { simulate } from '../analysis/simulate';
