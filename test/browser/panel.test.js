import fs from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { inRoot, readJson } from '../../scripts/lib/project.mjs';
import { panelOf } from '../vscode/panel.mjs';
import { launchOnExamples } from './launch.js';

const reference = readJson(inRoot('test/fixtures/reference.json'));
const MARKUP = '<img src=x onerror=alert(1)>';
const DECAY = {
  name: MARKUP,
  time: { end: 2 },
  parameters: { k: 1 },
  compartments: { constructor: { initial: 8, description: MARKUP } },
  equations: { constructor: '-k*constructor' },
};

/** Each of its runs follows ten thousand oscillations, so the uncertainty tab takes many minutes. */
const ENDLESS = {
  time: { end: 60_000 },
  parameters: { k: 1 },
  compartments: { x: 2, y: 1 },
  equations: { x: 'k*x*(1 - y)', y: 'y*(x - 1)' },
};

let app, page, panel;
const violations = [];
const onDisk = (file) => fs.readFileSync(path.join(app.workspace, file), 'utf8');
const r0 = () => panel.headline('r0');
const textOf = (selector) => () => panel.find(selector).first().textContent();

async function show(file) {
  await panel.focusEditor();
  await app.open(file);
  await expect.poll(() => panel.find('.title-bar h1').getAttribute('title')).toContain(file);
  await panel.settled();
}

beforeAll(async () => {
  // A window that is told to open a file restores no other editor without this.
  const settings = { 'window.restoreWindows': 'preserve' };
  const files = { 'decay.epi.json': JSON.stringify(DECAY), 'endless.epi.json': JSON.stringify(ENDLESS) };
  app = await launchOnExamples({ file: 'sir.epi.json', settings, files });
  ({ page } = app);
  page.setDefaultTimeout(60_000);
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && violations.push(message.text()));
  panel = panelOf(app);
  await page.locator('.statusbar-item', { hasText: 'R₀' }).waitFor();
});
afterAll(() => app?.close());

// One user's session, in order. In sir.epi.json, R0 = beta/gamma = 0.3/0.1.
describe('saving', () => {
  test('opens the panel beside the editor, which keeps the focus', async () => {
    await panel.save();
    await panel.settled();
    expect(await r0()).toBe('3');
    expect(await panel.editor.getAttribute('class')).toContain('focused');
  });

  test('an edit of beta changes R0 and the plots, in the views that are there', async () => {
    const before = await panel.lines('series-I');
    const picture = await panel.chart('series-I').locator('.holder svg').elementHandle();
    await panel.replace(': 0.3,', ': 0.45,');
    await panel.save();
    await expect.poll(r0).toBe('4.5');
    await expect.poll(() => panel.lines('series-I')).not.toEqual(before);
    expect(await picture.evaluate((element) => element.isConnected)).toBe(true);
  });

  test('an error leaves the last result, marked stale', async () => {
    await panel.replace('gamma*I', 'gamme*I');
    await panel.save();
    await expect.poll(textOf('.banner')).toContain('Stale');
    expect(await textOf('.notices .error')()).toContain('Did you mean "gamma"?');
    expect(await r0()).toBe('4.5');
    await panel.replace('gamme*I', 'gamma*I');
    await panel.save();
    await panel.find('.banner').waitFor({ state: 'hidden' });
  });
});

