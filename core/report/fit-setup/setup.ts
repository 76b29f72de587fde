/**
 * "Fit to Data...": from a model, a file and the user's answers so far to a form and the `fit` block that it would write.
 * The block is tried as the fit would read it, so the form shows the same values and the same doubts.
 */
import { readObservations, type Datum } from '../../analysis/fit/observations';
import { fitSettingsOf } from '../../analysis/fit/problem';
import { DataFault } from '../../data/cell';
import { statesStart } from '../../data/times';
import { unitNamed } from '../../data/units';
import { isError, type Problem, type Remedy } from '../../diagnostics/diagnostic';
import { EpisweepError } from '../../diagnostics/errors';
import { describeRemedy, fitBlockText, writeFit } from '../../language/fit-edits';
import { reloadModel } from '../../model/load';
import type { FitSettings, Model } from '../../model/model';
import { readJson } from '../../model/read/json';
import { createScenario } from '../../model/scenario';
import { applyEdits } from '../../text/range';
import { timeAxis } from '../charts/axes';
import { bandChart } from '../charts/estimation';
import type { View } from '../view';
import { Answers, optionsOf } from './answers';
import { FILE_CHOICE, type FitDraft, type FitSetup, type SetupNote } from './form';
import { askSheet, previewOf, type Table } from './preview';
import { estimableOf, levelsOf, likelyEstimatesOf, ratesOf } from './quantities';
import { ALL, askLayout, askMeasure, askPlace, askTime, OTHER } from './series';
import { askUnit, askWindow, firstOrigin, holdsText, type Mark } from './window';

type Choices = Readonly<Record<string, string>>;

const NOISES: Record<FitSettings['noise'], string> = {
  'negative-binomial': 'Negative binomial: overdispersed counts',
  poisson: 'Poisson: counts',
  normal: 'Normal: least squares',
  lognormal: 'Log-normal: relative errors',
};
/** Keys that settle a doubt of the reader's. Each gets a field once the user has taken the remedy that sets it. */
const DOUBTS = {
  decimal: ['Decimal mark', { '.': 'Point', ',': 'Comma' }],
  dateOrder: ['Order of dates', { 'day-first': 'Day first', 'month-first': 'Month first' }],
  weeks: ['Weeks', { iso: 'ISO, from Monday', mmwr: 'MMWR, from Sunday' }],
  timeUnit: ['Time counts', { hour: 'Hours', day: 'Days', week: 'Weeks', month: 'Months', year: 'Years' }],
  rowTime: ["A row's time", { end: 'Ends its interval', start: 'Starts its interval' }],
  add: ['Rows at one time', { true: 'Add them up' }],
} as const;
const UNSET = 'unset';
const GROUPS = {
  'Which series': ['sheet', 'layout', 'time', 'where', 'column', ...Object.keys(DOUBTS)],
  'What it measures': ['holds', 'quantity', 'expression', 'noise'],
  'What to estimate': ['estimate'],
  When: ['unit', 'origin', 'from', 'to'],
};
/** A survey reads the series to its end, however short the model's run. */
const SURVEYED_RUNS = 1e4;

/** The panel's Fit tab, which shows the form while its choices name a file. */
export const withFitSetup = (view: View): View => ({
  ...view,
  async render(model, request) {
    const { choices, host } = request;
    if (!Object.hasOwn(choices, FILE_CHOICE)) return view.render(model, request);
    const file = choices[FILE_CHOICE];
    const setup = await host.readFile(file).then(
      (content) => fitSetup(model, file, content, choices),
      (error: unknown) => emptyForm(model, file, (error as Error).message),
    );
    return { inputs: [], blocks: [], setup };
  },
});

function emptyForm(model: Model, file: string, message: string, groups: FitSetup['groups'] = []): FitSetup {
  return { file, groups, notes: [{ severity: 'error', message, offers: [] }], replaces: model.fit !== undefined };
}

