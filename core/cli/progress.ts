const BAR_WIDTH = 24;
/** Quick jobs show no bar, and slow ones do not flicker. */
const REDRAW_MILLISECONDS = 150;

/** A progress bar on standard error, where that is a terminal. */
export class ProgressBar {
  private lastDrawn = Date.now();
  private visible = false;

  update(fraction: number, message: string): void {
    if (!process.stderr.isTTY || Date.now() - this.lastDrawn < REDRAW_MILLISECONDS) return;
    const done = Math.min(Math.max(fraction, 0), 1);
    const bar = '#'.repeat(Math.round(done * BAR_WIDTH)).padEnd(BAR_WIDTH);
    const line = `[${bar}] ${Math.round(done * 100)}% ${message}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    this.lastDrawn = Date.now();
    this.visible = true;
  }

  clear(): void {
    if (this.visible) process.stderr.write('\r\x1b[K');
    this.visible = false;
  }
}
