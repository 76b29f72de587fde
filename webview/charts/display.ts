import type { TopLevelSpec } from 'vega-lite';
import type { ChartBlock, Row } from '../../core/report/block';
import { dateAxis } from '../../core/report/charts/date-axis';
import type { EventMark } from '../../core/report/charts/event-marks';

/** How the user has asked to see all the plots against time. */
export interface Display {
  logarithmic: boolean;
  window?: [number, number];
}

/** A row of `timeSeriesChart`. */
export type Sample = { series: string; x: number; y: number | null };

/** On a logarithmic scale, values under this share of the largest are the solver's noise. */
const SMALLEST_SHARE = 1e-9;

/** The rows of a plain time series; undefined for any other chart. */
export function samplesOf({ series, spec, data }: ChartBlock): Sample[] | undefined {
  return series && 'mark' in spec && Object.hasOwn(data, 'lines') ? (data.lines as Sample[]) : undefined;
}

export const marksOf = ({ data }: ChartBlock): EventMark[] => ('events' in data ? (data.events as EventMark[]) : []);

const largestOf = (samples: readonly Sample[]): number => samples.reduce((most, { y }) => Math.max(most, y ?? 0), 0);

export function suitsLogarithms(block: ChartBlock): boolean {
  const samples = block.linearOnly ? undefined : samplesOf(block);
  if (!samples) return false;
  const largest = largestOf(samples);
  // A negative stretch would vanish without a word.
  return largest > 0 && samples.every(({ y }) => (y ?? 0) >= -1e-6 * largest);
}

/** The spec and the data as the display wants them. Vega marks the rows that it is given, so these are copies. */
export function displayed(block: ChartBlock, display: Display): { spec: TopLevelSpec; data: Record<string, Row[]> } {
  const samples = samplesOf(block);
  if (!samples) return { spec: block.spec, data: structuredClone(block.data) };
  const spec = withDatesIn(block, display.window);
  const lines = display.window ? within(samples, ...display.window) : samples;
  const [from, to] = display.window ?? [-Infinity, Infinity];
  const inView = marksOf(block).flatMap((mark) => (mark.x >= from && mark.x <= to ? { ...mark } : []));
  const others = 'events' in block.data ? { ...block.data, events: inView } : block.data;
  if (!display.logarithmic || !suitsLogarithms(block) || !('encoding' in spec)) {
    return { spec, data: { ...others, lines: lines.map((row) => ({ ...row })) } };
  }
  const floor = SMALLEST_SHARE * largestOf(samples);
  const encoding = spec.encoding as { y: object };
  return {
    spec: { ...spec, encoding: { ...encoding, y: { ...encoding.y, scale: { type: 'log' } } } },
    data: { ...others, lines: lines.map((row) => ({ ...row, y: (row.y ?? 0) > floor ? row.y : null })) },
  };
}

/** A window has round dates of its own. */
function withDatesIn({ spec, calendar }: ChartBlock, window: Display['window']): TopLevelSpec {
  if (!calendar || !window || !('mark' in spec)) return spec;
  const encoding = spec.encoding as { x: { axis: object } };
  const axis = { ...encoding.x.axis, ...dateAxis(calendar, window) };
  return { ...spec, encoding: { ...encoding, x: { ...encoding.x, axis } } };
}

/** Cuts each line at the ends of the window. */
function within(samples: readonly Sample[], from: number, to: number): Sample[] {
  return samples.flatMap((sample, i) => {
    const before = i > 0 && samples[i - 1].series === sample.series ? samples[i - 1] : sample;
    const cuts = [from, to]
      .filter((x) => before.x < x && x < sample.x)
      .map((x) => {
        const share = (x - before.x) / (sample.x - before.x);
        return {
          ...sample,
          x,
          y: before.y === null || sample.y === null ? null : before.y + share * (sample.y - before.y),
        };
      });
    return sample.x >= from && sample.x <= to ? [...cuts, sample] : cuts;
  });
}