export function fitSetup(model: Model, file: string, bytes: Uint8Array, choices: Choices): FitSetup {
  const old = model.fit?.data.value === file ? model.fit : undefined;
  const answers = new Answers({ ...(old && answersIn(old, model)), ...choices });
  const groups = () =>
    Object.entries(GROUPS)
      .map(([title, ids]) => ({ title, fields: answers.fieldsOf(ids), plots: ids.includes('holds') }))
      .filter(({ fields }) => fields.length > 0);
  let table: Table;
  try {
    table = askSheet(answers, bytes);
  } catch (error) {
    if (!(error instanceof DataFault)) throw error;
    return emptyForm(model, file, error.message, groups());
  }

  const { data, content } = table;
  const { draft, column, used, estimate } = askAll(answers, model, file, table);
  const { rows, problems, written } = attempt(model, draft, content);
  const notes = problems.map((problem) => noteOf(problem, file));
  const note = (severity: SetupNote['severity'], message: string) => notes.unshift({ severity, message, offers: [] });
  if (old && old.observe.length > 1)
    note('warning', `The model now fits ${old.observe.length} columns. This form writes one.`);
  if (old && [...old.where.values()].some((values) => values.length > 1))
    note('warning', 'The model now lists several values under "where". This form picks one, or all.');
  if (used.layout === 'long' && draft.fit.time === column)
    note('error', 'The times and the values need a column each.');
  if (estimate.length === 0) note('error', 'Tick a parameter to estimate.');
  if (rows.length > 0 && rows.length <= estimate.length) note('error', 'A fit needs more values than parameters.');
  const unitLine = draft.unit === undefined ? '' : `"time": { …, "unit": "${draft.unit}" },\n`;
  return {
    file,
    preview: previewOf(data, used),
    groups: groups(),
    notes,
    chart: rows.length > 0 ? chartOf(rows, column, written) : undefined,
    draft: notes.some(({ severity }) => severity === 'error')
      ? undefined
      : { ...draft, estimate, text: unitLine + fitBlockText(draft.fit) },
    replaces: model.fit !== undefined,
  };
}

function askAll(answers: Answers, model: Model, file: string, { data, content }: Table) {
  const scenario = createScenario(model);
  const layout = askLayout(answers, data);
  const time = layout === 'wide' ? [] : askTime(answers, data);
  const { where, add } = askPlace(answers, data, layout, model);
  const { column, holding, observation } = askMeasure(answers, data, layout, model, file);
  // What was found of the times holds only for the column in which it was found.
  const isAsDescribed = String(time) === String(data.time);
  const times = isAsDescribed
    ? data
    : { ...data, firstTime: undefined, timeUnit: undefined, isDated: holdsText(data, time) };
  const { unit, timeUnit } = askUnit(answers, times, scenario);
  const doubts = askDoubts(answers, { timeUnit });
  const reading = {
    data: file,
    sheet: data.sheets.length > 1 ? data.sheet : undefined,
    layout: layout === 'long' ? undefined : layout,
    time: time.length > 1 ? time : time.at(0),
    where,
    add,
    ...doubts,
  };

  const estimable = estimableOf(model);
  const described = estimable.map(({ name, description }) => ({ value: name, label: description ?? name }));
  const estimate = answers.ticks('estimate', 'Parameters', described, likelyEstimatesOf(model, estimable));

  const observe = { [column]: layout === 'cases' ? { incidence: '1' } : { value: '1' } };
  const survey = (origin?: Mark) =>
    attempt(model, { fit: { ...reading, origin, observe }, unit }, content, SURVEYED_RUNS);
  // Of dates that were not described, or were in doubt, the reader names the earliest when it lacks an origin.
  const asked = !isAsDescribed || doubts.dateOrder ? survey().problems.flatMap(({ remedy = [] }) => remedy) : [];
  const calendar = times.isDated ? model.time.calendar : undefined;
  const earliest = asked.find((keys) => keys.origin)?.origin as Mark | undefined;
  const origin = calendar ? undefined : (earliest ?? firstOrigin(times, scenario));
  const { rows } = survey(origin);
  const rowTime = doubts.rowTime ?? (time.some(statesStart) ? 'start' : 'end');
  const countsBack = holding === 'new' && layout !== 'cases' && !data.period && rowTime === 'end';
  const units = [unit ?? model.time.unit, doubts.timeUnit].map((name) => unitNamed(String(name)));
  const window = askWindow(answers, { origin, calendar, rows, countsBack, periods: times.periods }, scenario, ...units);
  const areCounts = rows.every(({ observed }) => Number.isInteger(observed) && (holding !== 'level' || observed >= 0));
  const noise = answers.choice('noise', 'Noise', optionsOf(NOISES), areCounts ? 'negative-binomial' : 'normal');

  const fit = { ...reading, ...window, observe: { [column]: observation }, noise, estimate };
  const used = { layout, names: [...time, ...Object.keys(where ?? {}), ...(layout === 'long' ? [column] : [])] };
  return { draft: { fit, unit }, column, used, estimate };
}

