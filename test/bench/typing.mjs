// Types into a model of 200 compartments in a real VS Code, and into the same text as a plain JSON file.
// Prints the time from each key to the next painted frame, and from the last key to its squiggle.
import { root } from '../../scripts/lib/project.mjs';
import { launch } from '../vscode/driver.mjs';
import { removeFolder } from '../vscode/profile.mjs';
import { createWorkspace } from '../vscode/workspace.mjs';

const GROUPS = 50;
const ROUNDS = 6;
const KEY_GAP_MS = 90;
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

/** Types at the end of the first equation, and takes it out again. */
async function typeRound({ page, open }, file) {
  const { keyboard } = page;
  await open(file);
  await page.locator('.editor-instance .view-line', { hasText: '"S1"' }).first().click();
  for (const key of ['End', 'ArrowLeft', 'ArrowLeft']) await keyboard.press(key);
  await page.waitForTimeout(1500);
  await page.evaluate(() => (window.keyLatencies.length = 0));
  await keyboard.type(TYPED, { delay: KEY_GAP_MS });
  const typed = performance.now();
  if (file.endsWith('.epi.json')) await page.waitForFunction(() => document.querySelector('.squiggly-error'));
  const squiggle = performance.now() - typed + KEY_GAP_MS;
  const keys = await page.evaluate(() => window.keyLatencies);
  for (let i = 0; i < TYPED.length; i++) await keyboard.press('Backspace');
  return { keys, squiggle };
}

const files = { 'plain.json': largeModel(), 'large.epi.json': largeModel() };
const workspace = createWorkspace(files);
const app = await launch({ workspace, extension: root, file: 'large.epi.json' });
try {
  await app.page.locator('.statusbar-item', { hasText: 'R₀ =' }).waitFor({ timeout: 120_000 });
  await app.page.evaluate(recordKeys);
  const rounds = new Map(Object.keys(files).map((file) => [file, []]));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [file, results] of rounds) results.push(await typeRound(app, file));
  }
  const [plain, model] = [...rounds.values()].map((results) => results.flatMap(({ keys }) => keys));
  for (const [name, share] of Object.entries({ median: 0.5, '95th percentile': 0.95 })) {
    const [without, within] = [quantile(plain, share), quantile(model, share)];
    const ratio = (within / without).toFixed(2);
    console.log(`Key to frame, ${name}: ${within.toFixed(1)} ms, ${ratio} times plain JSON's ${without.toFixed(1)} ms`);
  }
  const squiggles = rounds.get('large.epi.json').map(({ squiggle }) => squiggle);
  console.log(`Last key to squiggle, median: ${quantile(squiggles, 0.5).toFixed(0)} ms`);
} finally {
  await app.close();
  removeFolder(workspace);
}
