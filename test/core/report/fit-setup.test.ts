import { parseTree } from 'jsonc-parser';
import { describe, expect, it } from 'vitest';
import { fit } from '../../../core/index';
import { writeFit } from '../../../core/language/fit-edits';
import { loadModel } from '../../../core/model/load';
import { fitSetup } from '../../../core/report/fit-setup/setup';
import { date, workbook } from '../data/workbooks';
import { edited } from '../language/cursor';

// All data here are made up, from the logistic curve that this model has as its closed form.
const modelWith = (changes: object = {}) =>
  JSON.stringify({
    time: { end: 40, unit: 'day' },
    parameters: { N: 1e5, k: 0.2 },
    compartments: { S: 'N - 100', I: { initial: 100, infected: true, description: 'Ill' } },
    flows: [{ from: 'S', to: 'I', rate: 'k*S*I/N' }],
    ...changes,
  });
const ill = (t: number, k = 0.3) => 1e5 / (1 + 999 * Math.exp(-k * t));
const days = (count: number) => Array.from({ length: count }, (_, day) => day);
const iso = (day: number) => new Date(Date.UTC(2021, 2, 1 + day)).toISOString().slice(0, 10);
const csv = (...rows: unknown[][]) => new TextEncoder().encode(rows.join('\n'));

function formFor(content: Uint8Array, choices = {}, text = modelWith()) {
  const setup = fitSetup(loadModel(text), 'data.csv', content, choices);
  const fields = new Map(setup.groups.flatMap(({ fields }) => fields).map((field) => [field.id, field]));
  const written = () => edited(text, writeFit(text, parseTree(text), setup.draft.fit, setup.draft.unit));
  const fitted = () => fit(loadModel(written()), { data: content }).estimates.k.value;
  return { ...setup, fields, written, fitted };
}

