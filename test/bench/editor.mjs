// node test/bench/editor.mjs
// Times, in a real VS Code with the packaged extension, from a slider's move and from a save to repainted plots.
// The national model shows R0 and the baseline first, and its optimum when that is solved: both are timed.
import os from 'node:os';
import { runNode, vsixFile } from '../../scripts/lib/project.mjs';
import { launch } from '../vscode/driver.mjs';
import { panelOf } from '../vscode/panel.mjs';
import { removeFolder } from '../vscode/profile.mjs';
import { createWorkspace } from '../vscode/workspace.mjs';

const TARGET_MS = { slider: 100, save: 250 };
/** The national model's slider, against that of tb-two-age. */
const TARGET_RATIO = 2;
const WARM_UP = 5;
const REPEATS = 21;
/** Lets the editor finish with one change before the next is timed. */
const REST_MS = 400;

/** Runs in the panel: leaves a promise of the time at which plots that have changed are next on the screen. */
function awaitRepaint(main, isPreviewEnough) {
  const drawn = () => Array.from(main.querySelectorAll('.mark-line path'), (path) => path.getAttribute('d')).join();
  const before = drawn();
  window.repainted = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if ((!isPreviewEnough && main.ariaBusy !== 'false') || drawn() === before) return;
      observer.disconnect();
      // A task queued from an animation frame runs after that frame is painted.
      requestAnimationFrame(() => setTimeout(() => resolve(Date.now())));
    });
    observer.observe(main, { attributeFilter: isPreviewEnough ? ['d'] : ['aria-busy'], subtree: isPreviewEnough });
  });
}

/** `change` returns the time at which the user acted. Each repeat has a value of its own, so no result is reused. */
async function measure({ page }, panel, change, isPreviewEnough = false) {
  const times = [];
  for (let repeat = 0; repeat < WARM_UP + REPEATS; repeat++) {
    await panel.settled();
    await page.waitForTimeout(REST_MS);
    await panel.find('main').evaluate(awaitRepaint, isPreviewEnough);
    const start = await change(repeat);
    times.push((await panel.find('main').evaluate(() => window.repainted)) - start);
  }
  return times.slice(WARM_UP).sort((a, b) => a - b);
}

const moveSlider = (panel, name, first, step) => (repeat) =>
  panel.slider(name).evaluate(
    (slider, position) => {
      const start = Date.now();
      slider.value = position;
      slider.dispatchEvent(new Event('input'));
      return start;
    },
    first + step * repeat,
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

function report(name, times, target) {
  const [median, slowest] = [times[(times.length - 1) / 2], times.at(-1)];
  const verdict = target === undefined ? '' : ` (target ${target}: ${median < target ? 'met' : 'MISSED'})`;
  console.log(`${name} to repainted plots: median ${median} ms, fastest ${times[0]}, slowest ${slowest}${verdict}`);
  return median;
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
  report('save', await measure(app, panel, editAndSave(app)), TARGET_MS.save);
  await panel.openSliders();
  const usual = report('slider', await measure(app, panel, moveSlider(panel, 'beta_A', 60, 3)), TARGET_MS.slider);

  await panel.focusEditor();
  await app.open('national.epi.json');
  await panel.lines('control-v');
  await panel.settled();
  await panel.lines('total-S');
  console.log('national');
  report('slider', await measure(app, panel, moveSlider(panel, 'beta', 85, 1), true), TARGET_RATIO * usual);
  report('slider, with the optimum,', await measure(app, panel, moveSlider(panel, 'sigma', 85, 1)));
} finally {
  await app.close();
  removeFolder(workspace);
}
