/**
 * A checked model, as `loadModel` returns it. Programs may read every field that has no "internal" tag: names,
 * descriptions, the text of formulas and the settings. The tagged fields hold the expression graph and what is derived
 * from it, and may change in any release.
 */
import type { Calendar } from '../data/calendar';
import type { Diagnostic, Problem } from '../diagnostics/diagnostic';
import type { Expr } from '../expression/expression';
import type { Table } from '../expression/table';
import type { Range } from '../text/range';

/** What a value depends on. Each level includes those before it. */
export const DEPENDENCES = ['constant', 'time', 'state', 'control'] as const;
export type Dependence = (typeof DEPENDENCES)[number];

/** An expression of the model file. A default has the range of the entry that it belongs to. */
export interface Formula {
  /**
   * @internal Its symbols are `t`, constant parameters, compartments and controls. Definitions and parameters that vary
   * in time are named nodes.
   */
  readonly expr: Expr;
  /** @internal */
  readonly dependence: Dependence;
  /** Without the quotes. */
  readonly range: Range;
  /** As written; empty for a default. */
  readonly text: string;
  /** For a number or a series that was read from a file: its path. A number's range is that of the path. */
  readonly file?: string;
  /**
   * @internal Where it uses indices: the formula as written (see `template.ts`), which its elements share, and the
   * position of each index for this one, from 0.
   */
  readonly template?: { readonly expr: Expr; readonly binding: ReadonlyMap<string, number> };
}

export interface Index {
  readonly name: string;
  /** "1", "2" and so on for an index that is given by its length. */
  readonly labels: readonly string[];
  readonly isNumbered: boolean;
  /** The index of which it is another name, or its own name. */
  readonly root: string;
  readonly range: Range;
}

/** A name with indices. Each element is an entry of its own in the model's lists, under a name such as `C[child,65+]`. */
export interface IndexedArray {
  readonly name: string;
  readonly kind: 'parameter' | 'compartment' | 'definition' | 'control' | 'constraint';
  readonly indices: readonly Index[];
  /** Rows first: the last index runs fastest. */
  readonly elements: readonly string[];
  /** The name in its first key. */
  readonly range: Range;
}

export interface Declared {
  readonly name: string;
  /** The key that declares it, without the quotes. */
  readonly range: Range;
  readonly description?: string;
}

export type DistributionKind = 'uniform' | 'normal' | 'lognormal' | 'triangular' | 'gamma' | 'beta';

export const DISTRIBUTION_ARGUMENTS: Record<DistributionKind, string[]> = {
  uniform: ['a', 'b'],
  normal: ['mean', 'sd'],
  lognormal: ['meanlog', 'sdlog'],
  triangular: ['a', 'mode', 'b'],
  gamma: ['shape', 'scale'],
  beta: ['a', 'b'],
};

/** Such as "uniform(a, b)". */
export const DISTRIBUTION_FORMS = Object.entries(DISTRIBUTION_ARGUMENTS).map(
  ([kind, args]) => `${kind}(${args.join(', ')})`,
);

export interface Distribution {
  readonly kind: DistributionKind;
  /** @internal */
  readonly args: readonly Expr[];
  readonly range: Range;
}

/** A table as the file gives it. Its values are constant expressions. */
export interface Series extends Omit<Table, 'values'> {
  /** @internal */
  readonly values: readonly Expr[];
}

export interface Parameter extends Declared {
  readonly value: Formula;
  /** @internal */
  readonly table?: Series;
  readonly min?: Formula;
  readonly max?: Formula;
  readonly distribution?: Distribution;
  readonly unit?: string;
}

export interface Compartment extends Declared {
  /** A compartment's name in this formula stands for its initial value. */
  readonly initial: Formula;
  /** A reservoir is infected too. */
  readonly infected: boolean;
  /** It holds the pathogen and not people. */
  readonly reservoir: boolean;
  /** @internal The right-hand side: its equation, plus inflows, minus outflows. */
  readonly derivative: Expr;
  readonly equation?: Formula;
  readonly diseaseFree?: Formula;
  /** Its value before the start, for delays: an expression of t. By default its initial value. */
  readonly history?: Formula;
  readonly newInfections?: Formula;
}