describe('Fit to Data', () => {
  const totals = (k: number, part = 1) => days(70).map((day) => (day < 10 ? 0 : Math.round(part * ill(day - 10, k))));
  const wide = csv(
    ['Province', 'Country', ...days(70).map(iso)],
    ['', 'Northland', ...totals(0.2)],
    ['East', 'Southland', ...totals(0.3, 0.4)],
    ['West', 'Southland', ...totals(0.3, 0.6)],
    ['Upper', 'Westland', ...totals(0.1)],
  );
  const southland = { 'where Country': '=Southland' };

  it('writes no origin for a model that starts on a date', () => {
    const text = modelWith({ time: { start: iso(0), end: iso(40), unit: 'day' } });
    const content = csv(['date', 'ill'], ...days(60).map((day) => [iso(day + 2), Math.round(ill(day + 2))]));
    const { draft, fitted } = formFor(content, { holds: 'level' }, text);
    expect(draft.fit).toMatchObject({ origin: undefined, to: iso(40) });
    expect(fitted()).toBeCloseTo(0.3, 3);
  });

  it.each([
    ['month ends', 'date,cases 2021-01-31,5 2021-02-28,9 2021-03-31,4', { origin: '2020-12-31' }],
    [
      'a first gap',
      'date,cases 2021-03-01,5 2021-03-08,9 2021-03-09,4 2021-03-10,6 2021-03-11,2',
      { origin: '2021-02-28' },
    ],
    ['empty first rows', 'date,cases 2021-03-01, 2021-03-02, 2021-03-03,4 2021-03-04,2', { from: '2021-03-03' }],
    ["a spreadsheet's dates", 'date,cases 45350,5 45351,3 45352,4', { origin: '2024-02-27' }],
    [
      'a date in three columns',
      'year,month,day,cases 2021,2,27,5 2021,2,28,3 2021,3,1,4',
      { time: ['year', 'month', 'day'], origin: '2021-02-26' },
    ],
  ])('starts one interval before the first count, with %s', (_, lines, expected) => {
    const { draft } = formFor(csv([lines.replaceAll(' ', '\n')]), {}, modelWith({ time: { end: 99, unit: 'day' } }));
    expect(draft.fit).toMatchObject(expected);
  });

  it('adds the provinces of a wide table, from the first cases to the end of the run', () => {
    const form = formFor(wide, southland, modelWith({ time: { end: 40 } }));
    expect(form.draft.unit).toBe('day');
    expect(form.draft.fit).toEqual({
      data: 'data.csv',
      layout: 'wide',
      where: { Country: 'Southland' },
      add: true,
      origin: iso(10),
      from: iso(10),
      to: iso(50),
      observe: { cases: { incidence: 'k*S*I/N', totals: true } },
      noise: 'negative-binomial',
      estimate: ['k'],
    });
    expect(form.chart.data.points).toHaveLength(40);
    expect(form.fitted()).toBeCloseTo(0.3, 3);
  });

  it("marks what it proposes, offers a place's own provinces, and knows the model's place", () => {
    const { fields } = formFor(wide, southland);
    expect(fields.get('where Country').proposed).toBe(false);
    expect(fields.get('where Province')).toMatchObject({
      proposed: true,
      options: [{ label: 'All 2, added up' }, { label: 'East' }, { label: 'West' }],
    });
    expect(formFor(wide, {}, modelWith({ name: 'Flu in Westland' })).draft.fit.where).toEqual({ Country: 'Westland' });
  });

  it('starts one interval before the first row of new cases, so that the row counts', () => {
    const rows = days(5).map((week) => [iso(7 * week + 7), ill(7 * week + 7), ill(7 * week + 7) - ill(7 * week)]);
    const form = formFor(csv(['date', 'total', 'new_cases'], ...rows));
    expect(form.draft.fit).toMatchObject({ origin: iso(0), observe: { new_cases: { incidence: 'k*S*I/N' } } });
    expect(form.notes).toEqual([]);
    expect(form.fitted()).toBeCloseTo(0.3, 5);
  });

  it('finds the sheet with a series, and the compartment that its column names', () => {
    const rows = days(20).map((day) => [date(44256 + day), ill(day)]);
    const form = formFor(workbook({ Notes: [['None']], Daily: [['Made up'], ['Date', 'I'], ...rows] }));
    expect(form.draft.fit).toMatchObject({
      sheet: 'Daily',
      origin: iso(0),
      observe: { I: { value: 'I' } },
      noise: 'normal',
    });
    expect(form.fitted()).toBeCloseTo(0.3, 5);
  });

  it('picks counts over codes and rates, one indicator, and the weeks that the run covers', () => {
    const rows = ['cases', 'deaths'].flatMap((indicator) =>
      days(20).map((week) => [1e5, indicator, 2021, week + 1, week / 7, week < 4 ? 0 : 10 + (week % 3)]),
    );
    const { draft } = formFor(csv(['population', 'indicator', 'year', 'week', 'case_rate', 'weekly_count'], ...rows));
    expect(draft.fit).toMatchObject({
      time: ['year', 'week'],
      where: { indicator: 'cases' },
      add: undefined,
      origin: expect.stringMatching(/^2021-W?0?5$/),
      to: expect.stringMatching(/^2021-W?10$/),
      observe: { weekly_count: { incidence: 'k*S*I/N' } },
    });
  });

  it('counts a line list', () => {
    const cases = days(10).flatMap((day) => days(day + 1).map((n) => [`case ${day}-${n}`, iso(day)]));
    const { draft, chart } = formFor(csv(['id', 'onset'], ...cases));
    expect(draft.fit).toMatchObject({ layout: 'cases', time: 'onset', origin: iso(0) });
    expect(chart.data.points.map(({ y }) => y)).toEqual(days(10).map((day) => day + 1));
  });

  it('offers the rates of a model that is written as equations', () => {
    const text = modelWith({ flows: undefined, equations: { S: '-k*S*I/N', I: 'k*S*I/N' } });
    expect(formFor(wide, southland, text).fitted()).toBeCloseTo(0.3, 3);
  });

  it('writes nothing while the data are in doubt, and offers the answers', () => {
    const content = csv(['date', 'I'], ['01/02/2021', 5], ['03/02/2021', 9], ['04/03/2021', 20]);
    const doubtful = formFor(content);
    expect(doubtful.draft).toBeUndefined();
    const [{ id, value }] = doubtful.notes[0].offers;
    expect(formFor(content, { [id]: value }).draft.fit).toMatchObject({ dateOrder: 'day-first', origin: '2021-02-01' });
  });

  it.each([
    ['Tick a parameter', { 'estimate k': 'off' }],
    ['"q"', { 'quantity incidence': ' other', 'expression incidence': 'q*I' }],
    ['"soon"', { to: 'soon' }],
  ])('refuses a wrong answer with %s', (words, choices) => {
    const { draft, notes } = formFor(wide, choices);
    expect(draft).toBeUndefined();
    expect(notes[0].message).toContain(words);
  });

  it('opens again with the block that it wrote', () => {
    const first = formFor(wide, { ...southland, to: '', noise: 'poisson', 'estimate N': 'on' });
    expect(formFor(wide, {}, first.written()).draft.fit).toEqual(first.draft.fit);
  });

  it('says why a file holds no table', () => {
    expect(formFor(csv()).notes).toMatchObject([{ severity: 'error', message: 'The file is empty.' }]);
  });
});

it('starts the model on the first date where a heading says that dates start their weeks', () => {
  const rows = days(5).map((week) => [iso(7 * week), Math.round(ill(7 * week + 7) - ill(7 * week))]);
  const form = formFor(csv(['week_start', 'new_cases'], ...rows));
  expect(form.draft.fit.origin).toBe(iso(0));
  expect(form.fitted()).toBeCloseTo(0.3, 3);
});
