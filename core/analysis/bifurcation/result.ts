import type { Diagnostic } from '../../diagnostics/diagnostic';
import type { ScenarioOptions } from '../../model/scenario';
import type { Series } from '../../simulation/result';
import type { Equilibrium } from '../equilibria/result';
import type { Varied } from '../variable';

/** A parameter or a control, and its range in either order. Each has a default. An array's bare name varies it as one. */
export interface RangeOptions extends ScenarioOptions {
  parameter?: string;
  from?: number;
  to?: number;
}

/** Arrays along the branch. */
export interface Branch {
  kind: Equilibrium['kind'];
  /** The branch follows the disease-free state, which is one of a continuum of equilibria. */
  continuum: boolean;
  values: number[];
  r0: (number | null)[];
  state: Series;
  /** Of the stretch from each point to the next. On a continuum: that infection cannot invade. */
  stable: boolean[];
}

export interface SpecialPoint {
  /** `branch`: a real eigenvalue passes zero with no fold and no invasion, as where a symmetry breaks. */
  kind: 'transcritical' | 'fold' | 'hopf' | 'branch';
  value: number;
  /** Backward if the new branch lies on the side where the invaders die out. */
  direction?: 'forward' | 'backward';
  r0: number | null;
  state: Record<string, number>;
  /** Of the oscillations born at a Hopf point. */
  period?: number;
}

export interface BifurcationResult extends Varied {
  parameter: string;
  /** Ascending. */
  range: [from: number, to: number];
  branches: Branch[];
  /** By ascending value. */
  points: SpecialPoint[];
  /** Where infection starts to invade a continuum of equilibria, from which no branch leaves. */
  thresholds: number[];
  warnings: Diagnostic[];
  /** What the values of R0 assume, such as a choice of new infections. The branches and points do not depend on it. */
  notes: Diagnostic[];
}
