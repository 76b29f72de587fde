/** Which analysis supports which feature of a model. docs/events.md shows this table, and a test keeps the two alike. */
import { eventProblems as problems } from '../diagnostics/catalogue/events';
import { modelProblems } from '../diagnostics/catalogue/model';
import { diagnosticAt, type Finding } from '../diagnostics/diagnostic';
import { ModelError } from '../diagnostics/errors';
import type { Range } from '../text/range';
import type { Model } from './model';

export const FEATURES = ['events at times', 'events on conditions', 'delays'] as const;
export type Feature = (typeof FEATURES)[number];

/** `before` answers for the model before any such event fires, and says so. The others name what the job needs. */
export type Support = 'yes' | 'no' | 'before' | 'at' | 'period or at' | 'choose';

/** In the order of `FEATURES`. */
export const SUPPORT = {
  'simulate, sweep, uncertainty': ['yes', 'yes', 'yes'],
  'fit, posterior': ['yes', 'yes', 'yes'],
  'optimize, compare': ['yes', 'choose', 'yes'],
  R0: ['period or at', 'before', 'yes'],
  'equilibria, bifurcation': ['at', 'no', 'yes'],
  stochastic: ['yes', 'yes', 'no'],
  theorems: ['no', 'no', 'no'],
} as const satisfies Record<string, readonly [Support, Support, Support]>;

export type Analysis = keyof typeof SUPPORT;

/** The features that a model has, each with its first place in the file. */
export function featuresOf({ events, delays }: Model): { feature: Feature; range: Range }[] {
  const firsts = [events.find(({ when }) => !when), events.find(({ when }) => when), delays.at(0)];
  return FEATURES.flatMap((feature, k) => (firsts[k] ? { feature, range: firsts[k].range } : []));
}

export const supportOf = (analysis: Analysis, feature: Feature): Support =>
  SUPPORT[analysis][FEATURES.indexOf(feature)];

/** What a job has that the table may ask for. */
export interface Job {
  /** It holds the rates at their values at one time. */
  at?: boolean;
  /** It optimises constants, and no control. */
  onlyChooses?: boolean;
}

/** The first feature of the model that the analysis cannot take in this job. */
export function unsupported(model: Model, analysis: Analysis, { at = false, onlyChooses = false }: Job = {}) {
  const isMet: Record<Support, boolean> = {
    yes: true,
    before: true,
    no: false,
    at,
    'period or at': at || model.time.period !== undefined,
    choose: onlyChooses,
  };
  return featuresOf(model).find(({ feature }) => !isMet[supportOf(analysis, feature)]);
}

/** Why the analysis cannot take the model, if it cannot. */
export function refusalOf(model: Model, analysis: Analysis, job?: Job): Finding | undefined {
  const fault = unsupported(model, analysis, job);
  if (!fault) return undefined;
  const { feature, range } = fault;
  return { range, problem: problems.unsupported(analysis, feature, supportOf(analysis, feature)) };
}

export function requireSupport(model: Model, analysis: Analysis, job?: Job): void {
  const refusal = refusalOf(model, analysis, job);
  if (refusal) throw new ModelError([diagnosticAt(model.text, refusal.range, refusal.problem)]);
}

/** A model may be only formulas of time and events. It runs, but has no differential equations to study or write out. */
export function requireCompartments({ compartments, text, range }: Model): void {
  if (compartments.length === 0) throw new ModelError([diagnosticAt(text, range, modelProblems.noCompartments())]);
}
