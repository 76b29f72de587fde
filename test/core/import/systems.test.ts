import { parse } from 'jsonc-parser';
import { describe, expect, it } from 'vitest';
import { importModel } from '../../../core/import/import-model';
import { UsageError } from '../../../core/diagnostics/errors';

const tex = String.raw;
const align = (...lines: string[]) => `\\begin{align}\n${lines.join(' \\\\\n')}\n\\end{align}\n`;
const PROSE = `\n${'Some words stand between the formulas here. '.repeat(40)}\n\n`;
const SIR = align(tex`\dot S = -\beta SI/N`, tex`\dot I = \beta SI/N - \gamma I`, tex`\dot R = \gamma I`);
const RATES = tex`We take $\beta = 0.5$, $\gamma = 0.2$ and $N = 1000$. `;
const STARTS = 'At first $S(0) = 990$, $I(0) = 10$ and $R(0) = 0$.\n';
const CONTROLLED = align(
  tex`\dot S = -(1 - u_1)\beta SI/N`,
  tex`\dot I = (1 - u_1)\beta SI/N - (\gamma + u_2) I`,
  tex`\dot R = (\gamma + u_2) I`,
);

function imported(source: string, system?: number) {
  const result = importModel(source, { system });
  const file = parse(result.text) as Record<string, Record<string, unknown>>;
  const doubts = result.diagnostics.filter(({ severity }) => severity !== 'info');
  return { ...result, file, doubts: doubts.map(({ code, message }) => `${code}: ${message}`) };
}

const containing = (...parts: string[]) => parts.map((part) => expect.stringContaining(part) as string);

describe('the systems of a text', () => {
  it('offers no total, Lyapunov function, adjoint system or repeat', () => {
    const { systems, doubts } = imported(
      SIR +
        RATES +
        STARTS +
        tex`Recall that $$\dot I = \beta SI/N - \gamma I.$$` +
        PROSE +
        tex`The Lyapunov function has $$\dot V = (\beta S/N - \gamma) I.$$` +
        PROSE +
        align(tex`\dot\lambda_1 = (\lambda_1 - \lambda_2)\beta I/N`, tex`\dot\lambda_2 = \gamma\lambda_2 - 1`) +
        PROSE +
        SIR,
    );
    expect(systems?.map(({ compartments }) => compartments)).toEqual([['S', 'I', 'R']]);
    expect(doubts).toEqual([]);
  });

  it('joins what prose has split', () => {
    const { systems } = imported(
      tex`Hosts follow $$\dot H = a V (1 - H) - r H$$ while the mosquitoes, who bite them, follow $$\dot V = b H (1 - V) - m V.$$`,
    );
    expect(systems?.map(({ compartments }) => compartments)).toEqual([['H', 'V']]);
  });

  it('takes the controlled system, and gives each control its cost', () => {
    const source =
      SIR +
      PROSE +
      CONTROLLED +
      tex`with $0 \le u_i \le 0.9$. We minimise $$J = \int_0^{30} \left(A I + \frac{1}{2}(4 u_1^2 + 6 u_2^2)\right) dt$$ where $A = 3$. ` +
      RATES +
      STARTS;
    const { file, system, doubts } = imported(source);
    expect(system).toBe(2);
    expect(doubts).toEqual(containing('several-systems'));
    expect(file.controls).toEqual({
      u_1: { min: 0, max: 0.9, cost: '1/2*4*u_1^2' },
      u_2: { min: 0, max: 0.9, cost: '1/2*6*u_2^2' },
    });
    expect([file.objective, file.time]).toEqual([{ running: 'A*I' }, { end: 30 }]);
    expect(imported(source, 1).file.controls).toBeUndefined();
    expect(() => imported(source, 3)).toThrow(UsageError);
  });

  it('writes out a function, and finds bounds in a set and in a chain', () => {
    const { file } = imported(
      align(tex`\dot S = -f(S, I) - u S`, tex`\dot I = f(S, I) - v I`) +
        tex`where $f(S, I) = 2 S I$. Maximise $$\max J(u, v) = \int_0^5 (S - u^2 - v^2) dt$$ on ` +
        tex`$U = \{ u : 0 \le u \le 0.3 \}$, with $0 \le a \le v \le b$, $a = 0.1$ and $b = 0.7$.`,
    );
    expect(file.equations.S).toBe('-2*S*I - u*S');
    expect(file.controls).toEqual({ u: { min: 0, max: 0.3, cost: 'u^2' }, v: { min: 'a', max: 'b', cost: 'v^2' } });
    expect(file.objective).toEqual({ running: 'S', maximize: true });
  });

  it('points at a left side with the wrong name', () => {
    const { file, doubts } = imported(SIR + PROSE + CONTROLLED.replace('dot I', 'dot E') + RATES + STARTS, 2);
    expect(Object.keys(file.equations)).toEqual(['S', 'I', 'R']);
    expect(doubts).toEqual(expect.arrayContaining(containing('derivative of "E"')));
  });

  it('says so where there is none', () => {
    expect(imported('Only words, and x = 3.').doubts).toEqual(containing('no-system'));
  });
});

