import type { ChartBlock } from '../../core/report/block';
import { PAPER_CONFIG, standingAlone, withSafeLabels } from '../../core/report/charts/theme';
import { html } from '../dom';
import { act } from '../host';
import { displayed, type Display } from './display';
import { embedChart, fitted, isSinglePlot } from './embed';

const PAPER_WIDTH = 480;
const PAPER_SERIES_HEIGHT = 260;
/** Three pixels for each of the screen's make about 300 dots an inch. */
const PNG_SCALE = 3;

export async function saveChart(block: ChartBlock, display: Display, format: 'png' | 'svg'): Promise<void> {
  const { spec, data } = withSafeLabels(standingAlone({ ...block, ...displayed(block, display) }, PAPER_SERIES_HEIGHT));
  const sized = block.drawing || !isSinglePlot(spec) ? spec : fitted(spec, PAPER_WIDTH);
  const drawn = await embedChart(html('div'), sized, data, PAPER_CONFIG);
  try {
    const { view } = drawn;
    const content = format === 'svg' ? await view.toSVG() : (await view.toCanvas(PNG_SCALE)).toDataURL().split(',')[1];
    act({ type: 'save', name: block.id, format, content });
  } finally {
    drawn.finalize();
  }
}
