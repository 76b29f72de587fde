import { notationOf } from '../../analysis/derivation/notation';
import { distinct } from '../../collections';
import { hasDelay } from '../../expression/delays';
import { printLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import { bareName } from '../../model/arrays';
import type { Model } from '../../model/model';
import { listInWords } from '../../text/list';
import type { Block, Section } from '../block';
import { paragraph } from '../builders';
import { DIAGRAM_KEY, diagramChart, endsOf } from '../charts/diagram';
import { arrowsOf } from '../diagram/arrows';
import { drawnCompartments, type Arrow } from '../diagram/parts';
import { layOut, type Direction } from '../diagram/layout';
import type { View } from '../view';

const DIRECTIONS = ['down', 'across'] as const;
/** Beyond this a diagram is a tangle, and slow to lay out. */
const MOST_ARROWS = 250;
const KEY_TEXT = 'Red: new infections. Dashed: a control acts on the flow. A thick border: an infected compartment.';

const EVIDENCE_TEXT =
  'Declared: listed under "flows". Exact: the terms of the equations cancel. Inferred: the likeliest reading of terms that do not.';

function drawing(model: Model, arrows: readonly Arrow[], direction: Direction): Block[] {
  if (arrows.length > MOST_ARROWS || drawnCompartments(model).length > MOST_ARROWS) {
    return [paragraph(`The model is too large to draw: the limit is ${MOST_ARROWS} flows or compartments.`)];
  }
  return [
    diagramChart(model, layOut(model, arrows, direction)),
    { kind: 'paragraph', text: KEY_TEXT, key: DIAGRAM_KEY },
    ...inferredNote(arrows),
    ...timingNotes(model, arrows),
  ];
}

function inferredNote(arrows: readonly Arrow[]): Block[] {
  const inferred = arrows.filter(({ to, evidence }) => to !== undefined && evidence === 'inferred');
  const ends = inferred.map(endsOf).join(', ');
  return inferred.length > 0 ? [paragraph(`Inferred, since no loss cancels the gain exactly: ${ends}.`)] : [];
}

function timingNotes(model: Model, arrows: readonly Arrow[]): Block[] {
  const delayed = model.delays.length > 0 ? arrows.filter(({ rate }) => hasDelay([rate])) : [];
  const events = model.events.map(
    ({ name, set }) => `${name} sets ${listInWords(distinct([...set.keys()].map((each) => bareName(model, each))))}`,
  );
  return [
    ...(delayed.length > 0 ? [paragraph(`Delayed: ${distinct(delayed.map(endsOf)).join(', ')}.`)] : []),
    ...(events.length > 0 ? [paragraph(`Events act besides these flows: ${events.join('; ')}.`)] : []),
  ];
}

function flowTable(model: Model, arrows: readonly Arrow[]): Section {
  const { nameOf } = notationOf(model);
  const end = (name?: string) => (name === undefined ? '\\text{outside}' : nameOf(name));
  const hasNotes = arrows.some(({ note }) => note);
  const rows = arrows.map((arrow) => [
    { latex: `${end(arrow.ends[0])} \\to ${end(arrow.ends[1])}`, text: endsOf(arrow) },
    { latex: printLatex(arrow.rate, nameOf), text: printText(arrow.rate) },
    arrow.ratio ? `${arrow.evidence}: ${printText(arrow.ratio)} arrive for each that leaves` : arrow.evidence,
    ...(hasNotes ? [arrow.note ?? null] : []),
  ]);
  const columns = ['flow', 'rate', 'how known', ...(hasNotes ? ['groups'] : [])];
  const blocks: Block[] = [{ kind: 'table', id: 'flow-table', caption: '', columns, rows }, paragraph(EVIDENCE_TEXT)];
  return { kind: 'section', id: 'flows', title: 'Flows', blocks, collapsed: true };
}

export const diagramView: View = {
  id: 'diagram',
  title: 'Diagram',
  appliesTo: () => true,
  render(model, { choices }) {
    const direction = DIRECTIONS.find((each) => each === choices.direction) ?? DIRECTIONS[0];
    const arrows = arrowsOf(model);
    return {
      inputs: [{ id: 'direction', label: 'Direction', kind: 'choice', choices: DIRECTIONS, value: direction }],
      blocks: [...drawing(model, arrows, direction), flowTable(model, arrows)],
    };
  },
};
