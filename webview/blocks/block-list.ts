import type { Block, Section } from '../../core/report/block';
import { ChartWidget } from '../charts/chart';
import { arrange, fill, html } from '../dom';
import { Fields } from '../fields';
import { prefer, preferences } from '../host';
import { icon } from '../icons';
import { applyWidget, equationWidget, headlineWidget, paragraphWidget, theoremWidget } from './simple';
import { tableWidget } from './table';
import type { BlockContext, Widget } from './widget';

const WIDGETS: { [Kind in Block['kind']]: (context: BlockContext) => Widget<Extract<Block, { kind: Kind }>> } = {
  headline: headlineWidget,
  paragraph: paragraphWidget,
  equation: equationWidget,
  theorem: theoremWidget,
  table: tableWidget,
  apply: applyWidget,
  chart: () => new ChartWidget(),
  section: sectionWidget,
};

/** Shows blocks, and keeps the widget of each one that is still there at the next update. */
export class BlockList {
  readonly element = html('div', { class: 'blocks' });
  private widgets = new Map<string, Widget>();

  update(blocks: readonly Block[], context: BlockContext): void {
    const widgets = new Map<string, Widget>();
    const counts = new Map<string, number>();
    for (const block of blocks) {
      const name = `${block.kind} ${'id' in block ? block.id : ''}`;
      counts.set(name, (counts.get(name) ?? 0) + 1);
      const key = `${counts.get(name) ?? 0} ${name}`;
      const widget: Widget = this.widgets.get(key) ?? WIDGETS[block.kind](context);
      this.widgets.delete(key);
      widgets.set(key, widget);
      widget.update(block, context);
    }
    this.dispose();
    this.widgets = widgets;
    arrange(
      this.element,
      Array.from(widgets.values(), ({ element }) => element),
    );
  }

  dispose(): void {
    for (const widget of this.widgets.values()) widget.dispose?.();
    this.widgets.clear();
  }
}

function sectionWidget({ choose }: BlockContext): Widget<Section> {
  let last: [Section, BlockContext];
  const list = new BlockList();
  const fields = new Fields(choose);
  const title = html('span');
  const toggle = html('button', { class: 'toggle' }, icon('chevron'), title);
  const element = html('section', {}, html('header', {}, html('h2', {}, toggle), fields.element), list.element);
  const isCollapsed = ({ id, collapsed = false }: Section) => new Map(preferences().collapsed).get(id) ?? collapsed;

  function update(section: Section, context: BlockContext): void {
    last = [section, context];
    const collapsed = isCollapsed(section);
    title.textContent = section.title;
    fill(element, { 'data-id': section.id });
    fill(toggle, { 'aria-expanded': String(!collapsed) });
    list.element.classList.toggle('grid', section.layout === 'grid');
    list.element.hidden = collapsed;
    fields.update(collapsed ? [] : context.inputs.filter((input) => input.section === section.id));
    list.update(collapsed ? [] : section.blocks, context);
  }
  toggle.addEventListener('click', () => {
    prefer({ collapsed: [...new Map(preferences().collapsed).set(last[0].id, !isCollapsed(last[0]))] });
    update(...last);
  });
  return { element, update, dispose: () => list.dispose() };
}
