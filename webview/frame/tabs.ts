import type { Tab } from '../../core/protocol/to-page';
import { fill, html, whenChanged } from '../dom';
import { send } from '../host';
import { menu } from '../popover';

/** As many tabs as fit, always with the open one; the rest wait under "More". */
export class TabStrip {
  private readonly strip = html('div', { class: 'tab-strip', role: 'tablist', 'aria-label': 'Analyses' });
  private readonly more = menu('More');
  readonly element = html('nav', { class: 'tabs' }, this.strip, this.more.opener, this.more.list);
  private buttons: (Tab & { element: HTMLElement })[] = [];
  private open = '';

  constructor() {
    new ResizeObserver(() => this.fit()).observe(this.element);
    this.strip.addEventListener('keydown', (event) => {
      const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
      const at = this.buttons.findIndex(({ id }) => id === this.open);
      const next = step && this.buttons.at((at + step) % this.buttons.length);
      if (next) this.select(next.id);
    });
  }

  readonly update = whenChanged(({ tabs, tab }: { tabs: Tab[]; tab: string }) => {
    this.offer(tabs);
    this.mark(tab);
  });

  private readonly offer = whenChanged((tabs: Tab[]) => {
    this.buttons = tabs.map((tab) => ({ ...tab, element: this.button(tab, { role: 'tab', 'data-id': tab.id }) }));
    this.strip.replaceChildren(...this.buttons.map(({ element }) => element));
  });

  private button({ id, title }: Tab, attributes: Record<string, string>): HTMLElement {
    const element = html('button', attributes, title);
    element.addEventListener('click', () => this.select(id));
    return element;
  }

  private select(id: string): void {
    this.more.list.hidePopover();
    this.mark(id);
    this.buttons.find((tab) => tab.id === id)?.element.focus();
    send({ type: 'tab', id });
  }

  private mark(open: string): void {
    this.open = open;
    for (const { id, element } of this.buttons) {
      fill(element, { 'aria-selected': String(id === open), tabindex: id === open ? 0 : -1 });
    }
    this.fit();
  }

  private fit(): void {
    const { opener, list } = this.more;
    for (const element of [opener, ...this.buttons.map((tab) => tab.element)]) element.hidden = false;
    const widths = new Map(this.buttons.map((tab) => [tab, tab.element.getBoundingClientRect().width]));
    let excess = [...widths.values()].reduce((sum, width) => sum + width, 0) - this.element.clientWidth;
    if (excess > 0) excess += opener.offsetWidth;
    const spare = this.buttons.filter(({ id }) => id !== this.open);
    const overflow: typeof spare = [];
    for (let tab; excess > 0 && (tab = spare.pop()); excess -= widths.get(tab) ?? 0) overflow.unshift(tab);
    for (const { element } of overflow) element.hidden = true;
    opener.hidden = overflow.length === 0;
    list.replaceChildren(...overflow.map((tab) => this.button(tab, { class: 'menu-item', 'data-id': tab.id })));
  }
}
