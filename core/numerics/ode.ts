/** The types of the integrator: problems, options and outcomes. */
import type { DenseSolution, Firing, Interpolant } from './dense-output';
import type { Past } from './past';

export type { Firing } from './dense-output';

/** The system x' = f(t, x). */
export interface OdeSystem {
  readonly size: number;
  /** Whether errors between the ends of steps feed back into the solution, as through delays and roots. */
  readonly readsDenseOutput?: boolean;
  derivative(t: number, x: Float64Array, out: Float64Array): void;
  /** ∂f/∂x, dense and row-major; `out` arrives zeroed. Finite differences fill in where it is absent or not finite. */
  jacobian?(t: number, x: Float64Array, out: Float64Array): void;
}

/** Makes the state jump. */
export interface EventHandler {
  readonly fired: readonly Firing[];
  /** The next time at which an event is known to be due, or Infinity. */
  readonly nextTime: number;
  reset(initial: Float64Array, absoluteTolerance: ArrayLike<number>): void;
  /** The first time in an accepted step at which an event may have come due. The step is cut there. */
  locate(step: Interpolant): number | undefined;
  /** Applies to `x` whatever is due, and announces the discontinuities that follow. Returns a failure, if any. */
  fire(t: number, x: Float64Array, announce: (time: number) => void): IntegrationOutcome | undefined;
}

export interface IntegrationOptions {
  start: number;
  /** Not before `start`. */
  end: number;
  initial: ArrayLike<number>;
  /** Ascending times at which f may jump. No step crosses one, and f is never evaluated exactly on one. */
  breakpoints?: ArrayLike<number>;
  events?: EventHandler;
  /** Where f reads the state at earlier times. The `breakpoints` then include those of its history. */
  past?: Past;
  relativeTolerance?: number;
  /** One for all components, or one each. */
  absoluteTolerance?: number | ArrayLike<number>;
  maxStepSize?: number;
  /** Counts rejected steps too. */
  maxSteps?: number;
  /** Carry on where the outcome would be `chattering`, for a system known to be steep but continuous. */
  isContinuous?: boolean;
  /** Return the whole solution, to be evaluated at any time. Its memory grows with the number of steps. */
  keep?: boolean;
  /** Write the state at each of the ascending `times` into `out`, one row of `size` numbers per time. */
  sample?: {
    times: ArrayLike<number>;
    out: Float64Array;
    /**
     * Integrals, on which f does not depend, that restart from 0 at each of the times. A small increment is then not
     * lost in the rounding of a large total.
     */
    restarted?: readonly number[];
  };
}

export type IntegrationOutcome =
  | 'done'
  /** A component grows without bound. */
  | 'blow-up'
  /** The derivative of a component is undefined. */
  | 'not-a-number'
  /** The tolerance cannot be met by the smallest step that the time can resolve. */
  | 'step-too-small'
  /** The state is caught on a jump of f, and crosses it back and forth at every step. */
  | 'chattering'
  | 'too-many-steps'
  /** Events trigger each other without end, or fire ever faster. */
  | 'endless-events'
  | 'too-many-firings'
  /** The last event gave a component no finite value. */
  | 'undefined-jump'
  /** The steps within the longest lag do not fit in memory. */
  | 'past-too-long';

export interface IntegrationStatistics {
  accepted: number;
  rejected: number;
  /** How many of the accepted steps the stiff method took. */
  stiff: number;
}

export interface IntegrationResult {
  outcome: IntegrationOutcome;
  /** How far the integration came. */
  time: number;
  /** The state at `time`. An `Integrator` overwrites it in its next run. */
  state: Float64Array;
  /** The component at fault, or -1 when the outcome is `done`. */
  component: number;
  statistics: IntegrationStatistics;
  events: readonly Firing[];
  /** The solution up to `time`, if `keep` was set. */
  solution: DenseSolution | undefined;
}

/** A one-step method with an error estimate. It knows nothing of tolerances or of choosing a step. */
export interface Stepper {
  /** The local error estimate shrinks as the step to this power. */
  readonly errorOrder: number;
  /** The state after the last attempt. */
  readonly next: Float64Array;
  /** The local error estimate of the last attempt. */
  readonly error: Float64Array;
  /** f at `next`. */
  readonly nextSlope: Float64Array;
  /** Tries a step of size `h` from `x`, where f is `slope`. `isRetry` says that only `h` has changed. */
  attempt(t: number, h: number, x: Float64Array, slope: Float64Array, isRetry: boolean): void;
  /** Writes the coefficients of the last attempt's interpolant: see dense-output.ts. */
  writeInterpolant(h: number, x: Float64Array, slope: Float64Array, out: Float64Array): void;
  /** An estimate of the Jacobian's spectral radius during the last attempt. */
  spectralRadius(): number;
}
