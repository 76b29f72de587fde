import type { Diagnostic } from '../../diagnostics/diagnostic';

/** `neutral`: the largest real part is zero. `undetermined`: the rates have no Jacobian there, or roots may be missing. */
export type Stability = 'stable' | 'unstable' | 'neutral' | 'undetermined';

export interface Equilibrium {
  kind: 'disease-free' | 'endemic' | 'extinction' | 'steady';
  /** Leaves out the counters whose level does not follow from the equilibrium. */
  state: Record<string, number>;
  /** Asymptotically, for the given conserved totals. */
  stable: boolean;
  stability: Stability;
  /** The dimension of the continuum that this state stands for; 0 if it is isolated. */
  continuum: number;
  /** Rightmost first, without the zeros of conserved totals and counters. With delays, the rightmost characteristic roots. */
  eigenvalues: [re: number, im: number][];
  /** Over the compartments that the conserved totals leave free. */
  jacobian: { compartments: string[]; rows: number[][] };
  /** With delays: the slopes by the compartments at each earlier time. `jacobian` has those by the present ones. */
  delayedJacobians?: { delay: number; rows: number[][] }[];
  /** Monic, highest power first. Empty with delays. */
  characteristicPolynomial: number[];
  /** Null for a large model, with delays, or where rounding spoils it. */
  routhHurwitz: number[][] | null;
}

/** Compartments that people move between, and what is proved of their sum N while no compartment is negative. */
export interface Population {
  compartments: string[];
  initial: number;
  /**
   * `linear`: N' ≤ inflow - exitRate N. `nonincreasing`: N' ≤ 0 wherever N ≥ bound. `weighted`: either holds for a
   * weighted total. `unknown`: nothing was proved. `sampled` is never given.
   */
  kind: 'constant' | 'linear' | 'nonincreasing' | 'weighted' | 'sampled' | 'unknown';
  bound: number | null;
  inflow?: number;
  exitRate?: number;
  /** The upper bounds on compartments that the proof uses. They follow from the other populations' bounds. */
  given?: Record<string, number>;
  /** It may include other populations, such as a predator's prey. */
  weighted?: { weights: Record<string, number>; initial: number; bound: number; inflow?: number; exitRate?: number };
}

/** Formulas as text. Each may use the parameters, the `subterms` and the `unknown`. */
export interface SymbolicEquilibria {
  /** Each may use those before it. */
  subterms: Record<string, string>;
  /** Null for a closed form. */
  unknown: string | null;
  /** What the unknown stands for, in terms of the compartments. */
  unknownIs: string | null;
  /** Highest power first. Its positive roots that leave no compartment negative give the equilibria. */
  polynomial: string[] | null;
  /** Leaves out the counters. */
  endemic: Record<string, string>;
  /** What the formulas take from the present values, such as `b = mu` or a conserved total. */
  holdsFor: string[];
  /** Bounds on the number of these equilibria, proved for all positive values that satisfy `assuming`. */
  count: {
    /** The reproduction number that `above` and `below` compare with 1. If null they are the same. */
    threshold: string | null;
    above: [fewest: number, most: number];
    below: [fewest: number, most: number];
    assuming: string[];
  } | null;
}

/** `symbolic` is for the states with every strain present, and `symbolicBoundary` for those with fewer. */
export interface EndemicFormulas {
  symbolic: SymbolicEquilibria | null;
  symbolicNote: string | null;
  symbolicBoundary: { absent: string[]; symbolic: SymbolicEquilibria | null; symbolicNote: string | null }[];
}

export interface NumericEquilibria {
  equilibria: Equilibrium[];
  conserved: { weights: Record<string, number>; total: number }[];
  /** The compartments that no rate depends on. They play no part in stability. */
  counters: string[];
  populations: Population[];
  warnings: Diagnostic[];
}
