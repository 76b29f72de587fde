import type { ModelState, PanelState } from '../core/protocol/to-page';
import { FIT_TAB } from '../core/protocol/worker';
import type { ViewContent } from '../core/report/view';
import { BlockList } from './blocks/block-list';
import { gallery } from './charts/gallery';
import { fill, html } from './dom';
import { Fields } from './fields';
import { FitSetupForm } from './fit-setup';
import { Sliders } from './frame/sliders';
import { noticeList, StatusLine } from './frame/status';
import { TabStrip } from './frame/tabs';
import { titleBar, Toolbar } from './frame/toolbar';
import { welcome } from './frame/welcome';
import { act, actOn, prefer, preferences } from './host';
import { button } from './toolkit';

/** A job that ends this soon after it is announced does not dim the page, which would blink. */
const QUICK_JOB_MS = 250;
const TABS_OF_ALL_STRATEGIES = new Set(['diagram', 'compare']);

/** Puts the parts of the panel together and hands each its share of the state. */
export class Page {
  readonly status = new StatusLine();
  private tab = '';
  /** The model and the tab that are shown. */
  private place = '';
  private content: ViewContent | null = null;
  private pendingScroll?: number;
  private updates = 0;
  private statusTimer?: number;
  private readonly choose = (input: string, value: string) => act({ type: 'choose', tab: this.tab, input, value });
  private readonly title = titleBar();
  private readonly tabs = new TabStrip();
  private readonly toolbar = new Toolbar();
  private readonly fields = new Fields(this.choose);
  private readonly notices = noticeList();
  private readonly blocks = new BlockList();
  private readonly setup = new FitSetupForm(this.choose);
  private readonly fitToData = button('Fit to Data...', () => act({ type: 'fitToData' }));
  private readonly sliders = new Sliders();
  private readonly welcome = welcome();
  private readonly main = html(
    'main',
    { role: 'tabpanel' },
    html('div', { class: 'settings' }, html('div', {}, this.fitToData), this.toolbar.element, this.fields.element),
    this.notices.element,
    this.setup.element,
    this.blocks.element,
  );
  private readonly frame = html(
    'div',
    { class: 'frame', hidden: true },
    html('header', { class: 'top' }, this.title.element, this.tabs.element),
    html('div', { class: 'stage' }, this.main, this.status.element, this.toolbar.unzoom),
    this.sliders.element,
  );

  constructor() {
    document.body.prepend(this.welcome, this.frame);
    this.main.addEventListener('scrollend', () => prefer({ scroll: { place: this.place, top: this.main.scrollTop } }));
  }

  show(state: PanelState, content: ViewContent | null | undefined): void {
    const { model, tabs, tab } = state;
    this.welcome.hidden = model !== undefined;
    this.frame.hidden = model === undefined;
    this.tab = tab;
    this.turnTo(`${tab} ${model?.uri ?? ''}`);
    if (content !== undefined) this.showContent(content);
    if (!model) return;
    actOn(model.uri);
    this.tabs.update({ tabs, tab });
    this.showAround(model);
    this.sliders.update(model.sliders, state.sequence);
    void this.announce(state, model);
  }

  private turnTo(place: string): void {
    if (place === this.place) return;
    this.place = place;
    this.blocks.dispose();
    this.fields.update([]);
    this.setup.update(undefined);
    gallery.change({ window: undefined });
    const { scroll } = preferences();
    this.pendingScroll = scroll?.place === place ? scroll.top : 0;
  }

  private showContent(content: ViewContent | null): void {
    if (!content?.setup !== !this.content?.setup) this.main.scrollTop = 0;
    this.content = content;
    this.setup.update(content?.setup);
    const { inputs = [], blocks = [] } = content ?? {};
    this.fields.update(inputs.filter(({ section }) => section === undefined));
    this.blocks.update(blocks, { inputs, choose: this.choose });
    if (!content || this.pendingScroll === undefined) return;
    this.main.scrollTop = this.pendingScroll;
    this.pendingScroll = undefined;
  }

  private showAround(model: ModelState): void {
    const { status, notices, hasChoices } = model;
    const compares = this.tab === 'overview';
    this.title.update(model, compares);
    this.toolbar.update(model, {
      compares,
      solves: compares || this.tab === 'optimality',
      hasStrategy: !TABS_OF_ALL_STRATEGIES.has(this.tab),
    });
    this.fitToData.hidden = this.tab !== FIT_TAB || this.content?.setup !== undefined;
    fill(this.fitToData, { appearance: model.hasFit ? 'secondary' : 'primary' });
    this.notices.update({ notices, resettableTab: status === 'failed' && hasChoices ? this.tab : undefined });
    fill(this.main, { 'data-tab': this.tab });
    this.showStatus(model);
  }

  private showStatus({ status, file }: ModelState): void {
    const show = () => {
      this.status.update({ status, file, hasContent: this.content !== null });
      const isSharpening = status === 'working' && this.content?.isPartial;
      const shown = file === 'deleted' ? 'failed' : isSharpening ? 'sharpening' : status;
      if (this.main.dataset.status !== shown) this.main.dataset.status = shown;
    };
    clearTimeout(this.statusTimer);
    if (status === 'working' && this.content && !this.content.isPartial)
      this.statusTimer = window.setTimeout(show, QUICK_JOB_MS);
    else show();
  }

  /** The page is busy until the charts in view show the result of the user's last change. */
  private async announce({ sequence }: PanelState, { status }: ModelState): Promise<void> {
    const update = ++this.updates;
    fill(this.main, { 'aria-busy': 'true' });
    if (status === 'working' || sequence < this.sliders.sequence) return;
    await gallery.settled();
    if (update === this.updates) fill(this.main, { 'aria-busy': 'false' });
  }
}
