/** What the editor offers at a place: completions and quick fixes. */
import type { Node } from 'jsonc-parser';
import type { NameKind } from '../model/source-index';
import type { Range, TextEdit } from '../text/range';
import type { ModelDocument } from './document';

export interface Completion {
  label: string;
  kind: NameKind | 'label' | 'built-in' | 'function' | 'snippet';
  /** A few words to show beside the label. */
  note?: string;
  detail?: string;
  /** What to insert, in snippet syntax, where that is not the label. */
  snippet?: string;
}

export interface Completions {
  /** The word that a completion replaces. */
  range: Range;
  items: Completion[];
  isInBrackets?: boolean;
  /** In the path of a data file: the folder that has been typed. Its files are for the caller to list. */
  folder?: string;
}

export interface QuickFix {
  title: string;
  edits: TextEdit[];
  /** Whether it is the one right remedy, and not a guess at what was meant. */
  isPreferred?: boolean;
}

/** What a fix works on. */
export interface Fault {
  reading: ModelDocument;
  root: Node;
  range: Range;
  /** The text that is underlined. */
  marked: string;
  message: string;
}
