import fs from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { stronglyConnectedComponents } from '../../core/numerics/graph';

test('no file lies on an import cycle, even of types', () => {
  const files = ['core', 'extension', 'webview'].flatMap((folder) =>
    fs
      .readdirSync(folder, { recursive: true })
      .flatMap((name) => (name.endsWith('.ts') ? path.join(folder, name) : [])),
  );
  const importsOf = (file: string): number[] =>
    ts
      .preProcessFile(fs.readFileSync(file, 'utf8'))
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName }) => path.join(path.dirname(file), fileName))
      .flatMap((target) => [target, `${target}.ts`, path.join(target, 'index.ts')])
      .map((target) => files.indexOf(target))
      .filter((index) => index >= 0);
  const cycles = stronglyConnectedComponents(files.map(importsOf)).filter((members) => members.length > 1);
  expect(cycles.map((members) => members.map((index) => files[index]))).toEqual([]);
});
