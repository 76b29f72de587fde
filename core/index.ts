/** The library: `loadModel`, a function for each command, and every type that their options and results name. */

export { bifurcation } from './analysis/bifurcation/bifurcation';
export type { BifurcationResult, Branch, RangeOptions, SpecialPoint } from './analysis/bifurcation/result';
export { check, type CheckResult } from './analysis/check';
export { equilibria, type EquilibriaResult } from './analysis/equilibria/equilibria';
export type {
  EndemicFormulas,
  Equilibrium,
  NumericEquilibria,
  Population,
  Stability,
  SymbolicEquilibria,
} from './analysis/equilibria/result';
export { fit, type FitOptions } from './analysis/fit/fit';
export type {
  BorrowedLimit,
  Estimate,
  FitResult,
  FittedCurve,
  FittedSeries,
  Forecast,
  Interval,
} from './analysis/fit/result';
export { parameterSweep } from './analysis/parameter-sweep';
export type { ParameterSweepOptions, ParameterSweepResult, SweepRun } from './analysis/parameter-sweep';
export { phasePortrait } from './analysis/phase-portrait';
export type { PhasePortraitOptions, PhasePortraitResult } from './analysis/phase-portrait';
export { posterior } from './analysis/posterior/posterior';
export type {
  NoiseSummary,
  PosteriorOptions,
  PosteriorParameter,
  PosteriorResult,
  PosteriorSummary,
  PredictedSeries,
} from './analysis/posterior/result';
export type { ChainDiagnostics } from './numerics/chain-diagnostics';
export { theorems, type TheoremsResult } from './analysis/theorems';
export type { Boundary, Invader, Invasions } from './analysis/theorems/invasion';
export { thresholds } from './analysis/thresholds/thresholds';
export { r0 } from './analysis/reproduction/r0';
export { r0Map, type R0MapOptions } from './analysis/thresholds/r0-map';
export type {
  IndexedR0,
  NextGenerationResult,
  OtherSplit,
  R0Result,
  Route,
  SymbolicR0,
} from './analysis/reproduction/result';
export type { ThresholdsOptions } from './analysis/thresholds/thresholds';
export type { Varied } from './analysis/variable';
export type { CriticalValue, Crossing, MapAxis, R0MapResult, ThresholdsResult } from './analysis/thresholds/result';
export type { Series, SimulationResult, Trajectory } from './simulation/result';
export { simulate } from './simulation/simulate';
export type { SobolIndex } from './numerics/global-sensitivity';
export type {
  Acceptability,
  Bands,
  ParameterSource,
  PrccOverTime,
  UncertaintyOptions,
  UncertaintyResult,
} from './analysis/uncertainty/result';
export { uncertainty } from './analysis/uncertainty/uncertainty';
export { compare } from './analysis/cost-effectiveness/compare';
export type { BestOption, Dominance, EliminationRound, EliminationStep } from './analysis/cost-effectiveness/frontier';
export type {
  ComparedStrategy,
  CompareOptions,
  CompareResult,
  StrategyFailure,
} from './analysis/cost-effectiveness/result';
export { optimize } from './control/optimize';
export { simplePolicies, type SimplePolicyOptions } from './control/policies/simple-policies';
export { tradeOff, type TradeOffOptions, type TradeOffPoint, type TradeOffResult } from './control/policies/trade-off';
export type { Arc, ConstraintResult, Iteration, OptimizeOptions, OptimizeResult } from './control/result';
export type { SimplePolicies, SimplePolicy } from './control/result';
export type { Diagnostic, Remedy, Severity, Statement } from './diagnostics/diagnostic';
export { EpisweepError, ModelError, SolverError, UsageError } from './diagnostics/errors';
export { exportModel, type ExportOptions } from './export/export-model';
export type { ExportResult } from './export/formats';
export type { ExportFormat, ScriptFormat } from './export/formats';
export { exportScript, type ScriptOptions } from './export/scripts/export-script';
export { filesNamedIn, type FileContent, type Files } from './model/files';
export { loadModel, type LoadOptions } from './model/load';
export type {
  Claim,
  Compartment,
  Constraint,
  Control,
  Definition,
  Distribution,
  DistributionKind,
  FitSettings,
  Flow,
  Formula,
  Index,
  IndexedArray,
  Located,
  Model,
  ModelSource,
  Objective,
  Observation,
  Parameter,
  Strategy,
} from './model/model';
export type { ScenarioOptions } from './model/scenario';
export type { Range, TextEdit } from './text/range';
