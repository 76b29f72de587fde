import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { theoremToPaste } from '../../core/export/latex/passages';
import { exportModel, loadModel } from '../../core/index';
import { createScenario } from '../../core/model/scenario';
import { ROOM } from '../../core/report/derivation/line-breaks';
import { theoremBlocks } from '../../core/report/theorems';
import { runOn } from './run';

const FLAGS = ['-interaction=nonstopmode', '-halt-on-error', '-no-shell-escape'];

function exported(stem, to) {
  const readFile = (name) => fs.promises.readFile(path.join(path.dirname(stem), name));
  return exportModel(loadModel(fs.readFileSync(`${stem}.epi.json`)), { to, readFile });
}

it.each([
  'examples/tb-two-age',
  'examples/boarding-school',
  'examples/sir-lockdown-budget',
  'test/fixtures/publishing/awkward',
  'test/fixtures/publishing/awkward-labels',
])('pdflatex compiles the report of %s, with nothing off the page', async (stem) => {
  const { files, diagnostics } = await exported(stem, 'latex');
  expect(diagnostics.filter(({ code }) => code === 'export-incomplete')).toEqual([]);
  expect(files[0].text).toContain('\\begin{tikzpicture}');

  const { status, output } = await runOn('pdflatex', FLAGS, 'report.tex', files[0].text);
  expect(status, output.slice(-2000)).toBe(0);
  expect(output).toMatch(/Output written on report\.pdf/);
  // The margin is 71 pt.
  const overhangs = Array.from(output.matchAll(/Overfull \\[hv]box \(([\d.]+)pt/g), ([, points]) => Number(points));
  expect(Math.max(0, ...overhangs)).toBeLessThan(40);
});

it.each([
  'examples/tb-two-strain',
  'examples/boarding-school',
  'test/fixtures/publishing/awkward',
  'test/fixtures/publishing/awkward-labels',
])('the manuscript of %s compiles with no overfull line and no undefined reference', async (stem) => {
  const { files } = await exported(stem, 'manuscript');
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-manuscript-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  fs.mkdirSync(path.join(folder, 'figures'));
  for (const { name, text } of files) fs.writeFileSync(path.join(folder, name), text);
  const run = async (program, ...flags) =>
    (await promisify(execFile)(program, [...flags, 'main'], { cwd: folder })).stdout;

  await run('pdflatex', ...FLAGS);
  expect(await run('bibtex')).not.toMatch(/warning/i);
  await run('pdflatex', ...FLAGS);
  const output = await run('pdflatex', ...FLAGS);
  expect(output).toMatch(/Output written on main\.pdf/);
  expect(output).not.toMatch(/Overfull|undefined|multiply|too large|PDF inclusion|Syntax Error/);
});

it('copied theorems compile with the AMS packages alone', async () => {
  const scenario = createScenario(loadModel(fs.readFileSync('examples/tb-indonesia.epi.json')));
  const blocks = theoremBlocks(scenario, ROOM.panel).flatMap((block) => block.blocks ?? []);
  const theorems = blocks.filter(({ kind }) => kind === 'theorem').map(theoremToPaste);
  expect(theorems.length).toBeGreaterThan(4);
  const preamble = String.raw`\documentclass{article}\usepackage{amsmath, amssymb, amsthm}\newtheorem{theorem}{Theorem}`;
  const text = [preamble, '\\begin{document}', ...theorems, '\\end{document}'].join('\n');
  const { status, output } = await runOn('pdflatex', FLAGS, 'thesis.tex', text);
  expect(status, output.slice(-2000)).toBe(0);
});