describe('the values of an imported system', () => {
  it('prefers a list of values to a special case, and names the other', () => {
    const { file, doubts } = imported(`${SIR}Suppose that $\\gamma = 0$.\n${PROSE}${RATES}${STARTS}`);
    expect(file.parameters).toEqual({ beta: 0.5, gamma: 0.2, N: 1000 });
    expect(doubts).toEqual(containing('also gives 0 (line 6)'));
  });

  it('starts from the number of a total that is also a sum', () => {
    const { file, doubts } = imported(`${SIR}where $N = S + I + R$. ${RATES}${STARTS.replace('990', 'N - 10')}`);
    expect([file.definitions.N, file.compartments.S]).toEqual(['S + I + R', '1000 - 10']);
    expect(doubts).toEqual(containing('also gives 1000'));
  });

  it.each([tex`\mathcal{R}_0 = 2.5`, tex`R_0 = \beta/\gamma`])('does not start R at %s', (statement) => {
    const { file, doubts } = imported(`${SIR}${RATES}Then $S_0 = 990$, $I_0 = 10$ and $${statement}$.`);
    expect([file.compartments.S, file.compartments.R]).toEqual([990, 1]);
    expect(doubts).toEqual(containing('no initial value for "R"'));
  });

  it('sums a total that is given in words, and skips the conditions of an equilibrium', () => {
    const { file, doubts } = imported(
      tex`${SIR}where $N$ is the total population. Let $\dot S = 0$, $\dot I = 0$. Take $\beta = 2$, $\gamma = 1$. ${STARTS}`,
    );
    expect(file.definitions).toEqual({ N: 'S + I + R' });
    expect(doubts).toEqual(containing('is called a total'));
  });

  it('doubts a start that looks like an equilibrium', () => {
    const { doubts } = imported(`${SIR}${RATES}Here $S_0 = \\gamma N/\\beta$. Also $I(0) = 1$, $R(0) = 0$.`);
    expect(doubts).toEqual(containing('not an equilibrium'));
  });

  it('suggests an unused name for one without a value', () => {
    const { file, doubts } = imported(SIR + RATES.replace('gamma', 'Gamma') + STARTS);
    expect(file.parameters.gamma).toBe(1);
    expect(doubts).toEqual(containing('Did you mean "Gamma"?'));
  });

  it('points at a transfer that does not arrive as it left', () => {
    const { diagnostics } = imported(SIR.replace(tex`R = \gamma I`, tex`R = \gamma S`) + RATES + STARTS);
    expect(diagnostics.filter(({ severity }) => severity === 'warning').map(({ line }) => line)).toContain(4);
  });
});

describe('the indices of an imported system', () => {
  const GROUPS = align(
    tex`\dot S_i = -S_i \sum_{j=1}^n \beta_{ij} I_j`,
    tex`\dot I_i = S_i \sum_{j=1}^n \beta_{ij} I_j - \gamma_i I_i`,
  );

  it('makes arrays of the elements', () => {
    const { file, doubts } = imported(
      GROUPS +
        tex`for $i = 1, \dots, n$. Let $n = 2$, $\beta_{11} = 1$, $\beta_{12} = 2$, $\beta_{21} = 3$, $\beta_{22} = 4$, ` +
        tex`$\gamma_i = 0.5$, $S_1(0) = 7$, $S_2(0) = 8$ and $I_i(0) = 1$.`,
    );
    expect(file.indices).toEqual({ i: 2, j: 'i' });
    expect(file.parameters).toEqual({
      'beta[i,j]': [
        [1, 2],
        [3, 4],
      ],
      'gamma[i]': 0.5,
    });
    expect(file.compartments['S[i]']).toEqual({ initial: [7, 8] });
    expect(doubts).toEqual([]);
  });

  it('warns where their number is not given', () => {
    expect(imported(GROUPS).doubts).toEqual(expect.arrayContaining(containing('how far the index "i" runs')));
  });

  it('reads a chain whose first stage has its own equation', () => {
    const { file, doubts } = imported(
      align(
        tex`\dot S = -\beta S \sum_{k=1}^n I_k`,
        tex`\dot I_1 = \beta S \sum_{k=1}^n I_k - n\gamma I_1`,
        tex`\dot I_k = n\gamma I_{k-1} - n\gamma I_k, \quad k = 2, \dots, n`,
        tex`\dot R = n\gamma I_n`,
      ) + tex`with $n = 4$, $\beta = 2$, $\gamma = 1$, $S(0) = 0.9$, $I_1(0) = 0.1$, $I_k(0) = 0$ and $R(0) = 0$.`,
    );
    expect(Object.keys(file.equations)).toEqual(['S', 'I[1]', 'I[k]', 'R']);
    expect([file.equations.R, file.compartments['I[1]']]).toEqual(['n*gamma*I[4]', { initial: 0.1, infected: true }]);
    expect(doubts).toEqual([]);
  });
});
