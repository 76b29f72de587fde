import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { check, loadModel, r0 } from '../../core/index';
import { DATA_LIMITS, LIMITS } from '../../core/limits';
import manifest from '../../package.json';

const read = (file) => fs.readFileSync(file, 'utf8');
const filesIn = (folder, ending) =>
  fs.readdirSync(folder, { recursive: true }).flatMap((name) => (name.endsWith(ending) ? path.join(folder, name) : []));
const PAGES = ['README.md', ...filesIn('docs', '.md')];
const blocksOf = (page, language) =>
  Array.from(read(page).matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g')), (match) => match[1]);
const headingsOf = (page, level = '#+') =>
  Array.from(read(page).matchAll(new RegExp(`^${level} (.+)$`, 'gm')), (match) => match[1]);
const modelsOf = (page) => blocksOf(page, 'jsonc?').filter((block) => /^{[^]*"compartments"[^]*}\n$/.test(block));

const [TUTORIAL_MODEL] = modelsOf('docs/tutorial.md');
const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-manual-'));
fs.cpSync('examples', path.join(folder, 'examples'), { recursive: true });
fs.writeFileSync(path.join(folder, 'latent.epi.json'), TUTORIAL_MODEL);
afterAll(() => fs.rmSync(folder, { recursive: true }));
const node = (args, cwd) => spawnSync(process.execPath, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
const episweep = (...args) => node([path.resolve('dist/cli.js'), ...args], folder);

test.each(PAGES.flatMap((page) => modelsOf(page).map((model) => [page, model])))(
  'a model in %s is sound',
  (_, text) => {
    expect(check(loadModel(text)).diagnostics).toEqual([]);
  },
);

const commands = PAGES.flatMap((page) =>
  blocksOf(page, 'sh').flatMap((block) => block.match(/^episweep [^#\n]*/gm) ?? []),
);

test.each(commands)('%s', (line) => {
  const args = Array.from(line.matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g), (match) => match[1] ?? match[2] ?? match[3]);
  const { status, stderr } = episweep(...args.slice(1));
  // The papers' printed claims are there to be found false.
  expect(status, stderr).toBe(line.includes('examples/claims/') ? 1 : 0);
});

test("the library's example runs", () => {
  const { stdout, stderr } = node(['--input-type=module', '--eval', blocksOf('docs/command-line.md', 'js')[0]]);
  expect(stdout, stderr).toMatch(/beta_A.*\n\d+\.\d+\n$/);
});

test("the tutorial's R0 and its false claim", () => {
  expect(r0(loadModel(TUTORIAL_MODEL)).r0).toBeCloseTo((3.06 * 0.38) / (0.4 * 1.02), 10);
  const claimed = TUTORIAL_MODEL.replace('{', `{${blocksOf('docs/tutorial.md', 'jsonc')[1]}`);
  const [{ fix }] = check(loadModel(claimed)).diagnostics;
  const mended = claimed.slice(0, fix.range.start) + fix.text + claimed.slice(fix.range.end);
  expect([claimed, mended].map((text) => check(loadModel(text)).claims[0].holds)).toEqual([false, true]);
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, '')
      .replaceAll(' ', '-');
  const broken = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)).filter(
    ([, file, anchor]) => {
      const target = file ? path.join(path.dirname(page), file) : page;
      return !fs.existsSync(target) || (anchor && !headingsOf(target).map(anchorOf).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

describe('nothing is left out', () => {
  test('diagnostic codes', () => {
    const source = filesIn('core/diagnostics/catalogue', '.ts').map(read).join('\n');
    const codes = Array.from(
      source.matchAll(/(?:(?:error|warning|info)\(\s*|^(?:export )?const [A-Z_]+ = )'([a-z\d-]+)'/gm),
      (match) => match[1],
    );
    expect(headingsOf('docs/errors.md', '###').sort()).toEqual([...new Set(codes)].sort());
  });

  test('commands and flags', () => {
    const page = read('docs/command-line.md');
    const names = episweep('--help').stdout.match(/(?<=^ {2})[a-z\d-]+(?= \[options\])/gm);
    const flags = names.flatMap((name) => episweep('help', name).stdout.match(/(?<=^ {2})--[a-z-]+/gm));
    expect([...names, ...flags].filter((word) => !new RegExp(`\`${word}[\` ]`).test(page))).toEqual([]);
  });

  test('palette commands and settings', () => {
    const { commands: palette, configuration } = manifest.contributes;
    const ids = [
      ...palette.map(({ command }) => command.replace(/show\..*/, 'show.')),
      ...Object.keys(configuration.properties),
    ];
    const manual = PAGES.map(read).join('\n');
    expect(ids.filter((id) => !manual.includes(id))).toEqual([]);
  });

  test('limits', () => {
    const figures = [LIMITS, DATA_LIMITS].flatMap(Object.values).map((limit) => limit.toLocaleString('en'));
    const stated = read('docs/limits.md').match(/\d[\d,]*\d/g);
    expect(figures.filter((figure) => !stated.includes(figure))).toEqual([]);
  });
});