function askDoubts(answers: Answers, proposals: Record<string, string | undefined>): Remedy {
  const entries = Object.entries(DOUBTS).flatMap(([key, [label, labels]]) => {
    if ((answers.of(key) ?? proposals[key]) === undefined) return [];
    const value = answers.choice(key, label, optionsOf({ [UNSET]: 'Not set', ...labels }), proposals[key]);
    return value === UNSET ? [] : [[key, key === 'add' || value] as const];
  });
  return Object.fromEntries(entries);
}

/** The answers that would give the model's own block, as far as the form can. */
function answersIn(fit: FitSettings, model: Model): Choices {
  const { sheet, layout, noise, from = '', to = '', decimal, dateOrder, weeks, timeUnit, rowTime } = fit;
  const given: Record<string, string | number | undefined> = {
    ...{ sheet, layout, noise, from, to, decimal, dateOrder, weeks, timeUnit, rowTime },
    time: JSON.stringify(fit.time),
    origin: fit.origin?.value ?? '',
  };
  for (const [name, values] of fit.where) given[`where ${name}`] = values.length > 1 ? ALL : `=${values[0]}`;
  for (const { column, kind: written, quantity, totals } of fit.observe.slice(0, 1)) {
    const [kind, listed] = written === 'value' ? [written, levelsOf(model)] : ['incidence', ratesOf(model)];
    given.column = column.value;
    given.holds = written === 'value' ? 'level' : written === 'cumulative' || totals ? 'totals' : 'new';
    given[`quantity ${kind}`] = listed.some(({ value }) => value === quantity.text) ? quantity.text : OTHER;
    given[`expression ${kind}`] = quantity.text;
  }
  return Object.fromEntries(
    Object.entries(given).flatMap(([id, value]) => (value === undefined ? [] : [[id, String(value)]])),
  );
}

/** Reads the data as the model would with the draft written into it, over `runs` times its run. */
function attempt(model: Model, { fit, unit }: FitDraft, content: string, runs = 1) {
  const { root } = readJson(model.text);
  // Which parameters are ticked has no bearing on the data, and there may be none yet.
  const edits = root
    ? writeFit(model.text, root, { ...fit, estimate: model.parameters.slice(0, 1).map(({ name }) => name) }, unit)
    : [];
  try {
    const written = reloadModel({ text: applyEdits(model.text, edits), readings: model.readings });
    const scenario = createScenario(written);
    const end = scenario.start + runs * (scenario.end - scenario.start);
    const { data, findings } = readObservations({ ...scenario, end }, fitSettingsOf(written), content);
    return { rows: data, problems: findings.map(({ problem }) => problem), written };
  } catch (error) {
    if (!(error instanceof EpisweepError)) throw error;
    return { rows: [], problems: error.diagnostics.filter(isError), written: model };
  }
}

/** A remedy is offered where one answer of the form takes it. */
function noteOf({ severity, message, remedy = [] }: Problem, file: string): SetupNote {
  const offers = remedy.flatMap((keys) => {
    const [[id, setting], ...others] = Object.entries(keys);
    const doubt = Object.entries(DOUBTS).find(([key]) => key === id)?.[1];
    if (others.length > 0 || !(doubt ?? ['layout', 'origin', 'noise'].includes(id))) return [];
    const value = typeof setting === 'string' ? setting : setting === null ? UNSET : JSON.stringify(setting);
    const words = doubt && optionsOf(doubt[1]).find((option) => option.value === value)?.label;
    return { label: words ? `${doubt[0]}: ${words}` : describeRemedy(keys), id, value };
  });
  return { severity, message: message.startsWith(`${file}: `) ? message.slice(file.length + 2) : message, offers };
}

const chartOf = (rows: readonly Datum[], column: string, model: Model) =>
  bandChart({
    id: 'data-to-fit',
    caption: `The ${rows.length} values to fit`,
    ...timeAxis(model),
    yTitle: model.fit?.observe[0].totals ? `increase in ${column}` : column,
    height: 110,
    points: { x: rows.map(({ time }) => time), y: rows.map(({ observed }) => observed) },
  });
