import katex from 'katex';
import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { latexName } from '../../../core/expression/latex-names';
import { loadModel } from '../../../core/model/load';
import { derivationFor } from '../../../core/report/views/derivation';
import { BESIDE_EXAMPLES } from '../../fixtures/examples';

const flat = (blocks) => blocks.flatMap((block) => (block.kind === 'section' ? flat(block.blocks) : block));
const render = (text, options = {}, choices = {}) =>
  derivationFor('panel').render(loadModel(text, BESIDE_EXAMPLES), { options, choices });
const blocksOf = (file, options) => flat(render(JSON.stringify(file), options).blocks);
const latexOf = (file, id) => blocksOf(file).find((block) => block.id === id).latex;
const proseOf = (file, options) =>
  blocksOf(file, options)
    .map(({ text }) => text)
    .join('\n');

const decay = (changes) => ({
  time: { end: 1 },
  parameters: { c: 1 },
  compartments: { x: 1 },
  equations: { x: '-u*x' },
  controls: { u: { cost: 'c*u^2' } },
  objective: { running: 'x' },
  ...changes,
});

const FILES = ['examples', 'test/fixtures/publishing'].flatMap((folder) =>
  fs.readdirSync(folder).flatMap((name) => (name.endsWith('.epi.json') ? `${folder}/${name}` : [])),
);

describe('the derivation', () => {
  it.each(FILES)('of %s is LaTeX that KaTeX accepts, in blocks with distinct ids', (file) => {
    const equations = flat(render(fs.readFileSync(file)).blocks).filter(({ kind }) => kind === 'equation');
    for (const { latex } of equations)
      expect(() => katex.renderToString(latex, { displayMode: true, strict: false })).not.toThrow();
    expect(new Set(equations.map(({ id }) => id)).size).toBe(equations.length);
  });

  it('clips a law to its bounds', () => {
    expect(latexOf(decay(), 'control-u')).toContain(
      String.raw`u^{*} &= \min\left\{1,\, \max\left\{0,\, \frac{x \lambda_{x}}{2 c}\right\}\right\}`,
    );
  });

  it('breaks a long sum before its signs', () => {
    const equations = { x: `-u*x${Array.from({ length: 30 }, (_, k) => ` - c*x^${k + 2}`).join('')}` };
    const lines = latexOf(decay({ equations }), 'system').split('\\\\');
    expect(lines.length).toBeGreaterThan(3);
    for (const line of lines.slice(1)) expect(line).toMatch(/^\s*&\\quad \{\}- /);
  });

  it("leaves the user's lambda and H to the user", () => {
    const file = decay({ parameters: { c: 1, lambda_x: 1, H: 2 }, equations: { x: 'H - lambda_x*u*x' } });
    expect(latexOf(file, 'hamiltonian')).toMatch(/\\mathcal\{H\} &= .*\\psi_\{x\} \(H - \\lambda_\{x\} u x\)/s);
  });

  it('tells apart names that would be set alike', () => {
    const file = decay({ parameters: { c: 1, b1: 1, b_1: 2 }, equations: { x: 'b1 - b_1*u' } });
    expect(latexOf(file, 'system')).toContain(String.raw`b_{1} - \mathtt{b\_1}`);
  });

  it('gives no clipped law where its zero is a maximum', () => {
    expect(proseOf(decay(), { set: { c: -1 } })).toMatch(/is no minimum/);
    expect(proseOf(decay(), { set: { c: -1 } })).not.toContain('u* = min');
  });

  it('says which controls must be found together, and which a strategy holds', () => {
    const file = decay({
      equations: { x: '-u*v*x' },
      controls: { u: { cost: 'u^2' }, v: { cost: 'v^2', baseline: 1 } },
      strategies: { one: { controls: ['u'] } },
    });
    expect(proseOf(file)).toContain('holds v too');
    expect(proseOf(file, { strategy: 'one' })).toContain('Held constant: v = 1.');
  });

  it('shows a large model a page at a time', () => {
    const names = Array.from({ length: 70 }, (_, k) => `x${k}`);
    const each = (value) => Object.fromEntries(names.map((name) => [name, value(name)]));
    const text = JSON.stringify(
      decay({ compartments: each(() => 1), equations: each((name) => `-u*${name}`), objective: { running: 'x0' } }),
    );
    const { inputs, blocks } = render(text, {}, { compartments: '61 to 70' });
    expect(inputs[0].choices).toEqual(['1 to 60', '61 to 70']);
    expect(flat(blocks).find(({ id }) => id === 'adjoints').text).toContain('d adjoint(x69)/dt = u*adjoint(x69)');
  });
});

it.each([
  ['beta_A', String.raw`\beta_{A}`],
  ['Lambda', String.raw`\Lambda`],
  ['β₁', String.raw`\beta_{1}`],
  ['beta_star', String.raw`\beta^{*}`],
  ['S_h_bar', String.raw`\bar{S}_{h}`],
  ['Sh', String.raw`S_{h}`],
  ['dI', String.raw`d_{I}`],
  ['muh1', String.raw`\mu_{h,1}`],
  ['betahv', String.raw`\beta_{\mathrm{hv}}`],
  ['βH', String.raw`\beta_{H}`],
  ['Pi', String.raw`\Pi`],
  ['mute', String.raw`\mathit{mute}`],
  ['LT', String.raw`\mathit{LT}`],
  ['N_max', String.raw`N_{\mathrm{max}}`],
  ['感染', String.raw`\mathit{\text{感染}}`],
])('sets the name %s', (name, latex) => {
  expect(latexName(name)).toBe(latex);
});
