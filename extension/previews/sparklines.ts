import * as vscode from 'vscode';
import { cached } from '../../core/collections';
import type { Declared, Model } from '../../core/model/model';
import { seriesOf } from '../../core/report/groups/series';
import { firingNote } from '../../core/report/main/firings';
import { readingOf } from '../language/editor';
import type { DocumentResults, ResultsService } from '../services';
import { captionOf, curvesOf } from './curves';
import { Gutter } from './gutter';
import { sparklineSvg, thumbnailSvg, type Sparkline } from './sparkline-svg';
import { isEnabled, themeKind } from './state';
import { dataUri, INK } from './svg';

/** Lines this far beyond the window are drawn too, so that scrolling seldom finds them bare. */
const MARGIN_LINES = 60;
const MOST_ON_A_LINE = 8;
/** Beside the panel, the end of a line longer than this is often out of sight. */
const LONG_LINE = 44;
/** Each is a message of its own to the editor, so more would slow typing. */
const MOST_THUMBNAILS = 40;

interface PlottedLine {
  anchor: vscode.Position;
  sparklines: Sparkline[];
}

/** A small plot at the end of each compartment's, control's and varying definition's line, and in the margin of long ones. */
export class Sparklines {
  // The ornament of a whole line stays at its end, and moves with it, whatever is typed.
  private readonly style = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
    // The editor has no option to align an image, and one left on the baseline pushes the line's text down.
    after: {
      margin: '0 0 0 1.5ch',
      textDecoration: 'none; vertical-align: top; display: inline-flex; padding-top: 1px',
    },
  });
  private readonly gutter = new Gutter();
  private readonly drawn = new WeakMap<vscode.TextEditor, vscode.Range>();

  constructor(private readonly results: ResultsService) {}

  draw(editor: vscode.TextEditor): void {
    const { document, visibleRanges } = editor;
    const results = isEnabled('sparklines') ? this.results.get(document) : undefined;
    const model = results && readingOf(document).draft;
    const [first, last] = [visibleRanges.at(0)?.start.line ?? 0, visibleRanges.at(-1)?.end.line ?? 0];
    const reach = new vscode.Range(Math.max(0, first - MARGIN_LINES), 0, last + MARGIN_LINES, 0);
    this.drawn.set(editor, reach);

    const lines = model ? plottedLines(document, model, results, reach) : [];
    const [ink, isStale] = [INK[themeKind()], results?.version !== document.version];
    const height = vscode.workspace.getConfiguration('editor', document).get('fontSize', 14) + 2;
    const ends = lines.map(({ anchor, sparklines }) => {
      const contentIconPath = vscode.Uri.parse(dataUri(sparklineSvg(sparklines, height, ink, isStale)));
      return { range: new vscode.Range(anchor, anchor), renderOptions: { after: { contentIconPath } } };
    });
    editor.setDecorations(this.style, ends);
    const thumbnails = inNeedOfThumbnails(document, lines).flatMap(({ anchor, sparklines: [{ curves }] }) =>
      curves ? { anchor, svg: thumbnailSvg(curves, ink, isStale) } : [],
    );
    this.gutter.draw(editor, thumbnails);
  }

  /** Draws again only if lines have come into view that were left out. */
  followScroll(editor: vscode.TextEditor): void {
    const reach = this.drawn.get(editor);
    if (!editor.visibleRanges.every((range) => reach?.contains(range))) this.draw(editor);
  }

  dispose(): void {
    this.style.dispose();
    this.gutter.dispose();
  }
}

/** All or none, since a margin with gaps would seem to mean something. */
function inNeedOfThumbnails(document: vscode.TextDocument, lines: readonly PlottedLine[]): PlottedLine[] {
  const single = lines.filter(({ sparklines }) => sparklines.length === 1 && sparklines[0].curves);
  const hasLong = single.some(({ anchor }) => document.lineAt(anchor).text.length > LONG_LINE);
  return hasLong && single.length <= MOST_THUMBNAILS ? single : [];
}

function plottedLines(
  document: vscode.TextDocument,
  model: Model,
  results: DocumentResults,
  reach: vscode.Range,
): PlottedLine[] {
  const lines = new Map<number, { anchor: vscode.Position; named: [string, Sparkline][] }>();
  const add = ({ name, range }: Declared, sparklineOf: () => Sparkline | undefined) => {
    const anchor = document.positionAt(range.start);
    const sparkline = reach.contains(anchor) ? sparklineOf() : undefined;
    if (sparkline) cached(lines, anchor.line, () => ({ anchor, named: [] })).named.push([name, sparkline]);
  };
  for (const series of seriesOf(model).values()) {
    add(series, () => {
      const curves = curvesOf(results, series);
      return curves && { curves, caption: captionOf(curves, series.kind === 'control') };
    });
  }
  const run = results.optimal?.converged ? results.optimal : results.baseline;
  for (const event of model.events) add(event, () => run && { caption: firingNote(model, run, event.name) });

  const suffix = results.explored ? ', by the sliders' : '';
  return [...lines.values()].map(({ anchor, named }) => {
    const sparklines = named.slice(0, MOST_ON_A_LINE).map(([name, { curves, caption }]) => ({
      curves,
      caption: `${named.length > 1 ? `${name} ` : ''}${caption}${suffix}`,
    }));
    return { anchor, sparklines };
  });
}
