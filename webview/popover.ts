import { html } from './dom';
import { icon } from './icons';

const EDGE_GAP = 8;

/** A button, and a list that drops from it until a click elsewhere or Escape. Arrow keys move through the list. */
export function menu(label: Node | string): { opener: HTMLButtonElement; list: HTMLElement } {
  const list = html('div', { class: 'menu', popover: 'auto' });
  const opener = html('button', { class: 'menu-opener', 'aria-haspopup': 'true' }, label, icon('chevron'));
  opener.popoverTargetElement = list;
  const items = () => [...list.querySelectorAll<HTMLElement>('button, vscode-checkbox')];

  list.addEventListener('beforetoggle', () => {
    const { bottom, right } = opener.getBoundingClientRect();
    const isLow = bottom > 0.6 * innerHeight;
    list.style.top = isLow ? 'auto' : `${bottom + 2}px`;
    list.style.bottom = isLow ? `${innerHeight - bottom + opener.offsetHeight + 2}px` : 'auto';
    list.style.right = `${Math.max(EDGE_GAP, innerWidth - Math.max(right, 200))}px`;
    list.style.maxHeight = `${(isLow ? bottom - opener.offsetHeight : innerHeight - bottom) - 2 * EDGE_GAP}px`;
  });
  list.addEventListener('toggle', () => {
    if (list.matches(':popover-open')) items().at(0)?.focus();
  });
  list.addEventListener('keydown', (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const all = items();
    all.at((all.findIndex((item) => item === document.activeElement) + step) % all.length)?.focus();
  });
  return { opener, list };
}
