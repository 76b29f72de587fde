// node scripts/screenshots.mjs
// Writes docs/images/ from a real VS Code with the packaged extension installed.
import fs from 'node:fs';
import path from 'node:path';
import { launch } from '../test/vscode/driver.mjs';
import { panelOf } from '../test/vscode/panel.mjs';
import { removeFolder } from '../test/vscode/profile.mjs';
import { createWorkspace } from '../test/vscode/workspace.mjs';
import { inRoot, main, runNode, vsixFile } from './lib/project.mjs';

const SETTINGS = {
  'workbench.activityBar.location': 'hidden',
  'editor.minimap.enabled': false,
  'editor.stickyScroll.enabled': false,
  'editor.renderLineHighlight': 'none',
  'editor.fontSize': 12,
  'breadcrumbs.enabled': false,
};
/** Time for the previews to be drawn and for scroll bars to fade. */
const CALM_MS = 2500;

const PAPER = String.raw`\section{A model with waning immunity}
% The values are made up.
\begin{align}
  \dot S &= \Lambda - \beta SI/N - \mu S + \frac{R}{2\tau} \\
  \dot E &= \beta SI/N - (\sigma + \mu) E \\
  \dot I &= \sigma E - (\gamma + \mu) I \\
  \dot R &= \gamma I - \mu R - R/2\tau
\end{align}
where $N = S + E + I + R$. We take $\Lambda = 20$, $\mu = 0.002$,
$\beta = 0.5$, $\sigma = 0.2$, $\gamma = 0.2$ and $\tau = 90$, and start
from $S(0) = 9990$, $E(0) = 0$, $I(0) = 10$ and $R(0) = 0$.
`;

async function shoot({ page }, name, selector) {
  await page.mouse.move(0, 0);
  await page.waitForTimeout(CALM_MS);
  const file = inRoot('docs/images', `${name}.png`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  await page.screenshot({ path: file, clip: await page.locator(selector).first().boundingBox() });
  console.log(`Wrote ${file}`);
}

async function takeAll(app) {
  const panel = panelOf(app);
  await app.command('View: Toggle Primary Side Bar Visibility');
  await app.command('Episweep: Open Panel');
  await panel.settled();
  await panel.openSliders();
  await panel.find('.drawer .toggle').click();
  await panel.focusEditor();
  await app.page.keyboard.press('ControlOrMeta+End');
  await shoot(app, 'editor', '.part.editor');

  await panel.button('Pin').click();
  await panel.setValue('c2', 700);
  await panel.settled();
  await shoot(app, 'sliders', 'iframe.webview.ready');

  await panel.find('.drawer .toggle').click();
  await panel.openTab('diagram');
  await shoot(app, 'diagram', 'iframe.webview.ready');

  await panel.focusEditor();
  await app.open('sir.epi.json');
  await app.command('Episweep: Fit to Data...');
  await app.page.locator('.quick-input-list').getByText('boarding-school.csv').click();
  await panel.find('.setup .chart svg').waitFor();
  await shoot(app, 'fit-to-data', 'iframe.webview.ready');

  await panel.focusEditor();
  await app.open('school-outbreak.epi.json');
  await app.command('Episweep: Show Stochastic Runs');
  await panel.lines('runs');
  await panel.settled();
  await shoot(app, 'stochastic', 'iframe.webview.ready');

  await app.command('View: Close All Editors');
  await app.open('paper.tex');
  await app.page.keyboard.press('ControlOrMeta+a');
  await app.command('Episweep: New Model from Equations...');
  await panel.find('main[aria-busy=false] .headline').waitFor();
  await shoot(app, 'import', '.part.editor');
}

await main(async () => {
  runNode(['scripts/package.mjs', '--no-types']);
  const workspace = createWorkspace({ 'paper.tex': PAPER });
  const viewport = { width: 1500, height: 900 };
  const app = await launch({ workspace, vsix: vsixFile, file: 'tb-two-age.epi.json', settings: SETTINGS, viewport });
  try {
    await takeAll(app);
  } finally {
    await app.close();
    removeFolder(workspace);
  }
});
