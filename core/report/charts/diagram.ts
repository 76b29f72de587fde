import { printText } from '../../expression/print-text';
import type { Model } from '../../model/model';
import type { Range } from '../../text/range';
import type { ChartBlock, Row, SeriesStyle } from '../block';
import { drawnCompartments, type Arrow } from '../diagram/parts';
import { drawnName } from '../diagram/labels';
import { LABEL_SIZE, LINE_HEIGHT, NAME_SIZE, type DiagramLayout, type PlacedArrow } from '../diagram/layout';
import { OWN_COLOUR, quantity } from './axes';
import { colourAt, GREY, RED } from './palette';

const INFECTION = { label: 'new infections', colour: RED, width: 2 };
const OTHER = { label: 'other flows', colour: GREY, width: 1.3 };
const CONTROLLED = { label: 'a control acts', colour: GREY, width: 1.3, dash: [5, 3] };
export const DIAGRAM_KEY: SeriesStyle[] = [INFECTION, CONTROLLED, OTHER];

const HEAD_LENGTH = 8;

const linkTo = ({ start, end }: Range): Row => ({ sourceStart: start, sourceEnd: end });

export const endsOf = ({ ends: [from = 'outside', to = 'outside'] }: Arrow): string => `${from} → ${to}`;

function boxRows(model: Model, { boxes }: DiagramLayout): Row[] {
  return drawnCompartments(model).map(({ name, description, infected, reservoir, range }, i) => {
    const { x, y, width, height } = boxes[i];
    const tip = `${name}${description ? `: ${description}` : ''}${reservoir ? ' (reservoir)' : infected ? ' (infected)' : ''}`;
    const corners = { left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 };
    return {
      x,
      y,
      ...corners,
      text: drawnName(name),
      colour: colourAt(i),
      infected,
      tip,
      spoken: tip,
      ...linkTo(range),
    };
  });
}

function arrowRows(arrow: PlacedArrow, id: number): Record<'shafts' | 'heads' | 'labels', Row[]> {
  const { legs, lines, label, isInfection, isControlled, rate, range } = arrow;
  const { colour } = isInfection ? INFECTION : OTHER;
  const tip = `${endsOf(arrow)}: ${printText(rate)}${arrow.note ? ` (${arrow.note})` : ''}`;
  const [before, end] = legs.flat().slice(-2);
  const heading = Math.atan2(end.y - before.y, end.x - before.x);
  const back = (length: number) => ({ x: end.x - length * Math.cos(heading), y: end.y - length * Math.sin(heading) });
  const common = { tip, ...linkTo(range) };
  return {
    shafts: legs.flatMap((leg, k) =>
      leg.map((point) => {
        const { x, y } = point === end ? back(HEAD_LENGTH - 1) : point;
        return { x, y, id: `${id} ${k}`, colour, isInfection, isControlled, ...common };
      }),
    ),
    heads: [{ ...back(HEAD_LENGTH / 2), angle: 90 + (180 * heading) / Math.PI, colour, ...common }],
    labels: lines.map((text, k) => ({
      x: label.x,
      y: label.y + LINE_HEIGHT * (k - (lines.length - 1) / 2),
      text,
      ...common,
      spoken: k === 0 ? tip : null,
    })),
  };
}

/** The transmission diagram as an ordinary spec in pixels, so that whatever can export a chart can export it. */
export function diagramChart(model: Model, layout: DiagramLayout): ChartBlock {
  const arrows = layout.arrows.map(arrowRows);
  const boxes = boxRows(model, layout);
  const raw = (field: string) => ({ ...quantity(field), scale: null, axis: null });
  const at = { x: raw('x'), y: raw('y'), tooltip: { field: 'tip' } };
  const text = { ...at, text: { field: 'text' } };
  return {
    kind: 'chart',
    id: 'diagram',
    caption: 'Transmission diagram',
    drawing: true,
    data: {
      shafts: arrows.flatMap(({ shafts }) => shafts),
      heads: arrows.flatMap(({ heads }) => heads),
      boxes,
      names: boxes.map((row) => ({ ...row, spoken: null })),
      labels: arrows.flatMap(({ labels }) => labels),
    },
    spec: {
      width: layout.width,
      height: layout.height,
      view: { stroke: null },
      layer: [
        {
          data: { name: 'shafts' },
          mark: {
            type: 'line',
            interpolate: 'basis',
            order: false,
            strokeWidth: { expr: `datum.isInfection ? ${INFECTION.width} : ${OTHER.width}` },
            strokeDash: { expr: `datum.isControlled ? [${CONTROLLED.dash.join()}] : [1, 0]` },
          },
          encoding: { ...at, color: OWN_COLOUR, detail: { field: 'id' } },
        },
        {
          data: { name: 'heads' },
          mark: { type: 'point', shape: 'M0,-1L0.8,1L-0.8,1Z', size: HEAD_LENGTH ** 2, filled: true, opacity: 1 },
          encoding: { ...at, color: OWN_COLOUR, angle: { field: 'angle', type: 'quantitative', scale: null } },
        },
        {
          data: { name: 'boxes' },
          mark: { type: 'rect', cornerRadius: 7, strokeWidth: { expr: 'datum.infected ? 3 : 1.2' }, fillOpacity: 0.16 },
          encoding: {
            ...at,
            x: raw('left'),
            x2: { field: 'right' },
            y: raw('top'),
            y2: { field: 'bottom' },
            fill: OWN_COLOUR,
            stroke: OWN_COLOUR,
          },
        },
        { data: { name: 'names' }, mark: { type: 'text', fontSize: NAME_SIZE, fontWeight: 600 }, encoding: text },
        { data: { name: 'labels' }, mark: { type: 'text', fontSize: LABEL_SIZE }, encoding: text },
      ],
    },
  };
}
