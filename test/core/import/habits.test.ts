import { parse } from 'jsonc-parser';
import { describe, expect, it } from 'vitest';
import { importModel } from '../../../core/import/import-model';

const PLAIN = 'dS/dt = -beta*S*I\ndI/dt = beta*S*I - gamma*I\n';
const GREEK = 'dS/dt = −βSI\ndI/dt = βSI − γI\n';
const STARTS = 'S(0) = 990, I(0) = 10\n';
const VALUES = 'beta = 0.5\ngamma = 0.01\n';
const FENCE = '```\n';

/** One model, as different people write it down. */
const SOURCES = {
  'a quoted e-mail': (PLAIN + VALUES + STARTS).replace(/^(?=.)/gm, '> '),
  'a list whose dashes are no minus': `${PLAIN}\n- beta = 0.5\n- gamma: 0.01\n- S(0) = 990\n- I(0): 10\n`,
  'emphasis on symbols': `${GREEK}\n_β_ = 0.5, *γ* = 0.01, *S*(0) = 990, *I*(0) = 10\n`,
  'values in words': `${PLAIN}\nHere beta is 0.5 and the recovery rate (γ) is set to 0.01. ${STARTS}`,
  'values that are given respectively': `${GREEK}\nThe rates β and γ are 0.5 and 0.01 per day, respectively. ${STARTS}`,
  'the same in LaTeX': String.raw`$\dot S = -\beta SI$, $\dot I = \beta SI - \gamma I$. Here $\beta$, $\gamma$, and $S_0$
are set to $0.5$, $0.01$, and $990$, respectively, and $I_0 = 10$.`,
  'derivatives on the right': String.raw`\begin{align} -\beta SI &= \frac{dS}{dt}, \\ +\beta SI - \gamma I &= \frac{dI}{dt}.
\end{align} ${VALUES}${STARTS}`,
  'an interval and a flattened power': `${GREEK}\nWe use β = 0.5 (95% CI 0.4–0.6) and γ = 10−2, with ${STARTS}`,
  'a short unit and a remark': `${GREEK}\nβ = 0.5 d−1\nγ = 0.01 – recovery rate\n${STARTS}`,
  'code with values in a sentence': `${PLAIN.replaceAll('/', '')}\nwhere beta = 0.5 and gamma = 0.01.\n${STARTS}`,
  'fenced code with values in a table': `${FENCE}dS = -beta*S*I\ndI = beta*S*I - gamma*I\n${FENCE}
| name | value |\n|---|---|\n| beta | 0.5 |\n| gamma | 0.01 |\n\n${STARTS}`,
  'remarks after equations and values': `S' = -beta S I -- susceptibles\nI' = beta S I - gamma I  [infected]
beta = 0.5 (1/2)\ngamma = 0.01\nS(0) = 990\nI(0) = 10 (1% of N)\n`,
  "R's console": `> beta <- 0.5; gamma <- 0.01; S0 <- 990; I0 <- 10\n> dS <- -beta*S*I\n> dI <- beta*S*I - gamma*I\n`,
  'a solver in a pipe': `f <- function(t, y, p) with(as.list(c(y, p)), list(c(-beta*S*I, beta*S*I - gamma*I)))
out <- c(S = 990, I = 10) |> ode(0:50, f, c(beta = 0.5, gamma = 0.01)) %>%\n  as.data.frame()\n`,
  'a method given to the solver': `class Model:
    def __init__(self, beta, gamma):
        self.beta = beta
        self.gamma = gamma
    def rates(self, y, t):
        S, I = y
        return -self.beta*S*I, self.beta*S*I - self.gamma*I
model = Model(0.5, 0.01)
odeint(model.rates, [990, 10], np.linspace(0, 50))\n`,
};

type Entries = Record<string, number | string | { value?: number; initial?: number }>;
const numbersOf = (entries: Entries) =>
  Object.fromEntries(
    Object.entries(entries).map(([name, each]) => [
      name,
      Number(typeof each === 'object' ? (each.value ?? each.initial) : each),
    ]),
  );

describe('habits of writing', () => {
  it.each(Object.entries(SOURCES))('reads %s', (_, source) => {
    const { text, diagnostics } = importModel(source, {});
    const file = parse(text) as Record<string, Entries>;
    expect(diagnostics.filter(({ severity }) => severity !== 'info')).toEqual([]);
    expect(file.equations).toEqual({ S: '-beta*S*I', I: 'beta*S*I - gamma*I' });
    expect(numbersOf(file.parameters)).toEqual({ beta: 0.5, gamma: 0.01 });
    expect(numbersOf(file.compartments)).toEqual({ S: 990, I: 10 });
  });
});

it('does not give a rate the unit of its mean time', () => {
  const { text } = importModel(`${GREEK}\nWe take β = 0.5 and 1/γ = 4 days. ${STARTS}`);
  expect(parse(text).parameters.gamma).toBe('1/4');
});

it.each(['2 million', '20 %'])('takes no bare number from a list that ends in %s', (last) => {
  const { diagnostics } = importModel(`${GREEK}\nHere β and γ are 0.5 and ${last}, respectively. ${STARTS}`);
  expect(diagnostics.filter(({ code }) => code === 'no-value')).toHaveLength(2);
});
