import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { exportCommand } from '../../../core/cli/commands/export';
import { loadModel } from '../../../core/model/load';

const MODEL = JSON.stringify({
  time: { end: 1 },
  parameters: { k: 1 },
  compartments: { x: 1 },
  equations: { x: '-k*x' },
  fit: { data: 'results.csv', time: 't', observe: { x: { value: 'x' } }, estimate: ['k'] },
});
const DATA = 't,x\n0,1\n0.5,0.6\n1,0.37\n';

let folder;
const at = (name) => `${folder}${path.sep}${name}`;

function exportTo(out, to = 'csv') {
  const host = { readFile: (name) => fs.promises.readFile(at(name)), progress() {} };
  return exportCommand.run({
    file: at('m.epi.json'),
    model: loadModel(MODEL),
    options: {},
    flags: { to, out },
    host,
  });
}

beforeEach(() => {
  folder = fs.mkdtempSync(path.join(os.tmpdir(), 'episweep-export-'));
  fs.writeFileSync(at('m.epi.json'), MODEL);
  fs.writeFileSync(at('results.csv'), DATA);
});

afterEach(() => fs.rmSync(folder, { recursive: true }));

it('writes a file, replaces an earlier export, and names a script in a folder after the model', async () => {
  await exportTo(at('new/run.csv'));
  await exportTo(at('new/run.csv'));
  await exportTo(at('new'), 'matlab');
  expect(fs.readdirSync(at('new')).sort()).toEqual(['m.m', 'run.csv']);
  expect(fs.readFileSync(at('new/run.csv'), 'utf8')).toMatch(/^time,x\n0,1\n/);
});

it.each([
  ['the model', 'm.epi.json'],
  ['the data', 'results.csv'],
  ['the data by another spelling', './missing/../results.csv'],
  ['the data among the files of a folder', '.'],
  ['a hard link to the model', 'hard.csv', () => fs.linkSync(at('m.epi.json'), at('hard.csv'))],
  ['the data through a linked folder', 'linked/results.csv', () => fs.symlinkSync(folder, at('linked'), 'junction')],
  ['another model', 'other.EPI.json'],
])('never overwrites %s', async (_, out, prepare = () => {}) => {
  prepare();
  const before = fs.readdirSync(folder);
  await expect(exportTo(at(out))).rejects.toThrow('never overwrites');
  expect(fs.readdirSync(folder)).toEqual(before);
  expect([fs.readFileSync(at('m.epi.json'), 'utf8'), fs.readFileSync(at('results.csv'), 'utf8')]).toEqual([
    MODEL,
    DATA,
  ]);
});

it('does not put results where the data is still to come', async () => {
  fs.rmSync(at('results.csv'));
  await expect(exportTo(at('results.csv'))).rejects.toThrow("the model's data");
});

it('replaces a manuscript only while none of its files has been edited', { timeout: 60_000 }, async () => {
  await expect(exportTo(undefined, 'manuscript')).rejects.toThrow('needs a folder');
  await expect(exportTo(at('m.epi.json'), 'manuscript')).rejects.toThrow('is the model');
  await exportTo(at('paper'), 'manuscript');
  await exportTo(at('paper'), 'manuscript');

  fs.appendFileSync(at('paper/references.bib'), '@book{mine}');
  fs.rmSync(at('paper/main.tex'));
  await expect(exportTo(at('paper'), 'manuscript')).rejects.toThrow(/references\.bib" has been edited/);
  expect(fs.existsSync(at('paper/main.tex'))).toBe(false);

  fs.writeFileSync(at('paper/main.tex'), 'My introduction');
  await expect(exportTo(at('paper'), 'manuscript')).rejects.toThrow(/main\.tex" has been edited/);
  expect(fs.readFileSync(at('paper/main.tex'), 'utf8')).toBe('My introduction');
});
