import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { exportModel, loadModel } from '../../core/index';
import { runOn } from './run';

it.each([
  'examples/tb-two-age',
  'examples/boarding-school',
  'examples/sir-lockdown-budget',
  'test/fixtures/publishing/awkward',
])('pdflatex compiles the report of %s, with nothing off the page', async (stem) => {
  const readFile = (name) => fs.promises.readFile(path.join(path.dirname(stem), name));
  const { files, diagnostics } = await exportModel(loadModel(fs.readFileSync(`${stem}.epi.json`)), {
    to: 'latex',
    readFile,
  });
  expect(diagnostics.filter(({ code }) => code === 'export-incomplete')).toEqual([]);
  expect(files[0].text).toContain('\\begin{tikzpicture}');

  const flags = ['-interaction=nonstopmode', '-halt-on-error', '-no-shell-escape'];
  const { status, output } = await runOn('pdflatex', flags, 'report.tex', files[0].text);
  expect(status, output.slice(-2000)).toBe(0);
  expect(output).toMatch(/Output written on report\.pdf/);
  // The margin is 71 pt.
  const overhangs = Array.from(output.matchAll(/Overfull \\[hv]box \(([\d.]+)pt/g), ([, points]) => Number(points));
  expect(Math.max(0, ...overhangs)).toBeLessThan(40);
});
