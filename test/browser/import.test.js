import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { panelOf } from '../vscode/panel.mjs';
import { launchOnExamples } from './launch.js';

const PAPER = String.raw`\begin{align}
  \dot S &= -\beta SI/N \\
  \dot I &= \beta SI/N - \gamma I \\
  \dot R &= \gamma I
\end{align}
where $N = S + I + R$ and $\beta = 0.6$, with $S(0) = 990$, $I(0) = 10$ and $R(0) = 0$.
`;

let app, panel;
const press = (keys) => app.page.keyboard.press(`ControlOrMeta+${keys}`);
const read = (name) => fs.readFileSync(path.join(app.workspace, name), 'utf8');

beforeAll(async () => {
  const files = { 'paper.tex': PAPER, 'more.txt': 'dD/dt = delta*I\ndelta = 0.01\nD(0) = 0\n' };
  app = await launchOnExamples({ file: 'paper.tex', files });
  app.page.setDefaultTimeout(60_000);
  panel = panelOf(app);
});
afterAll(() => app?.close());

test('a selection is typeset, takes a missing value, and becomes a model with its R0', async () => {
  await app.page.locator('.editor-instance .view-lines').click();
  await press('a');
  await app.command('Episweep: New Model from Equations...');
  await panel.find('.row[data-id="equations.I"] .katex').waitFor();
  await expect.poll(() => panel.headline('r0')).toBe('–');
  await panel.find('.row.warning[data-id="parameters.gamma"] input').fill('0.2');
  await expect.poll(() => panel.headline('r0')).toBe('3');
  await panel.button('Create Model').click();
  await expect.poll(() => app.page.locator('.quick-input-box input').inputValue()).toMatch(/paper\.epi\.json$/);
  await app.page.keyboard.press('Enter');
  await app.page.locator('.statusbar-item', { hasText: 'R₀ = 3' }).waitFor();
  expect(read('paper.epi.json')).toContain('"gamma": 0.2');
});

test('equations that are pasted into the model go to their blocks', async () => {
  await panel.focusEditor();
  await app.open('more.txt');
  await press('a');
  await press('c');
  await app.open('paper.epi.json');
  await press('v');
  await app.page.locator('.notification-toast', { hasText: 'Added 3 entries' }).waitFor();
  await panel.save();
  await expect.poll(() => read('paper.epi.json')).toMatch(/"delta": 0\.01[^]*"D": 0[^]*"D": "delta\*I"/);
});
