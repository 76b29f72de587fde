import type { Finding } from '../diagnostics/diagnostic';
import type { AdjointPath } from './adjoints';
import type { Iteration } from './result';
import type { Mesh } from './shooting/mesh';
import type { Verified } from './verify';

/** What either method hands over, to be turned into a result. */
export interface Answer {
  mesh: Mesh;
  controls: Float64Array;
  verified: Verified;
  adjoints: AdjointPath;
  residual: number;
  errorEstimate: number;
  iterations: number;
  history: Iteration[];
  /** For each inequality, those of the path first: its largest excess in its scale, and its multiplier. */
  violations: readonly number[];
  shadowPrices: readonly number[];
  localOptima: number[];
  /** An error among them means that this is no optimum. */
  findings: Finding[];
}
