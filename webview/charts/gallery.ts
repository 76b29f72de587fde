import type { ChartBlock } from '../../core/report/block';
import { prefer, preferences } from '../host';
import { suitsLogarithms, type Display } from './display';
import { onThemeChange } from './theme';

export interface Exhibit {
  readonly block?: ChartBlock;
  /** Draws again, now or when it next comes into view. */
  redraw(): void;
  /** Resolves when it has drawn all that it has been asked to. */
  settled(): Promise<void>;
}

/** All the charts of the page, and the scale and zoom that they share. */
class Gallery {
  readonly exhibits = new Set<Exhibit>();
  display: Display = { logarithmic: preferences().logarithmic ?? false };
  onDisplayChange?: () => void;

  constructor() {
    onThemeChange(() => this.redraw());
  }

  get offersLogarithms(): boolean {
    return [...this.exhibits].some(({ block }) => block && suitsLogarithms(block));
  }

  change(changes: Partial<Display>): void {
    this.display = { ...this.display, ...changes };
    prefer({ logarithmic: this.display.logarithmic });
    this.redraw();
    this.onDisplayChange?.();
  }

  async settled(): Promise<void> {
    await Promise.all([...this.exhibits].map((exhibit) => exhibit.settled()));
  }

  private redraw(): void {
    for (const exhibit of this.exhibits) exhibit.redraw();
  }
}

export const gallery = new Gallery();
