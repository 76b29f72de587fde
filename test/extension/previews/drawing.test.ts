import { describe, expect, it } from 'vitest';
import { colourAt } from '../../../core/report/charts/palette';
import { captionOf, curvesOf } from '../../../extension/previews/curves';
import { plotSvg } from '../../../extension/previews/plot-svg';
import { sparklineSvg } from '../../../extension/previews/sparkline-svg';
import { objectiveValue, r0Value, r0Verdict } from '../../../extension/previews/wording';

const run = (values, more = {}) => ({
  time: values.map((_, i) => i),
  compartments: { I: values },
  controls: {},
  definitions: {},
  ...more,
});
const plain = (name) => ({ name, colour: colourAt(2), indices: [], elements: [name], isAdditive: false });
const curves = (baseline, optimal?, converged = true) =>
  curvesOf({ baseline: run(baseline), optimal: optimal && run(optimal, { converged }) }, plain('I'));

describe('a sparkline', () => {
  it.each([
    ['peak 9', [1, 9, 2], undefined],
    ['final 4', [9, 5, 4], undefined],
    ['stays 5', [5, 5 + 1e-9, 5], undefined],
    ['peak 3 (baseline 9)', [1, 9, 2], [1, 2, 3]],
  ])('says "%s"', (caption, baseline, optimal) => {
    expect(captionOf(curves(baseline, optimal), false)).toBe(caption);
  });

  it('leaves out an optimum that has not converged, and a name that was not solved', () => {
    expect(curves([1, 9, 2], [1, 2, 3], false)).toMatchObject({ main: { y: [1, 9, 2] }, isControlled: false });
    expect(curvesOf({ baseline: run([1, 2]) }, plain('constructor'))).toBeUndefined();
  });

  it('has neither colour nor number once it is stale', () => {
    const draw = (isStale) => sparklineSvg([{ curves: curves([1, 9, 2]), caption: 'peak 9' }], 16, 'grey', isStale);
    for (const sign of [colourAt(2), 'peak 9']) {
      expect(draw(false)).toContain(sign);
      expect(draw(true)).not.toContain(sign);
    }
  });
});

describe('a hover plot', () => {
  it.each([[[0, 0, 0]], [[5, 5, 5]], [[-3, 1, -2]], [[-2, -2, -2]], [[1e9, 1e9 + 1e5, 1e9]], [[0, 1e-200, 0]]])(
    'has a scale for %j',
    (values) => {
      expect(plotSvg(curves(values), 'day', 'grey')).not.toMatch(/NaN|undefined|Infinity/);
    },
  );

  it('encloses the curve in round numbers, and keeps the unit as text', () => {
    const labels = [...plotSvg(curves([1, 930, 2]), '<a>&', 'grey').matchAll(/>([^<>]+)<\/text/g)].map(
      ([, text]) => text,
    );
    expect(labels).toEqual(['0', '250', '500', '750', '1000', '0', 'time (&#60;a&#62;&#38;)', '2']);
  });
});

describe('the wording', () => {
  it('shows which side of 1 R0 is on, unless a warning puts that in doubt', () => {
    expect(r0Value({ r0: 0.999996, warnings: [], otherSplits: [] })).toBe('R₀ = 0.999996');
    expect(r0Verdict({ r0: 0.999996, warnings: [], otherSplits: [] })).toContain('die out');
    expect(r0Verdict({ r0: 0.5, warnings: [{ severity: 'warning' }], otherSplits: [] })).toContain('warnings');
  });

  it('gives no J that has not converged', () => {
    expect(objectiveValue({ converged: false, objective: 12, baselineObjective: 20 })).toBe('J: not converged');
  });
});
