import { describe, expect, it } from 'vitest';
import { relationsOfPaper } from '../../../core/import/text/paper';
import type { Relation } from '../../../core/import/text/relation';

const tex = String.raw;
const MARKS: Partial<Record<Relation['kind'], string>> = { derivative: "'", value: '', initial: '(0)' };

function read(source: string) {
  const { relations } = relationsOfPaper(source);
  const names = {
    declared: new Set(relations.map(({ name }) => name)),
    compartments: new Set(relations.filter(({ kind }) => kind === 'derivative').map(({ name }) => name)),
    indices: new Set<string>(),
    functions: new Map(),
    numberOf: () => undefined,
  };
  return relations.map((relation) => ({ ...relation, ...relation.right?.(names) }));
}

const stated = (source: string) =>
  read(source)
    .filter(({ kind }) => kind !== 'mention')
    .map(({ name, kind, formula }) => `${name}${MARKS[kind] ?? ` ${kind}`} = ${formula}`);
const doubts = (source: string) => read(source).flatMap(({ findings = [] }) => findings.map(({ problem }) => problem));

describe('the layout of a system', () => {
  it.each([
    tex`\begin{alignat}{2} \dot x ={}& a \tag{1} \\[2mm] & - b x, \label{x} \\ \dot y &= b x. \end{alignat}`,
    tex`\begin{eqnarray} \dot x &=& a - \nonumber \\ && - b x \\ \dot y &=& b \times \\ && \times x \end{eqnarray}`,
    tex`\[ \left\{ {\begin{array}{*{20}{l}} {\dot x = a - b x,} \\ {\dot y = b x} \end{array}} \right. \]`,
    tex`\begin{empheq}[left=\empheqlbrace]{align} x' &= a - b x & y' &= b x \end{empheq}`,
    tex`$$(1) \quad x' = \underbrace{a}_{\text{new cases}} - b x \text{ and } y' = b x \qquad (2)$$`,
    tex`\frac{dx}{dt} &= a - b x \\ \frac{dy}{dt} &= b x \end{align}`,
    "\\begin{align} x' &= a\n% x' &= 2 \\\\\n - b x \\\\ y' &= b x \\end{align} \\iffalse $a = 1$ \\fi",
    "$$x' = a - b x$$\n\n$$y' = b x$$",
    '𝑑𝑥\n𝑑𝑡 = 𝑎 − 𝑏𝑥 ------ (1)\n𝑑𝑦\n𝑑𝑡 = 𝑏𝑥',
    'dx\ndt\n= a −\nbx, (1)\ndy\ndt = bx (2)',
    "- x' = a - b*x   (hosts)\n- y' = b*x",
  ])('does not change it: %s', (source) => {
    expect(stated(source)).toEqual(["x' = a - b*x", "y' = b*x"]);
    expect(new Set(read(source).map(({ block }) => block)).size).toBe(1);
  });

  it('starts a new block after prose', () => {
    const [first, second] = read("$$x' = -x$$ With births this becomes $$x' = 1 - x$$");
    expect(first.block).not.toBe(second.block);
  });

  it('keeps cases on the right whole', () => {
    const array = tex`\[ b = \left\{\begin{array}{ll} 2 & t < 5 \\ 1 & \text{otherwise} \end{array}\right. \]`;
    expect(stated(array)).toEqual(['b = if(t < 5, 2, 1)']);
  });

  it('refuses a fraction that has lost its bar', () => {
    expect(stated('dx\ndt = a − bx\nN − cx')).toEqual(["x' = undefined"]);
    expect(doubts('dx\ndt = a − bx\nN − cx')[0].code).toBe('unreadable');
    expect(doubts('dx dt = a − bx N')[0].code).toBe('ambiguous');
  });
});

