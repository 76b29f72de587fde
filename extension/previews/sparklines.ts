import * as vscode from 'vscode';
import type { Model } from '../../core/model/model';
import { readingOf } from '../language/editor';
import type { DocumentResults, ResultsService } from '../services';
import { captionOf, curvesOf, plottedNames } from './curves';
import { sparklineSvg, type Sparkline } from './sparkline-svg';
import { isEnabled, themeKind } from './state';
import { dataUri, INK } from './svg';

/** Lines this far beyond the window are drawn too, so that scrolling seldom finds them bare. */
const MARGIN_LINES = 60;
const MOST_ON_A_LINE = 8;

/** A small plot at the end of each compartment's, control's and varying definition's line. */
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
  private readonly drawn = new WeakMap<vscode.TextEditor, vscode.Range>();

  constructor(private readonly results: ResultsService) {}

  draw(editor: vscode.TextEditor): void {
    const { document, visibleRanges } = editor;
    const results = isEnabled('sparklines') ? this.results.get(document) : undefined;
    const model = results && readingOf(document).draft;
    const [first, last] = [visibleRanges.at(0)?.start.line ?? 0, visibleRanges.at(-1)?.end.line ?? 0];
    const reach = new vscode.Range(Math.max(0, first - MARGIN_LINES), 0, last + MARGIN_LINES, 0);
    this.drawn.set(editor, reach);
    editor.setDecorations(this.style, model ? decorationsOf(document, model, results, reach) : []);
  }

  /** Draws again only if lines have come into view that were left out. */
  followScroll(editor: vscode.TextEditor): void {
    const reach = this.drawn.get(editor);
    if (!editor.visibleRanges.every((range) => reach?.contains(range))) this.draw(editor);
  }

  dispose(): void {
    this.style.dispose();
  }
}

function decorationsOf(
  document: vscode.TextDocument,
  model: Model,
  results: DocumentResults,
  reach: vscode.Range,
): vscode.DecorationOptions[] {
  const places = new Map(plottedNames(model).map((name, place) => [name, place]));
  const controls = new Set(model.controls.map(({ name }) => name));
  const lines = new Map<number, { anchor: vscode.Position; named: [string, Sparkline][] }>();
  for (const { name, range } of [...model.compartments, ...model.definitions, ...model.controls]) {
    const anchor = document.positionAt(range.start);
    const curves = reach.contains(anchor) ? curvesOf(results, name, places.get(name) ?? 0) : undefined;
    if (!curves) continue;
    const line = lines.get(anchor.line) ?? { anchor, named: [] };
    line.named.push([name, { curves, caption: captionOf(curves, controls.has(name)) }]);
    lines.set(anchor.line, line);
  }

  const height = vscode.workspace.getConfiguration('editor', document).get('fontSize', 14) + 2;
  const suffix = results.explored ? ', by the sliders' : '';
  return [...lines.values()].map(({ anchor, named }) => {
    const sparklines = named.slice(0, MOST_ON_A_LINE).map(([name, { curves, caption }]) => ({
      curves,
      caption: `${named.length > 1 ? `${name} ` : ''}${caption}${suffix}`,
    }));
    const svg = sparklineSvg(sparklines, height, INK[themeKind()], results.version !== document.version);
    return {
      range: new vscode.Range(anchor, anchor),
      renderOptions: { after: { contentIconPath: vscode.Uri.parse(dataUri(svg)) } },
    };
  });
}
