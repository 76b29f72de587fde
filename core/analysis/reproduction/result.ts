import type { Diagnostic } from '../../diagnostics/diagnostic';

/** Expressions in the parameters and the `subterms`. A compartment in one stands for its disease-free level. */
export interface SymbolicR0 {
  r0: string;
  subterms: Record<string, string>;
  diseaseFree: Record<string, string>;
  F: string[][];
  V: string[][];
  /** Where R0 is a sum: the part of each infectious compartment. */
  routes: Record<string, string>;
}

/** R0 with indices. A compartment in it stands for its disease-free level. */
export interface IndexedR0 {
  /** R0 itself, or, where there are `rows`, the entry of the matrix whose spectral radius it is. */
  expression: string;
  /** R0 is the largest over these indices, whose groups do not infect each other. */
  maxOver: string[];
  /** The indices of the group that is infected, and of the group that infects. */
  rows: string[];
  columns: string[];
}

/** The part of R0 that one infectious compartment causes. */
export interface Route {
  from: string;
  contribution: number;
  share: number;
  /** The contribution, by the compartment that the new cases enter. */
  into: Record<string, number>;
}

/** Another reading of which terms are new infections, which the equations allow. */
export interface OtherSplit {
  /** On the same side of 1 as the R0 given. */
  r0: number;
  /** Those whose gains it reads otherwise. */
  compartments: string[];
  /** What the R0 given takes those gains for. */
  assumed: 'new infection' | 'transition';
  /** As `newInfections` in the file would state it. */
  newInfections: Record<string, string>;
  /** Present where marking these as reservoirs states it too. */
  reservoirs?: string[];
}

/** K = F V⁻¹ over the compartments that new infections enter, and its dominant eigenvectors. */
export interface NextGenerationResult {
  /** The rows and columns of K, and the order of the three vectors. */
  compartments: string[];
  /** K[i][j] is the number of new infections in i that one new infection in j causes. */
  K: number[][];
  /**
   * - `irreducible`: every group infects every other, in some generation.
   * - `reducible`: some do not. The first of `blocks` sets R0 alone, and the others contribute 0.
   * - `repeated`: several blocks have the radius R0, so that the eigenvectors do not tell who contributes.
   * - `degenerate`: R0 is 0, or K has negative entries.
   */
  structure: 'irreducible' | 'reducible' | 'repeated' | 'degenerate';
  /** The sets of groups that infect one another, each with its own reproduction number, largest first. */
  blocks: { compartments: string[]; r0: number }[];
  /** The right eigenvector, adding up to 1: where new infections arise. All three are null if `repeated` or `degenerate`. */
  distribution: number[] | null;
  /** The left eigenvector: what a new infection adds to later generations, where the average one adds 1. */
  reproductiveValues: number[] | null;
  /** Their product, adding up to 1: the elasticity of R0 to the infections that a group causes, or to those that it suffers. */
  contributions: number[] | null;
}

export interface R0Result {
  r0: number;
  /**
   * Only with `time.period`, where `r0` is the periodic one: the R0 of F and V averaged along the disease-free solution,
   * or null if only events remove the infected. `diseaseFree`, `F`, `V` and `nextGeneration` are then of those means.
   */
  averaged?: number | null;
  diseaseFree: Record<string, number>;
  /**
   * Normalised: (P/R0) dR0/dP. Null where R0 has no derivative, or is 0. An array's bare name has the index of a factor
   * on all its elements, which is the sum of theirs unless one is defined from another.
   */
  sensitivity: Record<string, number | null>;
  /** In the model's parameters alone, with the controls at their baselines. */
  formula: string | null;
  /** Why there is no formula, or what it assumes. */
  formulaNote: string | null;
  symbolic: SymbolicR0 | null;
  indexedFormula: IndexedR0 | null;
  /** Of the strain that sets R0. Their contributions add up to it. */
  routes: Route[];
  /** The infected compartments, in the order of the rows and columns of F and V. */
  infected: string[];
  F: number[][];
  V: number[][];
  nextGeneration: NextGenerationResult;
  /** The terms counted as new infections, by infected compartment. */
  newInfections: Record<string, string>;
  /** Empty unless the equations leave the split open, and the choice changes R0. */
  otherSplits: OtherSplit[];
  warnings: Diagnostic[];
}

/** Whether R0 is the periodic one, and so not the spectral radius of its K. */
export const isPeriodic = ({ warnings }: Pick<R0Result, 'warnings'>): boolean =>
  warnings.some(({ code }) => code === 'r0-periodic');

/** R0 without its formula, which can take longer than all the rest. */
export type NumericR0 = Omit<R0Result, 'formula' | 'formulaNote' | 'symbolic' | 'indexedFormula'>;
