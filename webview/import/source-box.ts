import type { Range } from '../../core/text/range';
import { html } from '../dom';
import { sendFromImport as send } from '../host';

/** Typing rests this long before the text is read again. */
const TYPING_REST_MS = 300;

/** The source, to correct in place. Its file stays as it is. */
export class SourceBox {
  private readonly box = html('textarea', {
    spellcheck: 'false',

    'aria-label': 'Source',
    placeholder: "S' = -beta S I/N",
  });
  readonly element = html('details', { class: 'source' }, html('summary', {}, 'Source, to correct here'), this.box);
  /** As the extension has it. The box drops carriage returns. */
  private sent = '';
  private timer?: number;

  constructor() {
    this.box.addEventListener('input', () => {
      clearTimeout(this.timer);
      this.timer = window.setTimeout(() => this.flush(), TYPING_REST_MS);
    });
  }

  show(text: string | undefined): void {
    this.box.value = this.sent = text ?? '';
    this.element.hidden = text === undefined;
    this.element.open = this.sent.trim() === '';
    if (this.element.open) this.box.focus();
  }

  /** Sends what has been typed, if that is still to do. */
  flush(): void {
    if (this.timer !== undefined) send({ type: 'edit', source: (this.sent = this.box.value) });
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  select({ start, end }: Range): void {
    const { box } = this;
    const [before, through] = [start, end].map((offset) => this.sent.slice(0, offset).replaceAll('\r\n', '\n'));
    this.element.open = true;
    // Focus scrolls to a caret, but not to a selection.
    box.setSelectionRange(before.length, before.length);
    box.blur();
    box.focus();
    box.setSelectionRange(before.length, through.length);
  }
}
