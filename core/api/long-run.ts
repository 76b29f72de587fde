export { bifurcation } from '../analysis/bifurcation/bifurcation';
export type { BifurcationResult, Branch, RangeOptions, SpecialPoint } from '../analysis/bifurcation/result';
export { equilibria } from '../analysis/equilibria/equilibria';
export type { EquilibriaResult, Equilibrium, Population, Stability } from '../analysis/equilibria/result';
export { parameterSweep } from '../analysis/parameter-sweep';
export type { ParameterSweepOptions, ParameterSweepResult, SweepRun } from '../analysis/parameter-sweep';
export { phasePortrait } from '../analysis/phase-portrait';
export type { PhasePortraitOptions, PhasePortraitResult } from '../analysis/phase-portrait';
