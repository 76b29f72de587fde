import type { ViewInput } from '../core/report/view';
import { arrange, html, whenChanged } from './dom';
import { menu } from './popover';
import { checkbox, dropdown, textField, type Control } from './toolkit';

export type Choose = (input: string, value: string) => void;

/** A view's inputs, kept between updates so that the one in use keeps its focus. */
export class Fields {
  readonly element = html('div', { class: 'fields' });
  private controls = new Map<string, Control<ViewInput>>();

  constructor(private readonly choose: Choose) {}

  update(inputs: readonly ViewInput[]): void {
    const entries = inputs.map((input) => {
      const key = `${input.kind} ${input.id} ${input.label}`;
      const control = this.controls.get(key) ?? createField(input, (value) => this.choose(input.id, value));
      control.set(input);
      return [key, control] as const;
    });
    this.controls = new Map(entries);
    arrange(
      this.element,
      entries.map(([, { element }]) => element),
    );
    this.element.hidden = inputs.length === 0;
  }
}

const choicesOf = (input: ViewInput): readonly string[] => ('choices' in input ? input.choices : []);

function createField({ id, kind, label }: ViewInput, onChange: (value: string) => void): Control<ViewInput> {
  if (kind === 'several') return severalField(label, onChange);
  const labelled = ({ element }: { element: HTMLElement }) =>
    html('div', { class: `field ${kind}`, 'data-input': id }, html('span', { class: 'field-label' }, label), element);
  if (kind === 'choice') {
    const list = dropdown(label, onChange);
    const options = (input: ViewInput) => choicesOf(input).map((value) => ({ value, label: value }));
    return { element: labelled(list), set: (input) => list.set({ choices: options(input), value: input.value }) };
  }
  const box = textField(label, 'change', onChange);
  return { element: labelled(box), set: ({ value }) => box.set(value) };
}

function severalField(label: string, onChange: (value: string) => void): Control<ViewInput> {
  const { opener, list } = menu(label);
  let offered: readonly string[] = [];
  let chosen = new Set<string>();

  function choose(names: readonly string[]): void {
    chosen = new Set(names);
    onChange(names.join(','));
  }
  // Filled only when opened: a large model has hundreds of choices.
  function fillList(): void {
    const boxes = offered.map((name) => {
      const box = checkbox(name, (on) => choose(offered.filter((each) => (each === name ? on : chosen.has(each)))));
      box.set(chosen.has(name));
      return box;
    });
    const shortcut = (text: string, on: boolean) => {
      const element = html('button', { class: 'link' }, text);
      element.addEventListener('click', () => {
        choose(on ? offered : []);
        for (const box of boxes) box.set(on);
      });
      return element;
    };
    const shortcuts = html('div', { class: 'menu-shortcuts' }, shortcut('All', true), shortcut('None', false));
    list.replaceChildren(shortcuts, ...boxes.map(({ element }) => element));
  }
  list.addEventListener('beforetoggle', () => {
    if (!list.matches(':popover-open')) fillList();
  });
  return {
    element: html('div', { class: 'field several' }, opener, list),
    set: whenChanged((input: ViewInput) => {
      offered = choicesOf(input);
      chosen = new Set(input.value.split(','));
    }),
  };
}
