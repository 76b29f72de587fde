import { parse } from 'jsonc-parser';
import { describe, expect, it } from 'vitest';
import { importModel } from '../../../core/import/import-model';

const tex = String.raw;
const fileOf = (source: string) =>
  parse(importModel(source, { from: 'latex' }).text ?? '') as Record<string, Record<string, unknown>>;

describe('habits in LaTeX', () => {
  it('moves the terms beside a derivative to the right', () => {
    expect(fileOf(tex`\[\frac{dN}{dt} + \mu N = \Lambda\]`).equations).toEqual({ N: 'Lambda - mu*N' });
  });

  it('takes no two stars for emphasis', () => {
    expect(fileOf(tex`\[\dot I = -\gamma^{*}I\] with $\gamma^*=0.25$`).parameters).toEqual({ gamma_star: 0.25 });
  });

  it('ends a row at a starred name', () => {
    const source = tex`\begin{align}\dot T^* &= -a T^* \\ \dot V &= b T^*\end{align}`;
    expect(fileOf(source).equations).toEqual({ T_star: '-a*T_star', V: 'b*T_star' });
  });

  it('reads a square as one, though the name with that subscript is declared', () => {
    expect(fileOf(tex`\[\dot I = -u^2 I\] with $u_2=0.25$`).equations).toEqual({ I: '-u^2*I' });
  });

  it('reads a value with a unit of siunitx', () => {
    expect(fileOf(tex`\[\dot I = -k I\] with $k=\SI{2e-3}{\per\day}$`).parameters).toEqual({ k: 0.002 });
  });

  it.each(['c', '(c_{ij})', 'C = [c_{ij}]'])('reads the matrix %s row by row', (left) => {
    const source = tex`\[\dot I_i = \sum_{j=1}^2 c_{ij} I_j\] with \[${left} = \begin{pmatrix}1 & 2\\ 3 & 4\end{pmatrix}.\]`;
    expect(fileOf(source).parameters).toEqual({
      'c[i,j]': [
        [1, 2],
        [3, 4],
      ],
    });
  });
});
