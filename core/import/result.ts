import type { Diagnostic } from '../diagnostics/diagnostic';
import type { Range } from '../text/range';

export const IMPORT_FORMATS = ['latex', 'text', 'sbml'] as const;
export type ImportFormat = (typeof IMPORT_FORMATS)[number];

export interface ImportOptions {
  /** By default it is guessed from the text. */
  from?: ImportFormat;
  /** Which of the text's systems to take, counted from 1. */
  system?: number;
}

/** A system of equations in a text. */
export interface FoundSystem {
  compartments: string[];
  controls: string[];
  /** In the source. */
  line: number;
  range: Range;
}

export interface ImportResult {
  /** The model file. With an error among the diagnostics it is what could be read, and may be empty. */
  text: string;
  /** Their places are in the source. */
  diagnostics: Diagnostic[];
  /** The source's names that could not be kept, with the names that they have in the file. */
  renamed: Record<string, string>;
  /** The format that was read. */
  from: ImportFormat;
  /** All that a text holds, and which was taken, counted from 1. SBML has neither. */
  systems?: FoundSystem[];
  system?: number;
}
