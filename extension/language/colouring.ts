import * as vscode from 'vscode';
import { semanticTokens, type TokenRole } from '../../core/language/semantic-tokens';
import { rangeIn } from '../models/documents';
import { MODEL_FILES, readingOf } from './editor';
import { onceTypingRests } from './pause';

/** Standard token types, which every theme colours, chosen so that the default themes tell the kinds of name apart. */
const TYPES: Record<TokenRole, string> = {
  compartment: 'class',
  parameter: 'parameter',
  definition: 'enumMember',
  control: 'keyword',
  index: 'typeParameter',
  label: 'number',
  'built-in': 'macro',
  function: 'function',
  number: 'number',
  operator: 'operator',
  keyword: 'operator',
};
const LEGEND = new vscode.SemanticTokensLegend([...new Set(Object.values(TYPES))]);

function provideDocumentSemanticTokens(document: vscode.TextDocument): vscode.SemanticTokens {
  const builder = new vscode.SemanticTokensBuilder(LEGEND);
  for (const { range, role } of semanticTokens(readingOf(document))) {
    const place = rangeIn(document, range);
    if (place.isSingleLine) builder.push(place, TYPES[role]);
  }
  return builder.build();
}

export const registerColouring = (): vscode.Disposable =>
  vscode.languages.registerDocumentSemanticTokensProvider(
    MODEL_FILES,
    { provideDocumentSemanticTokens: onceTypingRests(provideDocumentSemanticTokens) },
    LEGEND,
  );
