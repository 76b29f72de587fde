import type { ModelState } from '../../core/protocol/to-page';
import { gallery } from '../charts/gallery';
import { html, whenChanged } from '../dom';
import { act } from '../host';
import { button, checkbox, dropdown, iconButton } from '../toolkit';

/** Values of the strategy list. The prefix keeps any strategy's name apart from "no strategy". */
const NO_STRATEGY = 'none';
const STRATEGY_PREFIX = 'named ';

export function titleBar(): { element: HTMLElement; update(model: ModelState, isMainTab: boolean): void } {
  const title = html('h1');
  const pin = iconButton('pin', 'Pin this result, to compare later ones with', () => act({ type: 'pin' }), 'Pin');
  const overlay = iconButton('overlay', 'Overlay another model file', () => act({ type: 'overlay' }), 'Overlay');
  const exporter = iconButton('export', 'Export...', () => act({ type: 'export' }), 'Export');
  return {
    element: html('div', { class: 'title-bar' }, title, pin, overlay, exporter),
    update(model, comparesResults) {
      title.textContent = model.title;
      title.title = `${model.title} (${model.fileName})`;
      pin.hidden = overlay.hidden = !comparesResults;
    },
  };
}

/** What applies to the whole tab: the strategy, the scale, the zoom and the results to compare with. */
export class Toolbar {
  private readonly strategy = dropdown('Strategy', (value) =>
    act({ type: 'strategy', name: value === NO_STRATEGY ? undefined : value.slice(STRATEGY_PREFIX.length) }),
  );
  private readonly strategyField = html(
    'div',
    { class: 'field strategy' },
    html('span', { class: 'field-label' }, 'Strategy'),
    this.strategy.element,
  );
  private readonly optimise = checkbox('Optimise', (on) => act({ type: 'optimise', on }));
  private readonly logarithmic = checkbox('Log scale', (logarithmic) => gallery.change({ logarithmic }));
  private readonly references = html('div', { class: 'chips' });
  readonly unzoom = button('Reset zoom', () => gallery.change({ window: undefined }));
  readonly element = html(
    'div',
    { class: 'toolbar' },
    this.strategyField,
    this.optimise.element,
    this.logarithmic.element,
    this.references,
  );

  constructor() {
    this.unzoom.classList.add('unzoom');
    gallery.onDisplayChange = () => this.showDisplay();
  }

  update(
    model: ModelState,
    { solves, compares, hasStrategy }: Record<'solves' | 'compares' | 'hasStrategy', boolean>,
  ): void {
    const named = model.strategies.map(({ name, description }) => ({
      value: STRATEGY_PREFIX + name,
      label: description ? `${name}: ${description}` : name,
    }));
    this.strategy.set({
      choices: [{ value: NO_STRATEGY, label: model.hasControls ? 'All controls' : 'No strategy' }, ...named],
      value: model.strategy === undefined ? NO_STRATEGY : STRATEGY_PREFIX + model.strategy,
    });
    this.strategyField.hidden = named.length === 0 || !hasStrategy;
    this.showOptimise(model.optimise);
    this.optimise.element.hidden = !(model.hasControls && solves);
    this.showReferences(compares ? model.references : []);
    this.showDisplay();
  }

  private readonly showOptimise = whenChanged((on: boolean) => this.optimise.set(on));

  private showDisplay(): void {
    this.logarithmic.set(gallery.display.logarithmic);
    this.logarithmic.element.hidden = !gallery.offersLogarithms;
    this.unzoom.hidden = gallery.display.window === undefined;
  }

  private readonly showReferences = whenChanged((references: ModelState['references']) => {
    const chips = references.map(({ id, label }) => {
      const drop = iconButton('close', `Remove ${label}`, () => act({ type: 'dropReference', id }));
      return html('span', { class: 'chip' }, html('span', { title: label }, label), drop);
    });
    this.references.replaceChildren(...chips);
    this.references.hidden = chips.length === 0;
  });
}
