/** The messages of an import: between the extension and its page, and to its worker. */
import { Type, type Static } from '@sinclair/typebox';
import { Check } from '@sinclair/typebox/value';
import type { Answers } from '../import/editing/answers';
import type { Paste } from '../import/editing/paste';
import type { ImportPreview } from '../import/editing/preview';
import type { R0Block } from '../import/editing/r0-blocks';
import type { ImportOptions } from '../import/result';
import type { Range } from '../text/range';
import { count, message } from './from-page';

const fromImportPage = Type.Union([
  message('ready', {}),
  message('edit', { source: Type.String() }),
  message('fromClipboard', {}),
  message('fromFile', {}),
  message('system', { number: Type.Integer({ minimum: 1 }) }),
  message('infected', { keys: Type.Array(Type.String()) }),
  message('value', { id: Type.String(), typed: Type.String({ maxLength: 1000 }) }),
  message('reveal', { start: count, end: count }),
  message('create', {}),
  message('cancel', {}),
]);

export type FromImportPage = Static<typeof fromImportPage>;
export const isFromImportPage = (value: unknown): value is FromImportPage => Check(fromImportPage, value);

export type ImportChoices = ImportOptions & Answers;

export interface ImportState {
  /** The source is empty, is being read, has been read, or has stopped its reader. */
  status: 'empty' | 'working' | 'ready' | 'failed';
  failure?: string;
  /** While a newer text is being read, it is that of the last. */
  preview?: ImportPreview;
  /** It follows the preview, since it may take much longer. */
  r0?: R0Block[];
  values: NonNullable<Answers['values']>;
}

export type ToImportPage =
  /** A text that is too long for a text box is left out. */
  | { type: 'source'; label: string; text?: string }
  | { type: 'state'; state: ImportState }
  | { type: 'select'; range: Range };

export type ImportJob =
  | { kind: 'preview'; source: string; choices: ImportChoices }
  | { kind: 'r0'; text: string; missing: string[] }
  | { kind: 'paste'; source: string; target: string };

export interface ImportOutcome {
  preview?: ImportPreview;
  r0?: R0Block[];
  paste?: Paste;
}
