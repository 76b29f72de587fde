import * as vscode from 'vscode';
import type { Summary } from '../../core/language/document';
import { escapeMarkup, hoverAt } from '../../core/language/hover';
import { formatNumber } from '../../core/text/format-number';
import { MODEL_FILES, readingOf } from '../language/editor';
import { rangeIn } from '../models/documents';
import type { DocumentResults, ResultsService } from '../services';
import { curvesOf, plottedNames } from './curves';
import { plotSvg } from './plot-svg';
import { currentResults, isEnabled, themeKind } from './state';
import { dataUri, INK } from './svg';
import { circumstances, sensitivityNote } from './wording';

export function registerHover(results: ResultsService): vscode.Disposable {
  return vscode.languages.registerHoverProvider(MODEL_FILES, {
    provideHover(document, position) {
      const hover = hoverAt(document.getText(), document.offsetAt(position));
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
  if (kind === 'parameter') {
    const { set, r0 } = results;
    const slider = Object.hasOwn(set, name) ? [`Its slider is at ${formatNumber(set[name])}.`] : [];
    const index =
      r0 && Object.hasOwn(r0.sensitivity, name) ? [sensitivityNote(r0.sensitivity[name]) + escapeMarkup(note)] : [];
    return [...slider, ...index];
  }
  const { model } = readingOf(document);
  const curves = model && isEnabled('hoverPlots') && curvesOf(results, name, plottedNames(model).indexOf(name));
  if (!curves) return [];
  const plot = `![${escapeMarkup(name)} over time](${dataUri(plotSvg(curves, model.time.unit, INK[themeKind()]))})`;
  return note ? [`${plot}<br>${escapeMarkup(note)}`] : [plot];
}
