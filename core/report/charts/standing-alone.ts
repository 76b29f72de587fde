import type { ChartBlock } from '../block';

/** Alone in a file, even a small plot is drawn this tall. */
const STANDING_HEIGHT = 220;

/** Away from a page, a chart needs its caption, and a legend for the lines that the page explains once for all. */
export function standingAlone(block: ChartBlock, height = STANDING_HEIGHT): ChartBlock {
  const { spec, series, caption, data, drawing } = block;
  if (drawing) return block;
  const titled = { ...spec, title: { text: caption, limit: 2.4 * height } };
  if (!series || !('mark' in spec)) return { ...block, spec: titled };
  const encoding = spec.encoding as Record<'color' | 'strokeDash', { legend: object | null }>;
  const values = [...new Set(data.lines.map((row) => row.series))].reverse();
  const legend =
    encoding.color.legend ?? (values.length > 1 ? { title: null, columns: 2, symbolType: 'stroke', values } : null);
  const keyed = { ...encoding, color: { ...encoding.color, legend }, strokeDash: { ...encoding.strokeDash, legend } };
  return { ...block, spec: { ...titled, height, encoding: keyed } };
}