export interface Definition extends Declared {
  readonly value: Formula;
}

export interface Flow {
  readonly from?: string;
  readonly to?: string;
  /**
   * In place of `from` and `to`: by compartment, what one reaction adds to it. Each is constant. Changes that only move
   * one individual, such as {S: -1, I: 1}, are read as `from` and `to`.
   */
  readonly changes?: ReadonlyMap<string, Formula>;
  readonly rate: Formula;
  readonly range: Range;
  readonly description?: string;
  /** @internal For a flow that is written with indices: its ends as symbols of a template. Its copies share this. */
  readonly template?: {
    readonly from?: Expr;
    readonly to?: Expr;
    readonly changes?: readonly (readonly [Expr, Formula])[];
    readonly indices: readonly Index[];
  };
  /** @internal For such a flow with `changes`: the position of each index for this copy. */
  readonly binding?: ReadonlyMap<string, number>;
}

/** The bounds and the baseline may vary in time. A bound of `null` in the file is an infinite number here. */
export interface Control extends Declared {
  readonly min: Formula;
  readonly max: Formula;
  readonly baseline: Formula;
  readonly cost: Formula;
  /** The length of the steps on which the optimised control is constant. */
  readonly hold?: Formula;
  /** Its greatest change in a unit of time. With `hold`, one level differs from the next by at most maxRate·hold. */
  readonly maxRate?: Formula;
}

/** Whether a control's bound stands for no bound. */
export const isOpenBound = (bound: Expr): boolean => bound.kind === 'number' && Math.abs(bound.value) === Infinity;

export interface Objective {
  readonly running: Formula;
  readonly terminal: Formula;
  /** Its greatest value over the run is added to J. */
  readonly peak?: Formula;
  /** J is then running + terminal − the controls' costs, and is maximised. */
  readonly maximize: boolean;
  /** @internal The `objective` key, or the start of a file that has none. */
  readonly range: Range;
}

/** With `equals` in the file, `min` and `max` are one formula. */
export interface Constraint extends Declared {
  readonly kind: 'always' | 'integral' | 'final';
  readonly value: Formula;
  readonly min?: Formula;
  readonly max?: Formula;
}

/** It has either `at` or `when`. */
export interface ModelEvent extends Declared {
  readonly at: readonly Formula[];
  readonly every?: Formula;
  readonly until?: Formula;
  /** It fires each time that this turns true. */
  readonly when?: Formula;
  /** Whether it also fires at the start, if `when` holds there. */
  readonly atStart: boolean;
  /** New values for compartments and constant parameters, all in terms of the values before the event. */
  readonly set: ReadonlyMap<string, Formula>;
}

/** A delay(x, tau) in the file. */
export interface Delay {
  /** @internal */
  readonly tau: Expr;
  /** The formula that holds it. */
  readonly range: Range;
}

export interface Strategy extends Declared {
  readonly controls: readonly string[];
  /** The constant parameters that it optimises, each with a `min` and a `max`. */
  readonly choose: readonly string[];
  readonly fixed: ReadonlyMap<string, Formula>;
  readonly parameters: ReadonlyMap<string, Formula>;
}

export interface Located<T> {
  readonly value: T;
  readonly range: Range;
}

export interface Observation {
  readonly column: Located<string>;
  readonly kind: 'value' | 'incidence' | 'cumulative';
  readonly quantity: Formula;
  /** The column holds running totals of this incidence. Undefined where the file does not say. */
  readonly totals?: boolean;
}