describe('sliders', () => {
  test('solve again, from the box or the keyboard, and reset', async () => {
    const objective = await panel.headline('objective');
    await panel.setValue('gamma', 0.9);
    await expect.poll(r0).toBe('0.5');
    expect(await panel.headline('objective')).not.toBe(objective);
    await panel.slider('gamma').press('Home');
    await expect.poll(r0).toBe('45');
    await panel.button('Reset').last().click();
    await expect.poll(r0).toBe('4.5');
    expect(await panel.headline('objective')).toBe(objective);
  });

  test('are named as the source of the previews', async () => {
    const status = () => page.locator('.statusbar-item', { hasText: 'R₀' }).textContent();
    await panel.setValue('gamma', 0.9);
    await expect.poll(status).toContain('R₀ = 0.5 (sliders)');
    await panel.editor.getByText('R₀ = 0.5: a few cases die out (sliders moved)').waitFor();
    await panel.button('Reset').last().click();
    await expect.poll(status).toMatch(/R₀ = 4\.5\s*$/);
  });

  test('can be searched by description', async () => {
    const search = panel.find('.drawer vscode-text-field input');
    await search.fill('transmission');
    await expect
      .poll(() => panel.find('.slider').evaluateAll((all) => all.map((row) => row.dataset.name)))
      .toEqual(['beta']);
    await search.fill('');
  });

  test('are written to the file as one edit that changes nothing else', async () => {
    const before = onDisk('sir.epi.json');
    await panel.setValue('beta', 0.2);
    await panel.setValue('S', 9000);
    await expect.poll(textOf('.drawer .count')).toBe('2 changed');
    await panel.button('Write to file').click();
    await expect.poll(textOf('.drawer .count')).toBe('');
    await panel.save();
    await expect.poll(() => onDisk('sir.epi.json')).toBe(before.replace('0.45', '0.2').replace('"N - 10"', '9000'));
    await page.keyboard.press('ControlOrMeta+z');
    await panel.save();
    await expect.poll(() => onDisk('sir.epi.json')).toBe(before);
    await expect.poll(r0).toBe('4.5');
  });

  test('never overwrite an edit made meanwhile', async () => {
    await panel.setValue('beta', 0.7);
    await expect.poll(r0).toBe('7');
    await panel.replace(': 0.45,', ': 0.25,');
    await panel.button('Write to file').click();
    await page.getByText('Nothing was written: beta changed').first().waitFor();
    await app.command('Notifications: Clear All Notifications');
    await panel.save();
    await expect.poll(() => onDisk('sir.epi.json')).toContain('"value": 0.25');
    await expect.poll(r0).toBe('2.5');
  });
});

