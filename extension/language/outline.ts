import * as vscode from 'vscode';
import { outline, type OutlineItem, type OutlineKind } from '../../core/language/outline';
import { rangeIn } from '../models/documents';
import { MODEL_FILES, readingOf } from './editor';
import { onceTypingRests } from './pause';

const Kind = vscode.SymbolKind;
const ICONS: Record<OutlineKind, vscode.SymbolKind> = {
  section: Kind.Namespace,
  compartment: Kind.Class,
  parameter: Kind.Constant,
  definition: Kind.Variable,
  control: Kind.Event,
  index: Kind.TypeParameter,
  equation: Kind.Function,
  flow: Kind.Operator,
  entry: Kind.Field,
};

function toSymbol(document: vscode.TextDocument, item: OutlineItem): vscode.DocumentSymbol {
  const { name, detail, kind, range, nameRange, children } = item;
  const selection = rangeIn(document, nameRange);
  const symbol = new vscode.DocumentSymbol(
    name,
    detail,
    ICONS[kind],
    rangeIn(document, range).union(selection),
    selection,
  );
  symbol.children = children.map((child) => toSymbol(document, child));
  return symbol;
}

export const registerOutline = (): vscode.Disposable =>
  vscode.languages.registerDocumentSymbolProvider(
    MODEL_FILES,
    {
      provideDocumentSymbols: onceTypingRests((document) =>
        outline(readingOf(document)).map((item) => toSymbol(document, item)),
      ),
    },
    { label: 'Episweep' },
  );