describe('macros', () => {
  it('are written out, with their places in the source', () => {
    const source = tex`\newcommand{\D}[2][t]{\frac{d#2}{d#1}} \def\b{\beta} \[ \D{x} = -\b x + k \]`;
    const [{ formula, uses }] = read(source);
    const place = (name: string) => source.slice(uses?.get(name)?.range.start, uses?.get(name)?.range.end);
    expect([formula, place('beta'), place('k')]).toEqual(['-beta*x + k', '\\b', 'k']);
  });

  it('are stopped where they call themselves', () => {
    expect(relationsOfPaper(tex`\def\a{\a\a} $x = \a$`).findings.map(({ problem }) => problem.code)).toEqual(['limit']);
  });
});

describe('prose', () => {
  it('gives values however the dollars fall', () => {
    const source = tex`Take $a$ = 3 per day, $b=$ 4, $c = 2$ million, $p = 20$\% and a rate (q) = 5. Then $\mu$ is set to 6.`;
    expect(stated(source)).toEqual(['a = 3', 'b = 4', 'c = 2000000', 'p = 0.2', 'q = 5', 'mu = 6']);
  });

  it('reads chains and sums, and takes no per cent for a comment', () => {
    expect(stated('For 5% of them S + I = N, and 0 ≤ q ≤ 1.')).toEqual(['N = S + I', 'q min = 0', 'q max = 1']);
  });

  it('sets conditions and figures aside', () => {
    const source = tex`If $a = 0$ all die. We use $a = 1$. \begin{figure}\caption{For $a = 2$.}\end{figure}`;
    expect(read(source).map(({ standing }) => standing)).toEqual(['aside', 'prose', 'aside']);
  });

  it('gives meanings and the title', () => {
    const source = tex`\title{A \emph{made-up} model} Hosts are susceptible ($S$), where $b$ is the biting rate.`;
    expect(read(source).map(({ description }) => description)).toEqual(['susceptible', 'biting rate']);
    expect(relationsOfPaper(source).title).toBe('A made-up model');
  });
});

describe('tables', () => {
  it.each([
    tex`\begin{tabular}{lp{2cm}ll} Meaning & Symbol & Range & Baseline \\ \midrule \multicolumn{4}{l}{Hosts} \\
      Contact & $a$ & 0.1--0.9 & 0.5 (0.1--0.9) \\ Cure & $b$ & 1--20 & 13 day$^{-1}$ \end{tabular}`,
    tex`\begin{tabular}{cccc} $a$ & 0.5 & $b$ & 13 \end{tabular}`,
    '| a | b |\n|---|---|\n| 0.5 | 13 |',
    '| Symbol | Value |\n|---|---|\n| a, b | 0.5, 13 |\n| c | Variable |',
    'a\nContact rate\n0.5\nAssumed\nb\nRecovery rate\n13',
    '1\ta\t0.5\t2019\n2\tb\t13\t2020',
    'a Rate of strain 1 0.5 Doe et al. 2019\nb Rate of strain 2 13 [4]',
  ])('give their values: %s', (source) => {
    expect(stated(source)).toEqual(['a = 0.5', 'b = 13']);
    expect(doubts(source)).toEqual([]);
  });

  it('give initial values, and rates from periods', () => {
    expect(stated('| Class | Initial value |\n|--|--|\n| S | 90 |')).toEqual(['S(0) = 90']);
    expect(stated('| I(0) | 3 |\n| 1/γ | 7 days |')).toEqual(['I(0) = 3', 'gamma = 1/7']);
  });

  it('take no sensitivity index or range for a value', () => {
    expect(stated('Parameter (p)\tSensitivity index\nβ\t1\nγ\t-0.4')).toEqual([]);
    expect(stated('| Symbol | Value |\n| β | 0.1-0.3 |')).toEqual([]);
  });

  it('say which of several columns is taken', () => {
    expect(doubts('| | North | South |\n| β | 0.2 | 0.3 |')[0].message).toContain('0.2 ("North"), not 0.3 ("South")');
  });
});