describe('the panel', () => {
  test('keeps a pinned result beside later ones', async () => {
    await panel.button('Pin').click();
    await panel.setValue('beta', 0.6);
    await expect.poll(textOf('[data-id=comparisons] tbody')).toMatch(/^Now6.*Pin 12\.5/);
    await expect.poll(async () => (await panel.lines('series-I')).length).toBe(3);
  });

  test('survives being hidden, and a reload', async () => {
    await page.locator('.tab', { hasText: 'Episweep: sir' }).click();
    await app.open('decay.epi.json');
    await app.command('View: Close Editor');
    await panel.focusEditor();
    await expect.poll(r0).toBe('6');
    await Promise.all([page.waitForEvent('load'), app.command('Developer: Reload Window')]);
    await panel.settled();
    expect(await r0()).toBe('6');
    await panel.find('.chip vscode-button').click();
    await panel.button('Reset').last().click();
    await panel.find('.drawer .toggle').click();
  });

  test("shows a user's text as text, and says what a model lacks", async () => {
    await show('decay.epi.json');
    expect(await textOf('.title-bar h1')()).toBe(MARKUP);
    expect(await panel.find('img').count()).toBe(0);
    expect(await textOf('[data-id=r0] .meaning')()).toContain('"infected": true');
    expect(await textOf('[data-id=objective] .meaning')()).toContain('"controls"');
  });

  test('does not take an analysis that does not apply for a fault of the file', async () => {
    await panel.openTab('thresholds');
    expect(await textOf('main')()).toContain('"infected": true');
    expect(await panel.find('.notices .error').count()).toBe(0);
    await panel.openTab('overview');
    expect(await page.locator('[id="status.problems"]').getAttribute('aria-label')).not.toContain('Errors');
  });

  test('reads values, zooms and takes logarithms from the keyboard', async () => {
    const chart = panel.chart('series-constructor');
    const [whole] = await panel.lines('series-constructor');
    await chart.locator('.plot').press('End');
    // 8 exp(-2)
    await expect.poll(textOf('.readout')).toBe('t = 2baseline1.083');
    await chart.locator('.plot').press('+');
    await expect.poll(() => chart.locator('.role-axis-label text').first().textContent()).toBe('1');
    await chart.locator('.plot').press('Escape');
    await expect.poll(() => panel.lines('series-constructor')).toEqual([whole]);

    const bend = async () => {
      const heights = Array.from((await panel.lines('series-constructor'))[0].matchAll(/,([\d.]+)/g), ([, y]) =>
        Number(y),
      );
      return Math.abs(heights[(heights.length - 1) / 2] - (heights[0] + heights.at(-1)) / 2);
    };
    const logarithmic = panel.find('vscode-checkbox').filter({ hasText: 'Log scale' });
    expect(await bend()).toBeGreaterThan(10);
    await logarithmic.press('Space');
    await expect.poll(bend).toBeLessThan(0.1);
    await logarithmic.press('Space');
  });

  test('zooms to the times that are dragged across, and back on a double click', async () => {
    const chart = panel.chart('series-constructor');
    const [whole] = await panel.lines('series-constructor');
    const { x, y, width, height } = await chart.locator('.mark-line.role-mark path').boundingBox();
    await page.mouse.move(x + 0.25 * width, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + 0.75 * width, y + height / 2, { steps: 4 });
    await page.mouse.up();
    await expect.poll(() => panel.lines('series-constructor')).not.toEqual([whole]);
    for (const [key, time] of Object.entries({ Home: 0.5, End: 1.5 })) {
      await chart.locator('.plot').press(key);
      await expect
        .poll(async () => Number((await textOf('.readout header')()).slice('t = '.length)))
        .toBeCloseTo(time, 1);
    }
    await chart.locator('.plot').dblclick();
    await expect.poll(() => panel.lines('series-constructor')).toEqual([whole]);
  });

  test('shows the progress of a long job, cancels it, and goes on', async () => {
    await show('endless.epi.json');
    await panel.openTab('uncertainty', { wait: false });
    await panel.find('.working').getByText('Cancel').click();
    await expect.poll(textOf('.banner')).toContain('Cancelled');
    await panel.find('.banner').getByText('Run again').click();
    await page.locator('.statusbar-item', { hasText: 'Solving' }).click();
    await expect.poll(textOf('.banner')).toContain('Cancelled');
    await panel.openTab('equilibria');
    expect(await panel.find('main .table').count()).toBeGreaterThan(0);
    await panel.openTab('overview');
  });

  test.each(['single-age', 'indonesia', 'logistic', 'surabaya', 'two-strain', 'two-age'])(
    'shows tb-%s',
    async (name) => {
      const { r0: expected, optimum } = reference[`tb-${name}`];
      await show(`tb-${name}.epi.json`);
      // Four digits are shown.
      expect(Math.abs(Number(await r0()) / expected - 1)).toBeLessThan(1e-3);
      expect(Math.abs(Number(await panel.headline('objective')) / optimum.objective - 1)).toBeLessThan(1e-3);
      expect((await panel.lines(`control-${Object.keys(optimum.controls)[0]}`)).length).toBeGreaterThan(2);
    },
  );

  test('solves the strategy that is picked, and simulates on command', async () => {
    await panel.find('.strategy vscode-dropdown').click();
    await panel.find('vscode-option').filter({ hasText: /^3:/ }).click();
    await expect.poll(() => panel.headline('objective')).toBe('30940');
    await app.command('Episweep: Simulate');
    await expect.poll(textOf('[data-id=objective] .meaning')).toContain('Simulation only');
    await app.command('Episweep: Solve Optimal Control');
    await expect.poll(() => panel.headline('objective')).toBe('30940');
  });

  test('takes a strategy from the palette, and from its "Solve" in the editor', async () => {
    const shown = () => panel.find('.strategy vscode-dropdown').evaluate((list) => list.value);
    await app.command('Episweep: Pick a Strategy...');
    await page.locator('.quick-input-list').getByText('all three controls').click();
    await expect.poll(shown).toBe('named 4');
    await expect.poll(() => panel.headline('objective')).toBe('1240');

    await panel.focusEditor();
    await page.keyboard.press('ControlOrMeta+End');
    await panel.editor.getByText(/^J = .*\(strategy 4\)$/).waitFor();
    const lenses = panel.editor.locator('.codelens-decoration a').filter({ hasText: /^\s*Solve$/ });
    await expect.poll(() => lenses.count()).toBe(4);
    const tops = await lenses.evaluateAll((all) => all.map((lens) => lens.getBoundingClientRect().top));
    await lenses.nth(tops.indexOf(tops.toSorted((a, b) => a - b)[2])).click();
    await expect.poll(shown).toBe('named 3');
    await expect.poll(() => panel.headline('objective')).toBe('30940');
    await panel.editor.getByText(/^J = 30940.*\(strategy 3\)$/).waitFor();
  });

  test('draws only the charts in view, and only the series chosen', async () => {
    expect(await panel.chart('effective-reproduction').locator('.holder').count()).toBe(0);
    await panel.find('.several .menu-opener').click();
    await panel.find('.menu vscode-checkbox').filter({ hasText: 'S_C' }).click();
    await panel.chart('series-S_C').waitFor({ state: 'detached' });
    await page.keyboard.press('Escape');
  });

  test('overlays another model', async () => {
    await panel.button('Overlay').click();
    await page.locator('.quick-input-box input').fill('single');
    await page
      .locator('.quick-input-list')
      .getByRole('option', { name: 'tb-single-age.epi.json', exact: true })
      .click();
    await expect.poll(textOf('[data-id=comparisons]')).toContain('tb-single-age');
    expect(await panel.lines('sum-All I')).toHaveLength(3);
  });

  test('saves a chart and a table', async () => {
    for (const [figure, format, start] of [
      ['.chart[data-id=control-u2]', 'SVG', '<svg'],
      ['.chart[data-id=control-u2]', 'PNG', '\ufffdPNG'],
      ['.table[data-id=disease-free]', 'CSV', 'compartment,value'],
    ]) {
      await panel.find(`${figure} .tool`).filter({ hasText: format }).click();
      const name = page.locator('.quick-input-box input');
      await expect.poll(() => name.inputValue()).toMatch(new RegExp(`\\.${format}$`, 'i'));
      const file = path.basename(await name.inputValue());
      await name.press('Enter');
      await expect.poll(() => onDisk(file).slice(0, start.length)).toBe(start);
    }
  });

  test("reveals the source of the diagram's nodes and arrows", async () => {
    const selection = () => page.locator('[id="status.editor.selection"]').textContent();
    const lineOf = (text) =>
      onDisk('tb-two-age.epi.json')
        .split('\n')
        .findIndex((line) => line.includes(text)) + 1;
    await panel.openTab('diagram');
    await panel.find('[aria-label^="I_A: "]').press('Enter');
    await expect.poll(selection).toContain(`Ln ${lineOf('"I_A": {')},`);
    await panel.find('[aria-label^="S_C → E_C"]').click();
    await expect.poll(selection).toContain(`Ln ${lineOf('"E_C": "')},`);
  });

  test('typesets a view, and copies its LaTeX', async () => {
    await panel.openTab('derivation');
    await panel.find('.equation .tool').first().click();
    await expect
      .poll(() => page.evaluate(() => navigator.clipboard.readText()))
      .toBe(await textOf('.equation annotation')());
  });

  test('fits again when the data file changes, and applies the estimates', async () => {
    await show('boarding-school.epi.json');
    await panel.openTab('fit');
    const before = await textOf('main .table')();
    const data = onDisk('boarding-school.csv').replace(/\d+$/gm, (count) => String(Math.round(count / 2)));
    fs.writeFileSync(path.join(app.workspace, 'boarding-school.csv'), data);
    await expect.poll(textOf('main .table')).not.toBe(before);
    await panel.find('.apply vscode-button').click();
    await page.locator('.tab.dirty', { hasText: 'boarding-school' }).waitFor();
  });

  test('has every tab within reach at 400 px, with nothing off the side', async () => {
    await show('sir.epi.json');
    await page.setViewportSize({ width: 1150, height: 850 });
    await expect.poll(() => panel.find('body').evaluate(() => innerWidth)).toBeLessThanOrEqual(410);
    for (const id of await panel.find('[role=tab]').evaluateAll((tabs) => tabs.map((tab) => tab.dataset.id))) {
      await panel.openTab(id);
      expect(await panel.find('main').evaluate((main) => main.scrollWidth - main.clientWidth), id).toBe(0);
      expect(await panel.find('.holder.error').count(), id).toBe(0);
    }
  });

  test('says when its file is deleted', async () => {
    await panel.setValue('beta', 0.9);
    fs.rmSync(path.join(app.workspace, 'sir.epi.json'));
    await expect.poll(textOf('.banner')).toContain('deleted');
  });

  test('shows a new model made from an example, without the sliders of the file that it replaces', async () => {
    await app.command('Episweep: New Model from an Example...');
    await page.locator('.quick-input-list').getByText('SIR with distancing').click();
    await expect.poll(() => page.locator('.quick-input-box input').inputValue()).toMatch(/sir\.epi\.json$/);
    await page.keyboard.press('Enter');
    await expect.poll(r0).toBe('3');
  });

  test('has kept to its content security policy', () => {
    expect(violations).toEqual([]);
  });
});
