import { afterAll, beforeAll, expect, it } from 'vitest';
import { panelOf } from '../vscode/panel.mjs';
import { launchOnExamples } from './launch.js';

// Per whole cycle R0 = beta p lambda/(d delta c) = 9. With shedding as new infection it is 3.
const MODEL = `{
  "time": { "end": 50 },
  "parameters": { "lambda": 1e4, "d": 0.01, "beta": 1e-6, "delta": 0.5, "p": 90, "c": 20 },
  "compartments": {
    "T": 1e6,
    "I": { "initial": 0, "infected": true },
    "V": { "initial": 1, "infected": true }
  },
  "equations": { "T": "lambda - d*T - beta*T*V", "I": "beta*T*V - delta*I", "V": "p*I - c*V" }
}`;

let app;
beforeAll(async () => {
  app = await launchOnExamples({ files: { 'virus.epi.json': MODEL }, file: 'virus.epi.json' });
});
afterAll(() => app?.close());

it('shows both values of an open split, and settles it with a quick fix', async () => {
  const { page } = app;
  const status = () => page.locator('.statusbar-item', { hasText: 'R₀' }).textContent();
  await expect.poll(status).toContain('R₀ = 3 (or 9)');

  await page
    .locator('.editor-instance .view-line', { hasText: '"initial": 1,' })
    .getByText('V', { exact: true })
    .click();
  await app.command('Quick Fix...');
  await page.locator('.action-widget .title', { hasText: 'Mark "V" as a reservoir (R0 = 9)' }).waitFor();
  await page.keyboard.press('Enter');
  await expect.poll(status).toMatch(/R₀ = 9\s*$/);

  await app.command('Episweep: Open Panel');
  await expect.poll(() => panelOf(app).headline('r0')).toBe('9');
});
