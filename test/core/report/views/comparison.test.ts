import { readFileSync } from 'node:fs';
import { compile } from 'vega-lite';
import { describe, expect, it } from 'vitest';
import { compareCommand } from '../../../../core/cli/commands/index';
import { renderBlocks } from '../../../../core/cli/terminal';
import { loadModel } from '../../../../core/index';
import { compareView as view } from '../../../../core/report/views/comparison';

const host = { progress() {} };
const flatten = (blocks) => blocks.flatMap((block) => [block, ...flatten(block.blocks ?? [])]);
const render = (model, choices = {}, options = {}) => flatten(view.render(model, { options, choices, host }).blocks);
const byId = (blocks, id) => blocks.find((block) => block.id === id);
const labelsOf = (chart) => chart.series.map(({ label }) => label);

/** A level u averts 2 u at a cost of 2 u². */
const withLevels = (levels) =>
  loadModel(
    JSON.stringify({
      time: { end: 2 },
      compartments: { X: 10 },
      equations: { X: '-u' },
      controls: { u: { cost: 'u^2' } },
      objective: { running: 'X' },
      strategies: Object.fromEntries(Object.entries(levels).map(([name, u]) => [name, { fixed: { u } }])),
    }),
  );

describe('the comparison tab', () => {
  it('leads with the answer, whichever strategy is picked, and its charts compile without a warning', () => {
    const blocks = render(loadModel(readFileSync('examples/tb-two-age.epi.json', 'utf8')), {}, { strategy: '3' });
    expect(blocks[0]).toMatchObject({ kind: 'headline', value: '2' });
    expect(byId(blocks, 'strategies').rows.map(([name]) => name)).toEqual(['baseline', '1', '3', '2', '4']);
    const ids = blocks.flatMap(({ id }) => id ?? []);
    expect(new Set(ids).size).toBe(ids.length);
    const warnings = [];
    const logger = { level: () => logger, warn: (text) => warnings.push(text), info() {}, debug() {} };
    for (const { spec } of blocks.filter(({ kind }) => kind === 'chart')) compile(spec, { logger });
    expect(warnings).toEqual([]);
  });

  it('draws what is ticked, and ignores ticks from another model', () => {
    const model = withLevels({ 'low, steady': 0.5, high: 1 });
    const drawn = (choice) => labelsOf(byId(render(model, { drawn: choice }), 'controls-u'));
    expect(drawn('low; steady')).toEqual(['baseline', 'low, steady']);
    expect(drawn('gone')).toEqual(['baseline', 'low, steady', 'high']);
  });

  it('draws a few of many strategies, each in its own colour', () => {
    const levels = Object.fromEntries(Array.from({ length: 15 }, (_, k) => [`s${k}`, (k + 1) / 15]));
    const blocks = render(withLevels(levels));
    expect(new Set(byId(blocks, 'controls-u').series.map(({ colour }) => colour)).size).toBe(8);
    expect(byId(blocks, 'plane').data.points).toHaveLength(16);
  });

  it('names no winner where nothing helps or nothing was solved', () => {
    expect(render(withLevels({ harm: -1 }))[0]).toMatchObject({ value: 'none' });
    expect(render(withLevels({ broken: '-X^2' }))[0]).toMatchObject({ value: 'unknown', tone: 'error' });
  });

  it('says what a model without controls lacks', () => {
    const model = loadModel(JSON.stringify({ time: { end: 1 }, compartments: { X: 1 }, equations: { X: '-X' } }));
    expect(view.appliesTo(model)).toBe(false);
    expect(render(model)[0].text).toContain('"controls"');
  });
});

describe('the compare command', () => {
  it('prints the others beside a strategy that fails, and reports an error', () => {
    const model = withLevels({ high: 1, broken: '-X^2' });
    const { blocks, diagnostics } = compareCommand.run({ model, options: {}, host });
    const text = renderBlocks(blocks());
    expect(text).toMatch(/high +20 +2 +2 +1 +1 +frontier/);
    expect(text).toMatch(/broken +FAILED/);
    expect(diagnostics.map(({ severity }) => severity)).toEqual(['error']);
  });
});
