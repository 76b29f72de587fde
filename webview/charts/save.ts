import type { TopLevelSpec } from 'vega-lite';
import type { ChartBlock } from '../../core/report/block';
import { html } from '../dom';
import { act } from '../host';
import { displayed, samplesOf, type Display } from './display';
import { embedChart, fitted, isSinglePlot } from './embed';
import { PAPER_CONFIG } from './theme';

const PAPER_WIDTH = 480;
const PAPER_SERIES_HEIGHT = 260;
/** Three pixels for each of the screen's make about 300 dots an inch. */
const PNG_SCALE = 3;

export async function saveChart(block: ChartBlock, display: Display, format: 'png' | 'svg'): Promise<void> {
  const { spec, data } = displayed(block, display);
  const drawn = await embedChart(html('div'), standingAlone(block, spec), data, PAPER_CONFIG);
  try {
    const { view } = drawn;
    const content = format === 'svg' ? await view.toSVG() : (await view.toCanvas(PNG_SCALE)).toDataURL().split(',')[1];
    act({ type: 'save', name: block.id, format, content });
  } finally {
    drawn.finalize();
  }
}

/** Away from the page, a small plot needs its caption and a legend of its own. */
function standingAlone(block: ChartBlock, spec: TopLevelSpec): TopLevelSpec {
  if (block.drawing || !isSinglePlot(spec)) return spec;
  const samples = samplesOf(block);
  if (!samples || !('encoding' in spec)) return fitted(spec, PAPER_WIDTH);
  const encoding = spec.encoding as Record<'color' | 'strokeDash', { legend: object | null }>;
  const values = [...new Set(samples.map(({ series }) => series))].reverse();
  const legend =
    encoding.color.legend ?? (values.length > 1 ? { title: null, columns: 3, symbolType: 'stroke', values } : null);
  const keyed = { ...encoding, color: { ...encoding.color, legend }, strokeDash: { ...encoding.strokeDash, legend } };
  return fitted({ ...spec, title: block.caption, height: PAPER_SERIES_HEIGHT, encoding: keyed }, PAPER_WIDTH);
}
