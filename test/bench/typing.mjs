// Types into a model of 200 compartments in a real VS Code, and into the same text as a plain JSON file.
// Prints the time from each key to the next painted frame, the window's CPU time for a key, and the time to a squiggle.
// Run `npm run build` first.
import { root } from '../../scripts/lib/project.mjs';
import { launch } from '../vscode/driver.mjs';
import { removeFolder } from '../vscode/profile.mjs';
import { createWorkspace } from '../vscode/workspace.mjs';

const GROUPS = 50;
const ROUNDS = 6;
const KEY_GAP_MS = 90;
const SETTLING_MS = 1500;
/** Each stage of it is valid or not by turns, as when a user types. */
const TYPED = '*(1 + 0*gamma)*zz';

/** SEIR in groups that all meet, with ageing from each to the next. */
function largeModel() {
  const groups = Array.from({ length: GROUPS }, (_, i) => i + 1);
  const each = (entries) => Object.fromEntries(groups.flatMap((i) => Object.entries(entries(i))));
  const turnover = (letter, i) => `${i > 1 ? ` + a*${letter}${i - 1}` : ''} - (mu + a)*${letter}${i}`;
  const sections = {
    time: { end: 100 },
    equations: each((i) => ({
      [`S${i}`]: `Lambda - b${i}*force*S${i}${turnover('S', i)}`,
      [`E${i}`]: `b${i}*force*S${i} - sigma*E${i}${turnover('E', i)}`,
      [`I${i}`]: `sigma*E${i} - gamma*I${i}${turnover('I', i)}`,
      [`R${i}`]: `gamma*I${i}${turnover('R', i)}`,
    })),
    parameters: {
      Lambda: 1,
      mu: 0.001,
      a: 0.003,
      sigma: 0.2,
      gamma: 0.1,
      ...each((i) => ({ [`b${i}`]: 0.2 + i / 200 })),
    },
    compartments: each((i) => ({
      [`S${i}`]: 1000,
      [`E${i}`]: { initial: 0, infected: true },
      [`I${i}`]: { initial: 1, infected: true },
      [`R${i}`]: 0,
    })),
    definitions: {
      N: groups.map((i) => `S${i} + E${i} + I${i} + R${i}`).join(' + '),
      force: `(${groups.map((i) => `I${i}`).join(' + ')})/N`,
    },
  };
  return JSON.stringify(sections, null, 2);
}

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

function recordKeys() {
  window.keyLatencies = [];
  const record = ({ timeStamp }) =>
    requestAnimationFrame(() => setTimeout(() => window.keyLatencies.push(performance.now() - timeStamp)));
  window.addEventListener('keydown', record, true);
}

/** Milliseconds of CPU time that the window's thread has used, which other load on the machine does not inflate. */
async function threadClock(page) {
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  return async () => {
    const { metrics } = await session.send('Performance.getMetrics');
    return 1000 * metrics.find(({ name }) => name === 'TaskDuration').value;
  };
}

/** Types at the end of the first equation, and takes it out again. */
async function typeRound({ page, open }, file, clock) {
  const { keyboard } = page;
  await open(file);
  await page.locator('.editor-instance .view-line', { hasText: '"S1"' }).first().click();
  for (const key of ['End', 'ArrowLeft', 'ArrowLeft']) await keyboard.press(key);
  await page.waitForTimeout(SETTLING_MS);
  await page.evaluate(() => (window.keyLatencies.length = 0));
  const before = await clock();
  await keyboard.type(TYPED, { delay: KEY_GAP_MS });
  const cpu = ((await clock()) - before) / TYPED.length;
  const keys = await page.evaluate(() => window.keyLatencies);
  await keyboard.press('Escape');
  for (let i = 0; i < TYPED.length; i++) await keyboard.press('Backspace');
  return { keys, cpu };
}

async function timeToSquiggle({ page }) {
  const isUnderlined = (wanted) => Boolean(document.querySelector('.squiggly-error')) === wanted;
  await page.waitForFunction(isUnderlined, false);
  const start = performance.now();
  await page.keyboard.press('z');
  await page.waitForFunction(isUnderlined, true);
  const elapsed = performance.now() - start;
  await page.keyboard.press('Backspace');
  return elapsed;
}

function compare(title, [plain, model], share) {
  const [without, within] = [quantile(plain, share), quantile(model, share)];
  console.log(
    `${title}: ${within.toFixed(1)} ms, ${(within / without).toFixed(2)} times plain JSON's ${without.toFixed(1)} ms`,
  );
}

const files = { 'plain.json': largeModel(), 'large.epi.json': largeModel() };
const workspace = createWorkspace(files);
const app = await launch({ workspace, extension: root, file: 'large.epi.json' });
try {
  await app.page.locator('.statusbar-item', { hasText: 'R₀ =' }).waitFor({ timeout: 120_000 });
  await app.page.evaluate(recordKeys);
  const clock = await threadClock(app.page);
  const rounds = new Map(Object.keys(files).map((file) => [file, []]));
  const squiggles = [];
  for (let round = 0; round < ROUNDS; round++) {
    for (const [file, results] of rounds) results.push(await typeRound(app, file, clock));
    squiggles.push(await timeToSquiggle(app));
  }
  const measured = (key) => [...rounds.values()].map((results) => results.flatMap((result) => result[key]));
  compare('Key to frame, median', measured('keys'), 0.5);
  compare('Key to frame, 95th percentile', measured('keys'), 0.95);
  compare("Window's CPU time for a key, median", measured('cpu'), 0.5);
  console.log(`Key to squiggle, median: ${quantile(squiggles, 0.5).toFixed(0)} ms`);
} finally {
  await app.close();
  removeFolder(workspace);
}
