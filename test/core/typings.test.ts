import path from 'node:path';
import ts from 'typescript';
import { beforeAll, expect, test } from 'vitest';

const ENTRY = path.resolve('core/index.ts');
const FIRST_RELEASE_PROGRAM = path.resolve('test/fixtures/library-0.1.ts');

let program: ts.Program;
let checker: ts.TypeChecker;
let exported: ts.Symbol[];

const resolved = (symbol: ts.Symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const isInternal = (node: ts.Node) => ts.getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal');
const isOurs = (node: ts.Node) => node.getSourceFile().fileName.startsWith(path.dirname(ENTRY).replaceAll('\\', '/'));

beforeAll(() => {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, '.');
  program = ts.createProgram([ENTRY, FIRST_RELEASE_PROGRAM], { ...options, types: [] });
  checker = program.getTypeChecker();
  exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(ENTRY))).map(resolved);
}, 120_000);

/** The project's named types in a declaration's public part. A base interface is only a source of members. */
function typesNamedIn(node: ts.Node, found = new Set<ts.Symbol>()): Set<ts.Symbol> {
  if (ts.isBlock(node) || isInternal(node)) return found;
  if (ts.isTypeReferenceNode(node) || ts.isExpressionWithTypeArguments(node)) {
    const isBase = ts.isExpressionWithTypeArguments(node);
    const symbol = resolved(checker.getSymbolAtLocation(isBase ? node.expression : node.typeName));
    for (const declaration of symbol.declarations.filter(isOurs)) {
      if (isBase) typesNamedIn(declaration, found);
      else if (!ts.isTypeParameterDeclaration(declaration)) found.add(symbol);
    }
  }
  ts.forEachChild(node, (child) => void typesNamedIn(child, found));
  return found;
}

test('every type that a function, an option or a result names is exported', () => {
  const missing = exported.flatMap(({ name, declarations }) =>
    declarations
      .flatMap((declaration) => [...typesNamedIn(declaration)])
      .filter((symbol) => !exported.includes(symbol))
      .map((symbol) => `${symbol.name}, in ${name}`),
  );
  expect(missing).toEqual([]);
});

test('the expression graph is reached only through fields marked @internal', () => {
  expect(exported.map(({ name }) => name)).not.toContain('Expr');
  expect(program.getCompilerOptions().stripInternal).toBeUndefined();
});

test('a program written for version 0.1 still compiles', () => {
  const errors = program.getSemanticDiagnostics(program.getSourceFile(FIRST_RELEASE_PROGRAM));
  expect(errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});
