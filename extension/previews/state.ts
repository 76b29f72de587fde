import * as vscode from 'vscode';
import type { DocumentResults, ResultsService } from '../services';

export const SETTINGS = 'episweep.previews';
export const PREVIEWS = ['sparklines', 'hoverPlots', 'codeLens', 'statusBar'] as const;

export const isEnabled = (preview: (typeof PREVIEWS)[number]): boolean =>
  vscode.workspace.getConfiguration(SETTINGS).get(preview, true);

/** The results of the document as it now stands, if there are any. */
export function currentResults(results: ResultsService, document: vscode.TextDocument): DocumentResults | undefined {
  const latest = results.get(document);
  return latest?.version === document.version ? latest : undefined;
}

export function themeKind(): 'light' | 'dark' {
  const { Light, HighContrastLight } = vscode.ColorThemeKind;
  return [Light, HighContrastLight].includes(vscode.window.activeColorTheme.kind) ? 'light' : 'dark';
}

/** In these places the editor would turn a user's "$(name)" into an icon. */
export const withoutIcons = (text: string): string => text.replaceAll('$(', '\\$(');
