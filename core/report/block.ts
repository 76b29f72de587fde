import type { TopLevelSpec } from 'vega-lite';
import type { Calendar } from '../data/calendar';

/**
 * Results as plain data that the terminal, the panel and every export can show. Strings are text, never markup,
 * except those called `latex`. An `id` is unique in its view and stays the same when only the numbers change.
 */
export type Block = Headline | Paragraph | Equation | Theorem | TableBlock | ChartBlock | Section | ApplyValues;

export type Tone = 'neutral' | 'good' | 'warning' | 'error';

/** An answer and its meaning, such as R0 or J. */
export interface Headline {
  kind: 'headline';
  id: string;
  label: string;
  value: string;
  meaning: string;
  tone?: Tone;
}

/** A work of `references.ts`. `text` names its authors and year. */
export interface Citation {
  cite: string;
  text: string;
}

/** Points at the equation, theorem, table or chart with this id. `text` stands where nothing is numbered. */
export interface CrossReference {
  ref: string;
  text: string;
}

export type Inline = string | Maths | Citation | CrossReference;

export interface Paragraph {
  kind: 'paragraph';
  text: string;
  /** The same text, with its mathematics, citations and cross-references marked. */
  parts?: Inline[];
  tone?: Tone;
  /** The lines that the text explains. A page may draw them in its place. */
  key?: SeriesStyle[];
  /** Elements of arrays are left out. The terminal and the panel each add how to ask for them; a document cannot. */
  omitsElements?: boolean;
}

export interface SeriesStyle {
  label: string;
  colour: string;
  dash?: readonly number[];
  width?: number;
}

/** Mathematics, with its plain form for the terminal. */
export interface Maths {
  latex: string;
  text: string;
}

export interface Equation extends Maths {
  kind: 'equation';
  id: string;
}

/** Only what was proved. Its `id`, and those of its equations, are unique in a whole report. */
export interface Theorem {
  kind: 'theorem';
  id: string;
  title: string;
  statement: (Paragraph | Equation)[];
  proof: (Paragraph | Equation)[];
}

/** Numbers stay numbers: a page rounds them and a CSV file does not. Null is an empty cell. */
export type Cell = string | number | Maths | null;

export interface TableBlock {
  kind: 'table';
  id: string;
  caption: string;
  columns: (string | Maths)[];
  rows: Cell[][];
  /** Too long to read. The panel only offers it as a CSV file, and a report leaves it out. */
  fileOnly?: boolean;
}

export type Row = Record<string, string | number | boolean | null>;

/** The spec reads named data sets (`data: {name}`), so a page can replace the data of a chart that it has drawn. */
export interface ChartBlock {
  kind: 'chart';
  id: string;
  caption: string;
  spec: TopLevelSpec;
  data: Record<string, Row[]>;
  /** Set by `timeSeriesChart`, whose rows a page can read for tooltips and zoom. */
  series?: SeriesStyle[];
  /** Present if the rows' `x` is a time with a date. */
  calendar?: Calendar;
  /** Keeps such a chart off the logarithmic scale. */
  linearOnly?: boolean;
  /** What the caption is about, where it starts with a name that a page can typeset. */
  subject?: Maths;
  /** A drawing keeps its own size. Its rows with `sourceStart` and `sourceEnd` point into the model's text. */
  drawing?: boolean;
}

export interface Section {
  kind: 'section';
  id: string;
  title: string;
  blocks: Block[];
  /** `grid` sets small charts side by side. */
  layout?: 'column' | 'grid';
  collapsed?: boolean;
}

/** A button that writes values into the model file as one edit. Only the panel shows it. */
export interface ApplyValues {
  kind: 'apply';
  label: string;
  values: Record<string, number>;
}
