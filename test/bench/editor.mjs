// node test/bench/editor.mjs
// Times, in a real VS Code with the packaged extension, from a slider's move and from a save to repainted plots.
import os from 'node:os';
import { runNode, vsixFile } from '../../scripts/lib/project.mjs';
import { launch } from '../vscode/driver.mjs';
import { panelOf } from '../vscode/panel.mjs';
import { removeFolder } from '../vscode/profile.mjs';
import { createWorkspace } from '../vscode/workspace.mjs';

const TARGET_MS = { slider: 100, save: 250 };
const WARM_UP = 5;
const REPEATS = 21;
/** Lets the editor finish with one change before the next is timed. */
const REST_MS = 400;

/** Runs in the panel: leaves a promise of the time at which plots that have changed are next on the screen. */
function awaitRepaint(main) {
  const drawn = () => Array.from(main.querySelectorAll('.mark-line path'), (path) => path.getAttribute('d')).join();
  const before = drawn();
  window.repainted = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (main.ariaBusy !== 'false' || drawn() === before) return;
      observer.disconnect();
      // A task queued from an animation frame runs after that frame is painted.
      requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
    });
    observer.observe(main, { attributeFilter: ['aria-busy'] });
  });
}

/** `change` returns the time at which the user acted. Each repeat has a value of its own, so no result is reused. */
async function measure({ page }, panel, change) {
  const times = [];
  for (let repeat = 0; repeat < WARM_UP + REPEATS; repeat++) {
    await page.waitForTimeout(REST_MS);
    await panel.find('main').evaluate(awaitRepaint);
    const start = await change(repeat);
    times.push((await panel.find('main').evaluate(() => window.repainted)) - start);
  }
  return times.slice(WARM_UP).sort((a, b) => a - b);
}

const moveSlider = (panel) => (repeat) =>
  panel.slider('beta_A').evaluate(
    (slider, position) => {
      const start = Date.now();
      slider.value = position;
      slider.dispatchEvent(new Event('input'));
      return start;
    },
    60 + 3 * repeat,
  );

/** Saves straight after typing, before the previews have solved the new text. */
const editAndSave =
  ({ page }) =>
  async (repeat) => {
    for (let digit = 0; digit < 2; digit++) await page.keyboard.press('Shift+ArrowLeft');
    await page.keyboard.insertText(String(11 + repeat));
    await page.waitForTimeout(REST_MS / 2);
    await page.keyboard.press('ControlOrMeta+s');
    return page.evaluate(() => window.lastKeyTime);
  };

function report(name, times) {
  const [median, slowest] = [times[(times.length - 1) / 2], times.at(-1)];
  const verdict = median < TARGET_MS[name] ? 'met' : 'MISSED';
  console.log(
    `${name} to repainted plots: median ${median} ms, fastest ${times[0]}, slowest ${slowest} (target ${TARGET_MS[name]}: ${verdict})`,
  );
}

runNode(['scripts/package.mjs', '--no-types'], { stdio: 'pipe' });
const workspace = createWorkspace();
const app = await launch({ workspace, vsix: vsixFile, file: 'tb-two-age.epi.json' });
try {
  const panel = panelOf(app);
  await app.command('Episweep: Open Panel');
  await panel.settled();
  await panel.lines('control-u1');
  await app.page.evaluate(() => addEventListener('keydown', () => (window.lastKeyTime = Date.now()), true));
  await panel.replace(': 0.02,', ': 0.0210,');
  await app.page.keyboard.press('ArrowLeft');
  console.log(
    `tb-two-age, ${REPEATS} changes each; ${os.availableParallelism()} cores, load ${os.loadavg()[0].toFixed(1)}`,
  );
  report('save', await measure(app, panel, editAndSave(app)));
  await panel.openSliders();
  report('slider', await measure(app, panel, moveSlider(panel)));
} finally {
  await app.close();
  removeFolder(workspace);
}
