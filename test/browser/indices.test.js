import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { panelOf } from '../vscode/panel.mjs';
import { launchOnExamples } from './launch.js';

let app, panel;
const r0 = async () => Number(await panel.headline('r0'));

beforeAll(async () => {
  app = await launchOnExamples({ file: 'national.epi.json' });
  app.page.setDefaultTimeout(60_000);
  panel = panelOf(app);
  await app.page.locator('.statusbar-item', { hasText: 'R₀' }).waitFor();
  await app.command('Episweep: Open Panel');
  await panel.settled();
});
afterAll(() => app?.close());

test('an array is one plot with a line for each group, and a matrix is a heat map', async () => {
  expect(await panel.lines('series-I')).toHaveLength(16);
  await panel.chart('series-I').locator('.plot').press('End');
  await expect.poll(() => panel.find('.readout b').count()).toBe(16);
  expect(await panel.lines('total-I')).toHaveLength(2);
  await panel.chart('matrix-C').scrollIntoViewIfNeeded();
  await expect.poll(() => panel.chart('matrix-C').locator('.mark-rect.role-mark path').count()).toBe(256);
});

test('one slider scales the contacts, and writes its factor without changing their file', async () => {
  const onDisk = (file) => fs.readFileSync(path.join(app.workspace, file), 'utf8');
  const [before, contacts] = [await r0(), onDisk('national-contacts.csv')];
  await panel.setValue('C', 0.5);
  await expect.poll(r0).toBeCloseTo(before / 2, 2);
  await panel.button('Write to file').click();
  await expect.poll(() => panel.find('.slider[data-name="C_file"]').count()).toBe(1);
  await panel.save();
  await expect.poll(() => onDisk('national.epi.json')).toContain('"0.5*C_file[i,j]"');
  await panel.settled();
  expect(await r0()).toBeCloseTo(before / 2, 2);
  expect(onDisk('national-contacts.csv')).toBe(contacts);
});
