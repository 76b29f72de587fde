import * as vscode from 'vscode';
import type { Summary } from '../../core/language/document';
import { escapeMarkup, hoverAt } from '../../core/language/hover';
import { bareName } from '../../core/model/arrays';
import type { Model } from '../../core/model/model';
import { seriesOf, splitSeries } from '../../core/report/groups/series';
import { formatNumber } from '../../core/text/format-number';
import { MODEL_FILES, readingOf } from '../language/editor';
import { rangeIn } from '../models/documents';
import { elementsOf } from '../models/settable';
import type { DocumentResults, ResultsService } from '../services';
import { curvesOf } from './curves';
import { plotSvg } from './plot-svg';
import { currentResults, isEnabled, themeKind } from './state';
import { dataUri, INK } from './svg';
import { circumstances, sensitivityNote } from './wording';

export function registerHover(results: ResultsService): vscode.Disposable {
  return vscode.languages.registerHoverProvider(MODEL_FILES, {
    provideHover(document, position) {
      const hover = hoverAt(readingOf(document), document.offsetAt(position));
      if (!hover) return undefined;
      const current = currentResults(results, document);
      const [heading, ...rest] = hover.paragraphs;
      const findings = current && hover.subject ? findingsOn(hover.subject, document, current) : [];
      // Not trusted: nothing in it can run a command.
      const markdown = new vscode.MarkdownString([heading, ...findings, ...rest].join('\n\n'));
      markdown.supportHtml = true;
      return new vscode.Hover(markdown, rangeIn(document, hover.range));
    },
  });
}

function findingsOn({ name, kind }: Summary, document: vscode.TextDocument, results: DocumentResults): string[] {
  const note = circumstances(results);
  const { model } = readingOf(document);
  const plot = model && isEnabled('hoverPlots') ? plotOf(name, model, results) : [];
  if (kind === 'parameter') {
    const { set, r0 } = results;
    const [first] = model ? elementsOf(model, name) : [name];
    const moved =
      model && bareName(model, first) !== first ? `Its slider puts ${escapeMarkup(first)} at` : 'Its slider is at';
    const slider = Object.hasOwn(set, first) ? [`${moved} ${formatNumber(set[first])}.`] : [];
    const index =
      r0 && Object.hasOwn(r0.sensitivity, name) ? [sensitivityNote(r0.sensitivity[name]) + escapeMarkup(note)] : [];
    return [...plot, ...slider, ...index];
  }
  return plot;
}

function plotOf(name: string, model: Model, results: DocumentResults): string[] {
  const note = circumstances(results);
  const series = seriesOf(model).get(bareName(model, name));
  if (!series) return [];
  const shown = series.name === name ? series : { ...series, name, indices: [], elements: [name] };
  const curves = curvesOf(results, shown);
  if (!curves) return [];
  const plot = `![${escapeMarkup(name)} over time](${dataUri(plotSvg(curves, model.time.unit, INK[themeKind()], model.time.calendar))})`;
  const run = curves.isControlled ? ', under the optimal control' : '';
  const groups = curves.groups ? `${name} ${splitSeries(shown).detail}${run}` : '';
  return [groups + note ? `${plot}<br>${escapeMarkup(groups + note)}` : plot];
}
