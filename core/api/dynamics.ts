export type { Series, SimulationResult, Trajectory } from '../analysis/results';
export { simulate } from '../analysis/simulate';
