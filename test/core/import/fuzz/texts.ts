/** Sources for the reader of LaTeX, text and scripts. All values are made up. */
import type { Dice } from './dice';

const raw = String.raw;

export const TEXTS = [
  raw`\newcommand{\dd}[1]{\frac{d#1}{dt}} \title{A model}
\begin{align} \dd{S} &= \Lambda - (1-u_1(t))\frac{\beta SI}{N} \nonumber \\ &\quad - \mu S, \label{s} \\
\dot{I} &= (1-u_1(t))\beta\frac{SI}{N} - \left(\gamma+\mu\right) I, \\ R'(t) &= \gamma I - \mu R(t) % recovered
\end{align} where $N = S + I + R$, $S(0) = 990$, $I_0 = 10$ and $0 \le u_1 \le 0.9$. We minimise
\[ J(u_1) = \int_0^{T} \left( A I + \frac{B}{2} u_1^2 \right) dt \]
\begin{tabular}{lll} Symbol & Meaning & Value \\ \hline $\beta$ & contact & $3 \times 10^{-1}$ day$^{-1}$ \\ $\mu$ & death & 1/70 \\ \end{tabular}`,
  raw`$$\begin{cases} \frac{dS_i}{dt} = -S_i \sum_{j=1}^{3} \beta_{ij} I_j \\ \frac{dI_i}{dt} = S_i \sum_{j=1}^{3} \beta_{ij} e^{-\mu\tau} I_j(t-\tau) - \gamma_i I_i \end{cases}$$ for $i = 1, \dots, 3$.`,
  '# Notes\n\ndS/dt = Λ − βSI − μS (1)\ndI\ndt = βSI − (γ + μ)I² (2)\n\n| name | value |\n|---|---|\n| β | 2.5·10⁻⁴ |\n| γ | 0.1 per day |\nS(0) = 1,000',
  'function dy = sir(t, y)\nbeta = 0.3; gamma = 1/7; % days\nS = y(1); I = y(2);\ndy(1) = -beta*S.*I ...\n  + gamma*I;\ndy(2) = beta*S*I - gamma*I;\nend\n[t, y] = ode45(@sir, [0 50], [0.99 0.01]);',
  'sir <- function(t, y, p) with(as.list(c(y, p)), {\n dS <- -beta*S*I\n dI <- beta*S*I - gamma*I\n list(c(dS, dI))\n})\np <- c(beta = 2, gamma = 1)\ny <- c(S = 0.9, I = 0.1)\ntimes <- seq(0, 20, by = 1)',
  'import numpy as np\ndef f(y, t, b, g):\n    """Rates."""\n    S, I = y\n    dSdt = -b*S*I\n    dIdt = b*S*I*np.exp(-t) - g*I**2\n    return [dSdt, dIdt]\nb, g = 2, 1\ny0 = [0.9, 0.1]\nt = np.linspace(0, 9, 10)',
];

export const TEXT_TOKENS = [
  ...Array.from('{}()[]$&%#^_=\'"|,;:.+-*/\\<>\n\r\t\0′−√∑∫²½\u0307\u2028\ud835'),
  ...raw`\\ \frac \left( \right) \sum_{i=1}^{n} \int \begin{align} \end{align} \begin{cases} \def\a{\a\a} \a \text{ \sqrt[ \dot`.split(
    ' ',
  ),
  ...'__proto__ constructor t e pi and if end function return lambda d/dt (0) (t) ... <- 1e999 1e-999 0 999999999 𝛽'.split(
    ' ',
  ),
];

const STATES = ['S', 'I', 'R_h', 'x'];
const NAMES = [...STATES, ...STATES, 'a', 'b', 'k_1', 'N', 'u', 't', 'e', 'pi', 'constructor', 'S_0', 'not'];
const NUMBERS = ['0', '1', '2', '0.5', '1e3', '1e308', '1e-320', '99999999999999999999'];

