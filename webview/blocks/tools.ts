import { html } from '../dom';

/** A quiet button at the corner of a figure, which shows when the figure is pointed at or has the focus. */
export function tool(label: string, title: string, onClick: () => void): HTMLButtonElement {
  const element = html('button', { class: 'tool', title, 'aria-label': title }, label);
  element.addEventListener('click', onClick);
  return element;
}

export const tools = (...buttons: HTMLElement[]): HTMLElement => html('span', { class: 'tools' }, ...buttons);
