/** The library: `loadModel`, a function for each command, and every type that their options and results name. */
import { bifurcation as runBifurcation } from './analysis/bifurcation/bifurcation';
import { check as runCheck } from './analysis/check';
import { compare as runCompare } from './analysis/cost-effectiveness/compare';
import { equilibria as runEquilibria } from './analysis/equilibria/equilibria';
import { fit as runFit } from './analysis/fit/fit';
import { parameterSweep as runParameterSweep } from './analysis/parameter-sweep';
import { phasePortrait as runPhasePortrait } from './analysis/phase-portrait';
import { posterior as runPosterior } from './analysis/posterior/posterior';
import { r0 as runR0 } from './analysis/reproduction/r0';
import { stochastic as runStochastic } from './analysis/stochastic/stochastic';
import { theorems as runTheorems } from './analysis/theorems';
import { r0Map as runR0Map } from './analysis/thresholds/r0-map';
import { thresholds as runThresholds } from './analysis/thresholds/thresholds';
import { uncertainty as runUncertainty } from './analysis/uncertainty/uncertainty';
import { optimize as runOptimize } from './control/optimize';
import { simplePolicies as runSimplePolicies } from './control/policies/simple-policies';
import { tradeOff as runTradeOff } from './control/policies/trade-off';
import { exportModel as runExportModel } from './export/export-model';
import { exportScript as runExportScript } from './export/scripts/export-script';
import { asJob } from './model/zeros';
import { simulate as runSimulate } from './simulation/simulate';

export { importModel } from './import/import-model';
export const bifurcation = asJob(runBifurcation);
export const check = asJob(runCheck);
export const compare = asJob(runCompare);
export const equilibria = asJob(runEquilibria);
export const exportModel = asJob(runExportModel);
export const exportScript = asJob(runExportScript);
export const fit = asJob(runFit);
export const optimize = asJob(runOptimize);
export const parameterSweep = asJob(runParameterSweep);
export const phasePortrait = asJob(runPhasePortrait);
export const posterior = asJob(runPosterior);
export const r0 = asJob(runR0);
export const r0Map = asJob(runR0Map);
export const simplePolicies = asJob(runSimplePolicies);
export const simulate = asJob(runSimulate);
export const stochastic = asJob(runStochastic);
export const theorems = asJob(runTheorems);
export const thresholds = asJob(runThresholds);
export const tradeOff = asJob(runTradeOff);
export const uncertainty = asJob(runUncertainty);

export type { BifurcationResult, Branch, RangeOptions, SpecialPoint } from './analysis/bifurcation/result';
export type { CheckResult } from './analysis/check';
export type { EquilibriaResult } from './analysis/equilibria/equilibria';
export type {
  EndemicFormulas,
  Equilibrium,
  NumericEquilibria,
  Population,
  Stability,
  SymbolicEquilibria,
} from './analysis/equilibria/result';
export type { FitOptions } from './analysis/fit/fit';
export type {
  BorrowedLimit,
  Estimate,
  FitResult,
  FittedCurve,
  FittedSeries,
  Forecast,
  Interval,
} from './analysis/fit/result';
export type { ParameterSweepOptions, ParameterSweepResult, SweepRun } from './analysis/parameter-sweep';
export type { PhasePortraitOptions, PhasePortraitResult } from './analysis/phase-portrait';
export type {
  NoiseSummary,
  PosteriorOptions,
  PosteriorParameter,
  PosteriorResult,
  PosteriorSummary,
  PredictedSeries,
} from './analysis/posterior/result';
export type { ChainDiagnostics } from './numerics/chain-diagnostics';
export type {
  RunDistribution,
  RunQuantiles,
  SolvedOptimum,
  StochasticOptions,
  StochasticResult,
} from './analysis/stochastic/result';
export type { Method } from './stochastic/sampler';
export type { TheoremsResult } from './analysis/theorems';
export type { Boundary, Invader, Invasions } from './analysis/theorems/invasion';
export type { R0MapOptions } from './analysis/thresholds/r0-map';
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
export type { Calendar } from './data/calendar';
export type { RowOptions } from './simulation/rows';
export type { Series, SimulationResult, SimulationRun, Trajectory } from './simulation/result';
export type { SobolIndex } from './numerics/global-sensitivity';
export type {
  Acceptability,
  Bands,
  ParameterSource,
  PrccOverTime,
  UncertaintyOptions,
  UncertaintyResult,
} from './analysis/uncertainty/result';
export type { BestOption, Dominance, EliminationRound, EliminationStep } from './analysis/cost-effectiveness/frontier';
export type {
  ComparedStrategy,
  CompareOptions,
  CompareResult,
  StrategyFailure,
} from './analysis/cost-effectiveness/result';
export type { SimplePolicyOptions } from './control/policies/simple-policies';
export type { TradeOffOptions, TradeOffPoint, TradeOffResult } from './control/policies/trade-off';
export type { Arc, ConstraintResult, Iteration, OptimizeOptions, OptimizeResult } from './control/result';
export type { SimplePolicies, SimplePolicy } from './control/result';
export type { Diagnostic, Remedy, Severity, Statement } from './diagnostics/diagnostic';
export { EpisweepError, ModelError, SolverError, UsageError } from './diagnostics/errors';
export type { ExportOptions } from './export/export-model';
export type { ExportResult } from './export/formats';
export type { ExportFormat, ScriptFormat } from './export/formats';
export type { ScriptOptions } from './export/scripts/export-script';
export type { FoundSystem, ImportFormat, ImportOptions, ImportResult } from './import/result';
export { filesNamedIn, type FileContent, type Files } from './model/files';
export { loadModel, type LoadOptions } from './model/load';
export type {
  Claim,
  Compartment,
  Constraint,
  Control,
  Definition,
  Delay,
  Distribution,
  DistributionKind,
  FitSettings,
  Flow,
  Formula,
  Index,
  IndexedArray,
  Located,
  Model,
  ModelEvent,
  ModelSource,
  Objective,
  Observation,
  Parameter,
  Strategy,
} from './model/model';
export type { HeldOptions } from './model/held';
export type { ScenarioOptions } from './model/scenario';
export type { Range, TextEdit } from './text/range';
export type { Unit } from './data/units';
export type { Firing } from './numerics/dense-output';
export type { Step } from './simulation/row-times';
