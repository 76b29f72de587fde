import fs from 'node:fs';
import Papa from 'papaparse';
import { describe, expect, it } from 'vitest';
import { tableCsv } from '../../../core/export/csv';
import { escapeLatex } from '../../../core/export/latex/text';
import { exportModel, loadModel, UsageError } from '../../../core/index';

const awkward = loadModel(fs.readFileSync('test/fixtures/publishing/awkward.epi.json'));
/** x = exp(-k t). */
const DECAY = { time: { end: 2 }, parameters: { k: 1 }, compartments: { x: 1 }, equations: { x: '-k*x' } };
const modelOf = (changes = {}) => loadModel(JSON.stringify({ ...DECAY, ...changes }));
const textOf = async (model, options) => (await exportModel(model, options)).files[0].text;

describe('CSV', () => {
  it('holds the run at full precision, with the changed values', async () => {
    const { data } = Papa.parse(await textOf(modelOf(), { to: 'csv', set: { k: 2 } }), {
      header: true,
      dynamicTyping: true,
      skipEmptyLines: true,
    });
    expect(data.at(-1).time).toBe(2);
    for (const { time, x } of data) expect(x / Math.exp(-2 * time)).toBeCloseTo(1, 5);
  });

  it('keeps formulas as text, and numbers as numbers', () => {
    const cells = ['=1+1', '+cmd', '-2+3', '@SUM(A1)', ' =1', '\t=1', '=1\n2', -2.5, '-1e-7', 'a,"b"', NaN];
    const [, ...rows] = Papa.parse(tableCsv({ columns: ['a', 'b'], rows: cells.map((cell) => [cell, 0]) }).trim()).data;
    expect(rows.map(([cell]) => cell)).toEqual([
      ...cells.slice(0, 7).map((cell) => `'${cell}`),
      '-2.5',
      '-1e-7',
      'a,"b"',
      '',
    ]);
  });

  it('gives one table by name, and lists the names if there is none such', async () => {
    expect(await textOf(modelOf(), { to: 'csv', item: 'inputs.parameters' })).toBe('Symbol,Value\nk,1\n');
    await expect(exportModel(modelOf(), { to: 'csv', item: 'nothing' })).rejects.toThrow(
      /It has: results, baseline, .*inputs\.parameters/,
    );
  });
});

describe('SVG', () => {
  it('has a file for each figure, with names that differ in more than case', async () => {
    const model = modelOf({ compartments: { x: 1, X: 2 }, equations: { x: '-k*x', X: 'k*x' } });
    const { files } = await exportModel(model, { to: 'svg', item: 'all' });
    expect(files.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['results.svg', 'overview.series-x.svg', 'overview.series-X-2.svg']),
    );
    for (const { text } of files) expect(text).toMatch(/^<svg xmlns=.*<path.*<\/svg>\n$/s);
  });
});

describe('the HTML report', () => {
  it("keeps the model's text as text, and needs nothing from outside", async () => {
    const page = await textOf(awkward, { to: 'html', set: { c: 50 } });
    expect(page).toContain('&lt;script&gt;alert(1)&lt;/script&gt;');
    expect(page).not.toMatch(/<script|<b>|<link|<img|\ssrc=|href="[^#]|url\((?!#)/);
    expect(page).toMatch(/Made by Episweep \d.*Changed from the model file: c = 50\./);
    // What KaTeX cannot read falls back to this.
    expect(page).not.toContain('<code>');
  });

  it('has the order of a paper, and says R0 once', async () => {
    const page = await textOf(
      modelOf({
        parameters: { beta: 2, k: 1 },
        compartments: { x: { initial: 0.1, infected: true } },
        equations: { x: '(1 - u)*beta*x*(1 - x) - k*x' },
        controls: { u: { cost: 'u^2' } },
        objective: { running: 'x' },
      }),
      { to: 'html' },
    );
    const chapters = Array.from(page.matchAll(/<section id="(.+?)">/g), ([, id]) => id);
    const order =
      'diagram equations inputs thresholds equilibria bifurcation sensitivity derivation overview compare'.split(' ');
    expect(chapters.filter((id) => order.includes(id))).toEqual(order);
    expect(page.match(/<strong>R₀ = /g)).toHaveLength(1);
  });

  it('names a chapter that fails', async () => {
    const model = loadModel(fs.readFileSync('examples/boarding-school.epi.json'));
    const { files, diagnostics } = await exportModel(model, { to: 'html' });
    expect(files[0].text).toMatch(
      /<h2>Fit<\/h2>\n<p class="error">This could not be computed\. .*boarding-school\.csv/,
    );
    expect(diagnostics).toContainEqual(expect.objectContaining({ code: 'export-incomplete', severity: 'warning' }));
  });

  it('is only incomplete where a chapter with settings fails', async () => {
    const model = modelOf({ parameters: { k: { value: 1, distribution: 'uniform(2, 1)' } } });
    const { files, diagnostics } = await exportModel(model, { to: 'html' });
    expect(files[0].text).toMatch(/<h2>Uncertainty<\/h2>\n<p class="error">This could not be computed\./);
    expect(diagnostics.map(({ code, severity }) => [code, severity])).toEqual([['export-incomplete', 'warning']]);
  });

  it('is an error when the main run fails', async () => {
    const { diagnostics } = await exportModel(modelOf({ equations: { x: 'k*x^2' } }), { to: 'html' });
    expect(diagnostics).toContainEqual(expect.objectContaining({ code: 'blow-up', severity: 'error' }));
  });
});

it('escapes all that LaTeX would act on', () => {
  expect(escapeLatex('\\input{x} 5% ^^5c\n\n$a_b$ & #1 -- [~]')).toBe(
    String.raw`\textbackslash{}input\{x\} 5\% \textasciicircum{}\textasciicircum{}5c \$a\_b\$ \& \#1 -{}- {[}\textasciitilde{}{]}`,
  );
});

it('refuses a format or an item that makes no sense', async () => {
  await expect(exportModel(modelOf(), { to: 'pdf' })).rejects.toThrow(UsageError);
  await expect(exportModel(modelOf(), { to: 'html', item: 'all' })).rejects.toThrow(UsageError);
  await expect(exportModel(modelOf(), { to: 'html', strategy: 'none' })).rejects.toThrow(UsageError);
});
