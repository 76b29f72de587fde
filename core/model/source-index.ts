import type { Syntax, WrittenSubscript } from '../expression/parse';
import type { Token } from '../expression/tokenize';
import type { Range } from '../text/range';
import type { Dependence } from './model';

export type ValueKind = 'parameter' | 'compartment' | 'definition' | 'control';
export type NameKind = ValueKind | 'index';
export type Path = readonly (string | number)[];

export interface Declaration {
  readonly name: string;
  readonly kind: NameKind;
  /** The key, without its quotes. */
  readonly range: Range;
}

/** A name in an expression, in a key or in a string such as `from`. It may be undeclared. */
export interface Reference {
  readonly name: string;
  readonly range: Range;
}

/** A name with square brackets, wherever it stands. It may be undeclared. */
export interface Subscripted extends Range {
  readonly name: string;
  readonly subscripts: WrittenSubscript[];
  /** It is an element's name as results write it, where no label has quotes. */
  readonly isAsInResults?: boolean;
}

/** An expression string. Its tokens and syntax count offsets in `source`; `inFile` maps those past JSON's escapes. */
export interface ExpressionSite {
  readonly path: Path;
  readonly source: string;
  readonly range: Range;
  readonly tokens: readonly Token[];
  readonly syntax?: Syntax;
  /** The most that an expression here may depend on. */
  readonly allowed: Dependence;
  readonly inFile: (range: Range) => Range;
}

/** Where names and expressions stand in the text, as far as it could be read. Language features work from this. */
export interface SourceIndex {
  readonly declarations: Map<string, Declaration>;
  readonly references: Reference[];
  /** By their starts. */
  readonly subscripted: Map<number, Subscripted>;
  readonly sites: ExpressionSite[];
}