export interface FitSettings {
  readonly range: Range;
  readonly data: Located<string>;
  readonly sheet?: string;
  readonly layout: 'long' | 'wide' | 'cases';
  /** One column, or the year's and the week's or month's. A wide table needs none. */
  readonly time: readonly string[];
  readonly weeks?: 'iso' | 'mmwr';
  /** By column, the values of the rows to read. */
  readonly where: ReadonlyMap<string, readonly string[]>;
  readonly add: boolean;
  readonly from?: string | number;
  readonly to?: string | number;
  readonly origin?: Located<string | number>;
  readonly observe: readonly Observation[];
  readonly noise: 'normal' | 'lognormal' | 'poisson' | 'negative-binomial';
  readonly estimate: readonly Located<string>[];
  readonly decimal?: '.' | ',';
  readonly dateOrder?: 'day-first' | 'month-first';
  readonly timeUnit?: 'hour' | 'day' | 'week' | 'month' | 'quarter' | 'year';
  readonly rowTime?: 'end' | 'start';
  readonly variance: 'per-column' | 'shared';
}

/** In a claim on the endemic equilibria this is the basic reproduction number, unless the file declares the name. */
export const R0_NAME = 'R0';

export interface Claim {
  readonly of: Located<string>;
  readonly subject: 'r0' | 'sensitivity' | 'diseaseFree' | 'endemic' | 'adjoint' | 'control';
  /** The name after the dot; empty for `r0`. */
  readonly name: string;
  /** `text` keeps a number's written digits. */
  readonly is: Formula;
}

/** @internal The elements of large matrices that are 0, and whose terms are left out. See `zeros.ts`. */
export interface Zeros {
  readonly elements: ReadonlySet<string>;
  /** The bare names in the formulas that have lost terms. Their elements are in use, though no term may be left to show it. */
  readonly neighbours: ReadonlySet<string>;
  /** The same file, expanded with the terms of these elements too. */
  readonly expandWith: (elements: readonly string[]) => Model;
}

/** What was taken from a file for one key: for each element a number, or pairs of a time and a value. */
export interface FileReading {
  readonly file: string;
  readonly values: readonly (number | readonly (readonly [number, number])[])[];
  readonly notes: readonly Problem[];
}

/** All that makes a model, as plain data: what another thread needs to load the same one. */
export interface ModelSource {
  readonly text: string;
  /** @internal By the place of each "file" in the text. */
  readonly readings?: Readonly<Record<string, FileReading>>;
}

/** A checked model. Lists are in file order. */
export interface Model extends ModelSource {
  /** The paths of the files that it takes values from. */
  readonly files: readonly string[];
  readonly name?: string;
  readonly description?: string;
  readonly source?: string;
  readonly time: {
    readonly start: Formula;
    readonly end: Formula;
    readonly period?: Formula;
    readonly unit?: string;
    /** Present if the start is a date. */
    readonly calendar?: Calendar;
  };
  readonly indices: readonly Index[];
  readonly arrays: readonly IndexedArray[];
  readonly parameters: readonly Parameter[];
  readonly compartments: readonly Compartment[];
  readonly definitions: readonly Definition[];
  readonly flows: readonly Flow[];
  readonly events: readonly ModelEvent[];
  readonly delays: readonly Delay[];
  /** @internal In a model that is held at a time (`held.ts`): the parameters that events have set by then. */
  readonly overwritten?: readonly string[];
  /** @internal Only in a steady model (`flows/steady-model.ts`): who holds people during a delay, with their exit rate. */
  readonly holders?: ReadonlyMap<number, Expr>;
  readonly controls: readonly Control[];
  readonly objective: Objective;
  readonly constraints: readonly Constraint[];
  /** The constant parameters to optimise, each with a `min` and a `max`. */
  readonly choose: readonly string[];
  readonly strategies: readonly Strategy[];
  /** `burden` is a rate. Where the file gives none, and J has no running term, its terminal term is the `finalBurden`. */
  readonly costEffectiveness: {
    readonly burden: Formula;
    readonly finalBurden?: Formula;
    readonly discountRate: Formula;
  };
  readonly fit?: FitSettings;
  readonly claims: readonly Claim[];
  /** @internal The `compartments` key, where problems of the model as a whole are shown. */
  readonly range: Range;
  /** @internal Parameters and compartments, each after those that its value or initial value uses. */
  readonly evaluationOrder: {
    readonly parameters: readonly Parameter[];
    readonly compartments: readonly Compartment[];
  };
  /** @internal */
  readonly zeros?: Zeros;
  readonly warnings: readonly Diagnostic[];
}
