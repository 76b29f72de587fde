import { afterAll, beforeAll, expect, test } from 'vitest';
import { panelOf } from '../vscode/panel.mjs';
import { launchOnExamples } from './launch.js';

let app, panel;
const field = (id) => panel.find(`.field[data-input="${id}"] input`);
const runsSoFar = async () =>
  parseInt((await panel.find('.paragraph').getByText('with seed').textContent()).replace(/,/g, ''));

beforeAll(async () => {
  app = await launchOnExamples({ file: 'school-outbreak.epi.json' });
  app.page.setDefaultTimeout(60_000);
  panel = panelOf(app);
  await app.page.locator('.statusbar-item', { hasText: 'R₀' }).waitFor();
  await app.command('Episweep: Show Stochastic Runs');
  await panel.settled();
});
afterAll(() => app?.close());

// One infectious pupil starts a minor outbreak with probability 1/R0 = (gamma + delta)/(0.9 beta).
test('the tab gives the chance of a minor outbreak, and follows the sliders', async () => {
  expect(await panel.headline('minor')).toBe('55.6%');
  expect((await panel.lines('runs')).length).toBeGreaterThan(2);
  await panel.setValue('beta', 1);
  await expect.poll(() => panel.headline('minor')).toBe('33.3%');
});

test('a long job sharpens in place, and can be cancelled', async () => {
  await field('runs').fill('1000000');
  await field('runs').press('Enter');
  await panel.find('main[data-status=sharpening]').waitFor();
  const first = await runsSoFar();
  await expect.poll(runsSoFar).toBeGreaterThan(first);
  expect(await field('runs').evaluate((input) => input.matches(':focus'))).toBe(true);
  await panel.find('.status').getByText('Cancel').click();
  await panel.find('.banner').getByText('Cancelled').waitFor();
  expect(await runsSoFar()).toBeLessThan(1e6);
});
