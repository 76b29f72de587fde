import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { panelOf } from '../vscode/panel.mjs';
import { launchOnExamples } from './launch.js';

let app;
beforeAll(async () => {
  app = await launchOnExamples({ file: 'tb-indonesia.epi.json', settings: { 'files.simpleDialog.enable': true } });
});
afterAll(() => app?.close());

it('typesets the derivation in the panel', async () => {
  await app.command('Episweep: Show Derivation');
  const formulas = app.webview().locator('.katex annotation');
  await expect
    .poll(async () => (await formulas.allTextContents()).join())
    .toContain(String.raw`(\lambda_{I} - \lambda_{T}) \gamma u_{2}`);
});

it('exports a script from the palette', async () => {
  await app.command('Episweep: Export...');
  await app.page.locator('.quick-input-list').getByText('Python script').click();
  await expect.poll(() => app.page.locator('.quick-input-box input').inputValue()).toMatch(/tb-indonesia\.py$/);
  await app.page.locator('.quick-input-box input').press('Enter');
  await app.page.getByText('Wrote tb-indonesia.py.').first().waitFor();
  expect(fs.readFileSync(path.join(app.workspace, 'tb-indonesia.py'), 'utf8')).toContain('def adjoint_equations(');
});

it('exports a manuscript into a folder, but not over an edited one', async () => {
  const exportHere = async () => {
    await app.command('Episweep: Export...');
    await app.page.locator('.quick-input-list').getByText('Manuscript', { exact: true }).click();
    await app.page.locator('.quick-input-widget').getByRole('button', { name: 'Export Here' }).click();
  };
  const main = path.join(app.workspace, 'main.tex');
  await exportHere();
  await app.page
    .getByText(/Wrote \d+ files/)
    .first()
    .waitFor({ timeout: 60_000 });
  expect(fs.readFileSync(path.join(app.workspace, 'figures/diagram.pdf'), 'utf8')).toMatch(/^%PDF/);

  fs.appendFileSync(main, '% Mine');
  await exportHere();
  await app.page.getByText('"main.tex" has been edited').first().waitFor();
  expect(fs.readFileSync(main, 'utf8')).toMatch(/% Mine$/);
});

it('shows each theorem with one button that copies it', async () => {
  await panelOf(app).openTab('theorems');
  const theorem = app.webview().locator('.theorem[data-id=positivity]');
  expect(await theorem.locator('.proof .katex').count()).toBeGreaterThan(0);
  await theorem.getByRole('button').click();
  await theorem.getByText('Copied').waitFor();
});
