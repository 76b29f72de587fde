import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

/** `page` names a script and a style sheet in dist/webview. */
export function loadPage(view: vscode.WebviewPanel, extension: vscode.Uri, page: 'main' | 'import'): void {
  const assets = vscode.Uri.joinPath(extension, 'dist', 'webview');
  view.iconPath = vscode.Uri.joinPath(extension, 'extension', 'media', 'icon.svg');
  view.webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [assets] };
  view.webview.html = pageHtml(view.webview, assets, page);
}

/** The page runs its own script and nothing else: no eval, no inline code, no network. */
function pageHtml(webview: vscode.Webview, assets: vscode.Uri, page: string): string {
  const nonce = randomBytes(16).toString('hex');
  const asset = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src ${webview.cspSource} 'nonce-${nonce}'`,
    `font-src ${webview.cspSource}`,
  ].join('; ');
  // The toolkit looks for "csp-nonce" when it adds its styles.
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="${policy}" />
    <meta property="csp-nonce" content="${nonce}" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <link rel="stylesheet" href="${asset(`${page}.css`)}" />
    <title>Episweep</title>
  </head>
  <body>
    <script nonce="${nonce}" src="${asset(`${page}.js`)}"></script>
  </body>
</html>`;
}
