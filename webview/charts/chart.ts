import type { Result } from 'vega-embed';
import type { ChartBlock } from '../../core/report/block';
import { withSafeLabels } from '../../core/report/charts/theme';
import { typeset } from '../blocks/maths';
import { tool, tools } from '../blocks/tools';
import type { Widget } from '../blocks/widget';
import { fill, html, whenChanged } from '../dom';
import { TimeCursor } from './cursor';
import { displayed, samplesOf } from './display';
import { embedChart, fitted, hasOnlyAxes, isSinglePlot, rendererFor, withFixedMargins } from './embed';
import { gallery, type Exhibit } from './gallery';
import { saveChart } from './save';
import { linkToSource } from './source-links';
import { lowerSubscripts } from './subscripts';
import { editorConfig } from './theme';

/** The room that axes take, for reserving a chart's place before it is drawn. */
const AXIS_HEIGHT = 40;
const USUAL_HEIGHT = 240;
/** A drawing shrinks this far to fit, and then scrolls. */
const SMALLEST_SCALE = 0.65;

/** Draws only while in view. New numbers replace the data of the view that is there; only a new spec makes a new one. */
export class ChartWidget implements Widget<ChartBlock>, Exhibit {
  block?: ChartBlock;
  private readonly caption = html('span', { class: 'caption' });
  private readonly plot = html('div', { class: 'plot' });
  readonly element = html(
    'figure',
    { class: 'chart' },
    html('figcaption', {}, this.caption, this.saveTools()),
    this.plot,
  );
  private readonly cursor = new TimeCursor(
    this.plot,
    () => this.block && this.drawn && { block: this.block, view: this.drawn.view },
  );
  private drawn?: Result & { key: string; width: number; holder: HTMLElement };
  private width = 0;
  private isVisible = false;
  private isOutdated = true;
  private drawing?: Promise<void>;

  private readonly visibility = new IntersectionObserver((entries) => {
    this.isVisible = entries[entries.length - 1].isIntersecting;
    this.drawIfDue();
  });
  private readonly size = new ResizeObserver(([{ contentRect }]) => {
    if (Math.floor(contentRect.width) === this.width) return;
    this.width = Math.floor(contentRect.width);
    this.redraw();
  });

  constructor() {
    this.visibility.observe(this.plot);
    this.size.observe(this.plot);
    gallery.exhibits.add(this);
  }

  update(block: ChartBlock): void {
    this.block = block;
    const { id, caption, subject, spec, drawing = false } = block;
    const height = 'height' in spec && typeof spec.height === 'number' ? spec.height : USUAL_HEIGHT;
    const isSeries = samplesOf(block) !== undefined;
    this.label({ id, caption, subject, height, drawing, isSeries });
    this.redraw();
  }

  redraw(): void {
    this.isOutdated = true;
    this.drawIfDue();
  }

  async settled(): Promise<void> {
    while (this.drawing) await this.drawing;
  }

  dispose(): void {
    gallery.exhibits.delete(this);
    this.visibility.disconnect();
    this.size.disconnect();
    this.cursor.hide();
    this.isVisible = false;
    void this.settled().then(() => this.drawn?.finalize());
  }

  private readonly label = whenChanged(
    (about: Pick<ChartBlock, 'id' | 'caption' | 'subject' | 'drawing'> & { height: number; isSeries: boolean }) => {
      const { id, caption, subject, height, drawing, isSeries } = about;
      const isNamed = subject !== undefined && caption.startsWith(subject.text);
      const parts = isNamed ? [typeset(subject), caption.slice(subject.text.length).replace(/^:/, '')] : [caption];
      fill(this.caption, { title: caption }).replaceChildren(...parts);
      fill(this.element, { 'data-id': id, class: `chart${drawing ? ' drawing' : ''}` });
      const hint = isSeries ? '. Arrow keys read values; plus and minus zoom.' : '';
      fill(this.plot, {
        role: drawing ? 'group' : 'img',
        'aria-label': (caption || id) + hint,
        tabindex: isSeries && 0,
      });
      this.plot.style.minHeight = drawing && this.drawn ? '' : `${height + AXIS_HEIGHT}px`;
    },
  );

  private saveTools(): HTMLElement {
    const saver = (format: 'png' | 'svg') =>
      tool(format.toUpperCase(), `Save as ${format.toUpperCase()}`, () => {
        if (this.block) void saveChart(this.block, gallery.display, format);
      });
    return tools(saver('png'), saver('svg'));
  }

  private drawIfDue(): void {
    if (!this.block || !this.isOutdated || !this.isVisible || this.width === 0 || this.drawing) return;
    this.isOutdated = false;
    this.drawing = this.draw(this.block)
      .catch((error: unknown) => this.showFailure(error))
      .finally(() => {
        this.drawing = undefined;
        this.drawIfDue();
      });
  }

  private async draw(block: ChartBlock): Promise<void> {
    const { spec, data } = withSafeLabels(displayed(block, gallery.display));
    const config = editorConfig();
    const { width } = this;
    const isFluid = isSinglePlot(spec) && !block.drawing;
    const isFixed = samplesOf(block) !== undefined && hasOnlyAxes(spec);
    const sized = isFixed ? withFixedMargins(spec, width) : isFluid ? fitted(spec, width) : spec;
    const key = JSON.stringify([spec, config, rendererFor(data), 'events' in data, block.drawing && data]);
    if (this.drawn?.key !== key) {
      const holder = html('div', { class: 'holder' });
      this.replaceView({ ...(await embedChart(holder, sized, data, config)), key, width, holder });
      if (block.drawing) this.presentDrawing(holder);
    } else if (!block.drawing) {
      const { view, vgSpec } = this.drawn;
      for (const { name } of vgSpec.data ?? []) if (Object.hasOwn(data, name)) view.data(name, data[name]);
      if (isFluid && width !== this.drawn.width && 'width' in sized) view.width(Number(sized.width));
      this.drawn.width = width;
      // Labels may have grown, and the plot must make room.
      if (!isFixed) view.resize();
      await view.runAsync();
    }
    this.cursor.refresh();
  }

  private replaceView(drawn: typeof this.drawn): void {
    this.drawn?.finalize();
    this.plot.querySelector('.holder')?.remove();
    this.drawn = drawn;
    if (drawn) this.plot.prepend(drawn.holder);
  }

  private presentDrawing(holder: HTMLElement): void {
    const picture = holder.querySelector('svg');
    picture?.style.setProperty('min-width', `${SMALLEST_SCALE * picture.width.baseVal.value}px`);
    this.plot.style.minHeight = '';
    lowerSubscripts(holder);
    linkToSource(holder);
  }

  private showFailure(error: unknown): void {
    this.replaceView(undefined);
    const text = `This chart could not be drawn: ${error instanceof Error ? error.message : String(error)}`;
    this.plot.prepend(html('p', { class: 'holder paragraph error' }, text));
  }
}
