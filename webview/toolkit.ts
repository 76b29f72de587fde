// The only module that knows @vscode/webview-ui-toolkit, which is no longer maintained.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import { fill, html, whenChanged } from './dom';
import { icon, type IconName } from './icons';

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodeTextField(),
);

/** An element with a value that the page can set without its `onChange` being called. */
export interface Control<Value> {
  element: HTMLElement;
  set(value: Value): void;
}

export interface Choice {
  value: string;
  label: string;
}

export function button(
  label: string,
  onClick: () => void,
  appearance: 'primary' | 'secondary' = 'secondary',
): HTMLElement {
  const element = fill(document.createElement('vscode-button'), { appearance }, label);
  element.addEventListener('click', onClick);
  return element;
}

/** `label` is shown where there is room. */
export function iconButton(name: IconName, title: string, onClick: () => void, label?: string): HTMLElement {
  const text = label !== undefined && html('span', { class: 'button-label' }, label);
  const attributes = { appearance: 'icon', title, 'aria-label': title };
  const element = fill(
    document.createElement('vscode-button'),
    attributes,
    html('span', { class: 'button-face' }, icon(name), text),
  );
  element.addEventListener('click', onClick);
  return element;
}

export function checkbox(label: string, onChange: (checked: boolean) => void): Control<boolean> {
  const element = fill(document.createElement('vscode-checkbox'), {}, label) as HTMLElement & { checked: boolean };
  let known = false;
  element.addEventListener('change', () => {
    if (element.checked !== known) onChange((known = element.checked));
  });
  return {
    element,
    set(checked) {
      element.checked = known = checked;
    },
  };
}

export function dropdown(
  label: string,
  onChange: (value: string) => void,
): Control<{ choices: Choice[]; value: string }> {
  const element = html('span', { class: 'dropdown' });
  let list: HTMLElement & { value: string };
  // The toolkit loses its selection when its options change, so other choices get a new list.
  const offer = whenChanged((choices: Choice[]) => {
    const options = choices.map(({ value, label: text }) =>
      fill(document.createElement('vscode-option'), { value, selected: value === chosen }, text),
    );
    list = fill(document.createElement('vscode-dropdown'), { 'aria-label': label }, ...options) as typeof list;
    list.addEventListener('change', () => onChange(list.value));
    element.replaceChildren(list);
  });
  let chosen: string | undefined;
  return {
    element,
    set({ choices, value }) {
      const isNew = value !== chosen;
      chosen = value;
      offer(choices);
      if (isNew && list.value) list.value = value;
    },
  };
}

export function textField(label: string, event: 'input' | 'change', onEvent: (value: string) => void): Control<string> {
  const element = fill(document.createElement('vscode-text-field'), { 'aria-label': label }) as HTMLElement & {
    value: string;
  };
  element.addEventListener(event, () => onEvent(element.value));
  return {
    element,
    set(value) {
      const isTyping = document.activeElement === element && document.hasFocus();
      if (!isTyping) element.value = value;
    },
  };
}
