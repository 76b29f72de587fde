/**
 * What a text states, one relation at a time. A paper and a script both come down to these. A right side is read only
 * once all the left sides are known, because they settle whether SI is one name or two.
 */
import type { Finding } from '../../diagnostics/diagnostic';
import type { Range } from '../../text/range';

/**
 * `value` is any "name = formula": a parameter, a definition, or S_0 = 990, which may turn out to be an initial value.
 * `initial` is beyond doubt, as S(0) is. `min` and `max` come from 0 ≤ u ≤ 1. `index` is i = 1, ..., n, whose `right` is
 * the last value. `running` and `terminal` are the parts of a cost functional, and `start` and `end` its limits of time,
 * or those of a script's time span. `mention` only declares a name, as a table of meanings does.
 */
export type RelationKind =
  'derivative' | 'value' | 'initial' | 'min' | 'max' | 'index' | 'running' | 'terminal' | 'start' | 'end' | 'mention';

export interface Relation {
  readonly kind: RelationKind;
  /** As the file will spell it: beta_A, S_h, and S_i too, before anything is known of indices. */
  readonly name: string;
  /** Those in brackets after the name: ["t"] in λ(t) = ..., and ["S", "I"] in f(S, I) = .... */
  readonly args?: readonly string[];
  /** Of the whole relation. */
  readonly range: Range;
  /** Equal for those that stand together: in one display, in adjacent displays or lines, or in one table or function. */
  readonly block: number;
  /** Reading it has no effect, so it can be tried with several sets of names. A `mention` has none. */
  readonly right?: (names: Names) => Reading;
  /** Where a paper says it. An `aside` is a condition or a figure's caption, as in "if α = 0", and is the least firm. */
  readonly standing?: 'table' | 'display' | 'prose' | 'aside';
  /** Whether the functional is maximised. */
  readonly maximize?: boolean;
  readonly description?: string;
  readonly unit?: string;
}

/** What the text declares. */
export interface Names {
  /** Every name that it gives a derivative, a value or a meaning. */
  readonly declared: ReadonlySet<string>;
  /** The compartments of the system that is being read. */
  readonly compartments: ReadonlySet<string>;
  /** Where the system has indices: a subscript made of these letters is in brackets, so beta_ij is beta[i,j]. */
  readonly indices: ReadonlySet<string>;
  /** Such as f(S, I) = ...: a call is written out. */
  readonly functions: ReadonlyMap<string, Relation>;
  /** A name's value where that is a plain number, for the limit of a sum. */
  numberOf(name: string): number | undefined;
}

export interface Reading {
  /** In the model language, tidy: beta*S*I/N. Undefined where it cannot be read, and a finding then says why. */
  readonly formula?: string;
  /** The names in it, without brackets, at their first places. `ofTime` is for one that is written as u(t). */
  readonly uses: ReadonlyMap<string, { range: Range; ofTime: boolean; indices: readonly string[] }>;
  /** They are reported only if the model comes to need this reading. */
  readonly findings: readonly Finding[];
}
