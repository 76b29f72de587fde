import { afterAll, beforeAll, expect, it } from 'vitest';
import { launchOnExamples } from './launch.js';

// x = 100 exp(-k t), and R0 = beta/gamma.
const MODEL = `{
  "time": { "end": 10 },
  "parameters": { "beta": 0.3, "gamma": 0.1, "k": 0.1 },
  "compartments": {
    "S": 0.99,
    "I": { "initial": 0.01, "infected": true },
    "x": { "initial": 100, "description": "[a link](https://example.org) <b>bold</b>" }
  },
  "equations": { "S": "-beta*S*I", "I": "beta*S*I - gamma*I", "x": "-k*x" },
  "claims": [{ "of": "r0", "is": "beta/gamma" }]
}`;

let app;
beforeAll(async () => {
  app = await launchOnExamples({ files: { 'decay.epi.json': MODEL }, file: 'decay.epi.json' });
});
afterAll(() => app?.close());

const line = (text) => app.page.locator('.editor-instance .view-line', { hasText: text }).first();
const status = () => app.page.locator('.statusbar-item', { hasText: 'R₀' }).textContent();

/** The text and the images that decorations add to a line. */
async function ornaments(text) {
  const contents = await line(text).evaluate((element) =>
    [...element.querySelectorAll('span')].map((span) => getComputedStyle(span, '::after').content).join(),
  );
  return contents.replace(/base64,([^"]*)/g, (_, data) => Buffer.from(decodeURIComponent(data), 'base64').toString());
}

it('shows a sparkline, a tick and R0 without a save', async () => {
  await expect.poll(() => ornaments('"initial": 100')).toContain('final 36.79');
  await expect.poll(() => ornaments('"claims"')).toContain('✓');
  await expect.poll(status).toContain('R₀ = 3');
});

it('shows the curves of long lines in the margin too, each beside its line', async () => {
  const thumbnails = app.page.locator('.editor-instance .glyph-margin-widgets > div');
  const topOf = async (locator) => (await locator.boundingBox()).y;
  await expect.poll(() => thumbnails.count()).toBe(3);
  expect(await topOf(thumbnails.last())).toBe(await topOf(line('"initial": 100')));
  expect(await thumbnails.last().evaluate((each) => getComputedStyle(each).backgroundImage)).toContain('image/svg');
});

it('shows a plot in a hover, and the description as plain text', async () => {
  await line('"initial": 100').getByText('x', { exact: true }).hover();
  const hover = app.page.locator('.monaco-hover:visible');
  await expect.poll(() => hover.locator('img').evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
  expect(await hover.textContent()).toContain('[a link](https://example.org) <b>bold</b>');
  expect(await hover.locator('a').count()).toBe(0);
});

it('keeps a sparkline on its line, without its number, while the model is broken', async () => {
  const { keyboard } = app.page;
  await line('"time"').click();
  await keyboard.press('End');
  await keyboard.insertText('\n?\n\n');
  await expect.poll(() => ornaments('"initial": 100')).toMatch(/^(?!.*final).*<svg/);
  await expect.poll(() => ornaments('"claims"')).not.toContain('✓');
  await expect.poll(status).not.toContain('3');
  await app.command('File: Revert File');
  await expect.poll(() => ornaments('"initial": 100')).toContain('final 36.79');
});

it("opens the manual from a problem's code", async () => {
  await line('"equations"').getByText('k', { exact: true }).dblclick();
  await app.page.keyboard.insertText('nothing');
  await app.command('Problems: Focus on Problems View');
  await app.page.locator('.markers-panel').getByText('unknown-name').click();
  await app.page.locator('.tab', { hasText: 'Preview errors.md' }).waitFor();
});
