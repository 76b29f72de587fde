/** The figures of a comparison. A strategy has one colour in all of them. */
import type { ComparedStrategy, CompareResult } from '../../analysis/cost-effectiveness/result';
import type { Declared, Model } from '../../model/model';
import type { Trajectory } from '../../simulation/result';
import type { ChartBlock, Paragraph, Section, SeriesStyle } from '../block';
import { paragraph } from '../builders';
import { timeTitle } from '../charts/axes';
import { costPlaneChart, willingnessChart } from '../charts/cost-effectiveness';
import { BASELINE_DASH, colourAt, GREY } from '../charts/palette';
import { smallMultiples } from '../charts/time-series';
import { captioned } from '../main/lines';
import { statusOf } from './tables';

/** The palette has this many colours. */
const COLOUR_COUNT = 10;
/** More small plots than this in a section are slow to draw and no longer read. */
const MAX_PLOTS = 24;
const MAX_NAMED_POINTS = 16;
/** In pixels. Curves often coincide, so each is a little wider than those on top of it. */
const [THINNEST, WIDTH_STEP, WIDTH_RANGE] = [1.3, 0.9, 3.2];

/** A comparison, and the names of the strategies whose curves are drawn beside the baseline's. */
export interface Figures {
  result: CompareResult;
  model: Model;
  drawn: readonly string[];
}

/** The baseline is grey. So are the strategies that are not drawn, if there are too few colours for all. */
function colourOf({ result, drawn }: Figures, name: string): string {
  const all = result.strategies.slice(1).map((each) => each.name);
  const position = (all.length <= COLOUR_COUNT ? all : drawn).indexOf(name);
  return position < 0 ? GREY : colourAt(position);
}

/** Tied strategies are one point. With many points, only the frontier and the baseline are labelled. */
export function costEffectivenessPlane(figures: Figures): ChartBlock {
  const { result } = figures;
  const names = result.strategies.map(({ name }) => name);
  const points = result.strategies.flatMap((strategy, position) => {
    const { name, cost, averted, status, tiedWith } = strategy;
    if (cost === null || averted === null || tiedWith.some((tied) => names.indexOf(tied) < position)) return [];
    const [label, onFrontier] = [[name, ...tiedWith].join(' = '), status === 'frontier'];
    const isNamed = onFrontier || position === 0 || names.length <= MAX_NAMED_POINTS;
    const colour = colourOf(figures, name);
    return [{ label, cost, averted, colour, onFrontier, isNamed, note: statusOf(strategy, result) }];
  });
  return costPlaneChart(
    'plane',
    'Cost-effectiveness plane: the line is the efficient frontier; hollow points are dominated',
    points,
  );
}

/** None where one option is best at any willingness to pay. */
export function willingnessBands(figures: Figures): ChartBlock[] {
  const bands = figures.result.best.map(({ from, to, strategies }) => ({
    label: strategies.join(' or '),
    colour: colourOf(figures, strategies[0]),
    from,
    to,
  }));
  return bands.length > 1
    ? [willingnessChart('willingness-bands', 'The option with the highest net benefit', bands)]
    : [];
}

/** The infected compartments and the controls, then the other compartments, folded away. */
export function overlays(figures: Figures): Section[] {
  const { compartments, controls } = figures.model;
  const infected = compartments.filter((each) => each.infected);
  const others = infected.length > 0 ? compartments.filter((each) => !each.infected) : [];
  return [
    ...overlay(
      figures,
      { id: 'outcomes', title: 'Outcomes' },
      'compartments',
      infected.length > 0 ? infected : compartments,
    ),
    ...overlay(figures, { id: 'controls', title: 'Controls' }, 'controls', controls),
    ...overlay(figures, { id: 'others', title: 'Other compartments', collapsed: true }, 'compartments', others),
  ];
}

function overlay(
  figures: Figures,
  heading: Pick<Section, 'id' | 'title' | 'collapsed'>,
  group: keyof Pick<Trajectory, 'compartments' | 'controls'>,
  quantities: readonly Declared[],
): Section[] {
  if (quantities.length === 0) return [];
  const { result, model, drawn } = figures;
  const shown = result.strategies.filter(({ name }, index) => index === 0 || drawn.includes(name));
  const charts = quantities.slice(0, MAX_PLOTS).map(({ name, description }) => ({
    id: `${group}-${name}`,
    ...captioned({ name, description }),
    xTitle: timeTitle(model),
    lines: shown.map((each) => ({
      ...styleOf(figures, each),
      x: each.trajectory?.time ?? [],
      y: each.trajectory?.[group][name] ?? [],
    })),
  }));
  const key: Paragraph = {
    kind: 'paragraph',
    text: `Dashed: ${result.baseline.name}. Solid: ${drawn.join(', ') || 'none'}.`,
    key: shown.map((each) => styleOf(figures, each)),
  };
  const cut = paragraph(`The first ${MAX_PLOTS} of ${quantities.length} are drawn.`);
  const grid = smallMultiples(heading.id, heading.title, charts);
  return [{ ...grid, ...heading, blocks: [key, ...grid.blocks, ...(quantities.length > MAX_PLOTS ? [cut] : [])] }];
}

function styleOf(figures: Figures, { name }: ComparedStrategy): SeriesStyle {
  const { drawn } = figures;
  const style = { label: name, colour: colourOf(figures, name) };
  const above = drawn.length - 1 - drawn.indexOf(name);
  if (!drawn.includes(name)) return { ...style, dash: BASELINE_DASH, width: THINNEST };
  return { ...style, width: THINNEST + above * Math.min(WIDTH_STEP, WIDTH_RANGE / drawn.length) };
}
