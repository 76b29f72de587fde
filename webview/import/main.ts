/** The page of "New Model from Equations..." and "Import...". */
import type { ImportPreview } from '../../core/import/editing/preview';
import type { R0Block } from '../../core/import/editing/r0-blocks';
import type { ImportState, ToImportPage } from '../../core/protocol/import';
import { counted, listInWords } from '../../core/text/list';
import { headlineWidget, passage } from '../blocks/simple';
import { arrange, fill, html, whenChanged } from '../dom';
import { link } from '../frame/status';
import { sendFromImport as send } from '../host';
import { button, checkbox, dropdown, type Control } from '../toolkit';
import { doubtList, equationRow, rowList, valueRow } from './rows';
import { SourceBox } from './source-box';
import '../style/base.css';
import '../style/blocks.css';
import '../style/frame.css';
import '../style/import.css';

const title = html('h2');
const empty = html(
  'div',
  { class: 'nothing', hidden: true },
  html('h3', {}, 'There is no text to read'),
  html(
    'p',
    { class: 'hint' },
    'Copy the equations and their values from LaTeX, a PDF or a script, and paste them below.',
  ),
);
const systems = dropdown('System', (number) => send({ type: 'system', number: Number(number) }));
const pickerLabel = html('span', { class: 'field-label' });
const picker = html('div', { class: 'field' }, pickerLabel, systems.element);
const answer = html('div', { class: 'blocks' });
const infected = infectedTicks();
const doubts = doubtList();
const equations = rowList('Equations', equationRow);
const values = rowList('Values', valueRow);
const source = new SourceBox();
const outcome = html('span', { class: 'hint', role: 'status' });
const create = button(
  'Create Model...',
  () => {
    source.flush();
    send({ type: 'create' });
  },
  'primary',
);
const main = html(
  'main',
  {},
  empty,
  picker,
  answer,
  infected.element,
  doubts.element,
  equations.element,
  values.element,
);
const others = [
  link('Clipboard', () => send({ type: 'fromClipboard' })),
  link('File...', () => send({ type: 'fromFile' })),
];
const footer = html(
  'footer',
  {},
  create,
  button('Cancel', () => send({ type: 'cancel' })),
  outcome,
);
const page = html(
  'div',
  { class: 'import', hidden: true },
  html('header', {}, title, ...others),
  main,
  source.element,
  footer,
);
document.body.append(page);

function infectedTicks(): Control<ImportPreview | undefined> {
  const list = html('div', { class: 'infected-ticks' });
  const hint = html('span', { class: 'hint' }, 'Proposed from the equations. R₀ depends on it.');
  const element = html('section', { 'data-id': 'Infected' }, html('h3', {}, 'Infected ', hint), list);
  let boxes = new Map<string, Control<boolean>>();
  let ticked = new Set<string>();
  const boxOf = (key: string) =>
    checkbox(key, (on) => {
      if (on) ticked.add(key);
      else ticked.delete(key);
      send({ type: 'infected', keys: [...ticked] });
    });
  function set(preview: ImportPreview | undefined): void {
    const all = preview?.compartments ?? [];
    ticked = new Set(all.flatMap(({ key, isInfected }) => (isInfected ? key : [])));
    boxes = new Map(all.map(({ key }) => [key, boxes.get(key) ?? boxOf(key)]));
    for (const [key, box] of boxes) box.set(ticked.has(key));
    arrange(
      list,
      Array.from(boxes.values(), (box) => box.element),
    );
    [element.hidden, hint.hidden] = [all.length === 0 || preview?.errors.length !== 0, !preview?.isProposed];
  }
  return { element, set };
}

const showAnswer = whenChanged((blocks: R0Block[]) => {
  const elements = blocks.flatMap((block) => {
    if (block.kind !== 'headline') return passage([block]);
    const headline = headlineWidget();
    headline.update(block, { inputs: [], choose: () => undefined });
    return headline.element;
  });
  fill(answer, { hidden: blocks.length === 0 }).replaceChildren(...elements);
});

/** What the button will do, or why it cannot. */
function outcomeOf({ status, failure, preview }: ImportState): string {
  if (status === 'empty') return '';
  if (status === 'failed') return `The text could not be read. ${failure ?? ''}`;
  if (status === 'working' || !preview) return 'Reading…';
  const { errors, warnings } = preview;
  if (errors.length > 0) return `${counted(errors.length, 'error')} to correct first. ${errors[0]}`;
  return warnings > 0
    ? `${counted(warnings, 'doubt')} to read first. R₀ may depend on ${warnings > 1 ? 'them' : 'it'}.`
    : '';
}

const WORKING: R0Block = { kind: 'headline', id: 'r0', label: 'R₀', value: '…', meaning: 'Working it out.' };

function show(state: ImportState): void {
  const { status, preview, r0 } = state;
  const isSound = Boolean(preview?.text) && preview?.errors.length === 0;
  const typed = new Map(state.values);
  const choices = (preview?.systems ?? []).map(({ compartments, controls, line }, k) => ({
    value: String(k + 1),
    label: `Line ${line}: ${listInWords(compartments, 8)}${controls.length > 0 ? `, with ${listInWords(controls, 3)}` : ''}`,
  }));
  [page.hidden, empty.hidden, picker.hidden] = [false, status !== 'empty', choices.length < 2];
  pickerLabel.textContent = `One of ${choices.length} systems`;
  if (!picker.hidden && status === 'ready') systems.set({ choices, value: String(preview?.system) });
  // The last answer keeps its room, dimmed, so that the box in use does not move.
  const isStale = isSound && (status === 'working' || !r0);
  if (!isStale || answer.childElementCount === 0) showAnswer(isSound ? (r0 ?? [WORKING]) : []);
  answer.classList.toggle('stale', isStale);
  // An older preview must not take back a tick.
  if (status !== 'working' || !preview) infected.set(preview);
  doubts.set(preview?.doubts ?? []);
  equations.set([preview?.equations, typed]);
  values.set([preview?.values, typed]);
  fill(main, { 'aria-busy': String(status === 'working' || isStale) });
  fill(create, { disabled: !isSound });
  outcome.title = outcome.textContent = outcomeOf(state);
}

addEventListener('message', ({ data }: MessageEvent<ToImportPage>) => {
  if (data.type === 'state') show(data.state);
  else if (data.type === 'select') source.select(data.range);
  else {
    title.title = title.textContent = `From ${data.label}`;
    page.hidden = false;
    source.show(data.text);
  }
});
send({ type: 'ready' });