/** Each # is an operand. */
const NOTATIONS = [
  {
    forms:
      raw`# + #;# - #;# #;\frac{#}{#};(#);#^{#};e^{-#};\sqrt{#};\min\{#, #\};\sum_{j=1}^{2} # I_j;# I(t - #);\left|#\right|;# \cdot #;#/#`.split(
        ';',
      ),
    derivatives: [raw`\frac{d@}{dt} &= # \\`, raw`\dot{@} &= # \\`, raw`@'(t) = #, \\`],
    others: [raw`@ &= # \\`, raw`@(0) = # \\`, raw`J = \int_0^{#} # dt \\`, raw`0 \le @ \le # \\`],
    around: raw`\begin{align}#\end{align}`,
  },
  {
    forms: '# + #;# − #;##;#/#;(#);#²;exp(#);√#;#·#;-#'.split(';'),
    derivatives: ['d@/dt = #', '@′ = #'],
    others: ['where @ = #.', '@(0) = #', '| @ | # |'],
    around: '#',
  },
  {
    forms: '# + #;# - #;#*#;#/#;(#);#^#;#**#;exp(#);max(#, #);ifelse(# > #, #, #);[#, #];f(#);y(#);-#'.split(';'),
    derivatives: ['d@dt = #;', 'd@ <- #', 'd@_dt = #'],
    others: ['@ = #;', '@ <- #', '@0 = #', 'f = @(x) #;', 'def f(x): return #', 'if # > 1', 'end'],
    around: '#',
  },
];

export function grownText({ below, pick, some }: Dice): string {
  const { forms, derivatives, others, around } = pick(NOTATIONS);
  const formula = (depth: number): string =>
    depth === 0 ? pick(pick([NAMES, NAMES, NUMBERS])) : pick(forms).replace(/#/g, () => formula(below(depth)));
  const line = (form: string, name: string) => form.replace(/@(?!\()/, name).replace(/#/g, () => formula(below(5)));
  const lines = [
    ...some(5, (k) => line(pick(derivatives), STATES[k % 4])),
    ...some(5, () => line(pick(others), pick(NAMES))),
  ];
  return around.replace('#', () => lines.join('\n'));
}

/** Inputs of about n pieces that would cost a careless reader n² steps, or 2ⁿ, or its stack. */
export function strainingTexts(n: number): Record<string, string> {
  const many = (piece: string) => piece.repeat(n);
  const each = (make: (k: number) => string) => Array.from({ length: n }, (_, k) => make(k)).join('');
  const rates = {
    brackets: `${many('(')}S${many(')')}`,
    unclosed: many('('),
    braces: `${many('{')}S${many('}')}`,
    fractions: `${many(raw`\frac{1}{`)}S${many('}')}`,
    roots: `${many(raw`\sqrt `)}S`,
    calls: `${many('exp(')}S${many(')')}`,
    signs: `${many('-')}S`,
    powers: `${many('S^')}2`,
    subscripts: `${many('a_{')}1${many('}')}`,
    sum: `${many('a*S + ')}1`,
    product: `${many('(a + S)*')}1`,
    word: many('SI'),
    digits: many('9'),
    spaces: `a${many(' ')}+ S`,
    bars: many('|S'),
    equalities: `${many('a = ')}1`,
    exponent: `(1 + S)^${n}000000 + 10^{999999999}`,
    sums: `${many(raw`\sum_{j=1}^{999} `)}S`,
    longSum: raw`\sum_{j=1}^{${n}000000} j S`,
  };
  const system = 'dS/dt = -a0*S\n';
  return {
    ...Object.fromEntries(
      Object.entries(rates).flatMap(([name, rate]) => [
        [`${name} in LaTeX`, raw`\[ \frac{dS}{dt} = ${rate} \]`],
        [`${name} in text`, `dS/dt = ${rate}`],
        [`${name} in a script`, `def f(y, t):\n    dSdt = ${rate}\n    return [dSdt]`],
      ]),
    ),
    repeatedEquations: many(system),
    repeatedValues: system + each((k) => `a0 = ${k}\n`),
    manyStates: each((k) => `dx${k}/dt = -x${k} + x${k + 1}\n`),
    chain: system + each((k) => `a${k} = a${k + 1} + a${k + 1}\n`),
    doubling: `a = 1;\n${many('a = a*a + a;\n')}dSdt = -a*S;`,
    doublingFunctions: `def f0(x): return x\n${each((k) => `def f${k + 1}(x): return f${k}(x) + f${k}(x*x)\n`)}dSdt = f${Math.min(n, 60)}(S)`,
    loop: `for i = 1:${n}000000\n dy(i) = -y(i);\nend`,
    macros: raw`\def\a{\a\a}${many(raw`\a `)}\[\dot S = \a\]`,
    environments: many(raw`\begin{align}`) + system,
    dollars: many('$a ') + system,
    table: `${system}${many('| a0 | 1 ')}\n${many('| a0 | 1 |\n')}`,
    prose: system + many('where a0 = 1 and '),
    blankLines: system + many('\n') + system,
    continued: system + many('+ S\n'),
    indented: each((k) => `${' '.repeat(k % 500)}if a:\n`) + 'dSdt = -S',
    tags: many('<a '),
  };
}
