/** Made-up models that between them use all that the export to SBML has to translate. */
import fs from 'node:fs';

export const EXAMPLES = fs.readdirSync('examples').flatMap((file) => /^(.*)\.epi\.json$/.exec(file)?.[1] ?? []);

const sir = {
  time: { end: 40, unit: 'day' },
  parameters: { beta: 0.6, gamma: '1/period', period: 5, N: 1000 },
  compartments: { S: 'N - I', I: { initial: 10, infected: true }, R: 0 },
  flows: [
    { from: 'S', to: 'I', rate: 'beta*S*I/N' },
    { from: 'I', to: 'R', rate: 'gamma*I' },
  ],
};
const withParameters = (parameters: object) => ({ ...sir, parameters: { ...sir.parameters, ...parameters } });

const FUNCTIONS = [
  ...['exp', 'abs', 'sign', 'floor', 'ceil', 'round', 'sin', 'cos', 'atan', 'sinh', 'cosh', 'tanh', 'asinh', 'erf'].map(
    (name) => `${name}(x)`,
  ),
  ...['log', 'log2', 'log10', 'sqrt', 'acosh'].map((name) => `${name}(x + 6)`),
  ...['tan', 'asin', 'acos', 'atanh', 'erf'].map((name) => `${name}(x/50)`),
  'factorial(x + 0.1)',
  'factorial(t)',
  'factorial(floor(t))',
  'mod(x, 1.3) + mod(x, -1.3)',
  'min(x, 1, t) - max(x, 0)',
  '(x > 1) + 2*(not x) + 4*(x <= 0 or x == 2) + 8*(t and x != 1) + if(x, pi, 1e-7)',
  Array.from({ length: 150 }, (_, k) => `x/${k + 1}`).join(' - '),
];

export const SBML_MODELS = {
  sir,
  functions: {
    time: { end: 10 },
    compartments: { y: 1 },
    equations: { y: '-y' },
    definitions: { x: 't - 4', ...Object.fromEntries(FUNCTIONS.map((formula, k) => [`f${k}`, formula])) },
  },
  names: {
    name: 'A <b>&</b> "B" ]]> \u0001\uffff',
    description: '</annotation><!-- two\nlines',
    time: { end: 10 },
    parameters: {
      β: { value: 0.5, min: 0.1, max: 'beta', distribution: 'uniform(0.1, beta)', unit: '1/day', description: '<i>' },
      beta: 0.9,
      pi: 0.1,
      time: 2,
      population: 100,
      constructor: 1,
      description: 0.01,
      exp: 0.2,
    },
    compartments: { Ş: 'population', 感染: { initial: 'constructor', infected: true, description: 'a & b' } },
    definitions: { λ: 'β*感染/population*exp(-description*time)' },
    flows: [
      { from: 'Ş', to: '感染', rate: 'λ*Ş', description: 'says "<no>"' },
      { from: '感染', rate: '(pi + exp)*感染' },
    ],
  },
  reactions: {
    time: { end: 6 },
    parameters: { n: 20, k: 1e-3 },
    compartments: { T: 100, I: { initial: 1, infected: true }, V: { initial: 0, reservoir: true }, D: 0, C: 0 },
    equations: { T: '1 - 0.01*T', V: '-2*V', C: 'I' },
    flows: [
      { from: 'T', to: 'I', rate: 'k*T*V' },
      { changes: { I: -1, V: 'n' }, rate: '0.5*I' },
      { changes: { T: '-n/10', D: 1.5 }, rate: '1e-5*T^2' },
    ],
    events: { drug: { at: 3.1, set: { n: 'n/2' } } },
  },
  tables: {
    ...withParameters({
      beta: { table: Array.from({ length: 200 }, (_, k) => [k / 6 + 1, 0.5 + 0.2 * Math.sin(k / 9)]) },
      period: {
        table: [
          [5.1, 'short'],
          [20.1, '2*short'],
        ],
        interpolation: 'step',
      },
      short: 3,
    }),
  },
  events: {
    ...withParameters({ contact: 1, beta: '0.6*contact', p: 0.05, first: 2.1 }),
    definitions: { high: 'I > 120' },
    events: {
      campaign: { at: ['first', 4.3], every: 7, until: 23.1, set: { S: '(1 - p)*S', R: 'R + p*S' } },
      'same time': { at: [9.1, -1, 0], set: { S: 'S - 20', period: 'period + 1' }, description: 'After the campaign' },
      overlap: { at: [1.1, 11.1], every: 10, set: { R: 'R + 1' } },
      reset: { at: 30.1, set: { gamma: 0.3 } },
      later: { at: 35.1, set: { period: 2 } },
      lockdown: { when: 'high', set: { contact: 0.1 } },
      reopen: { when: 'I < 60', atStart: false, set: { contact: 1 } },
      S: { when: 'R < 1', set: { R: 5 } },
    },
  },
  delays: {
    ...withParameters({ tau: 2.1, N: '1000 + t', open: 't > 11' }),
    compartments: {
      S: 'N - I',
      E: { initial: 0, infected: true },
      I: { initial: 10, infected: true, history: 0 },
      R: 0,
    },
    definitions: {
      had: 'delay(I, 7) > 5',
      both: 'if(had and open, 1, 2) + if(had, 4, 0)',
      incidence: '(1 - u)*beta*S*I/N',
      seen: 'delay(S, 3.1) + delay(delay(I, 1.1), 0.2)',
    },
    flows: [
      { from: 'S', to: 'E', rate: 'incidence' },
      { from: 'E', to: 'I', rate: 'delay(incidence, tau)' },
      { from: 'I', to: 'R', rate: 'gamma*I' },
    ],
    controls: { u: { baseline: 0.1 } },
  },
  years: {
    ...withParameters({ beta: '0.6 + 0.01*(t - 2000)' }),
    time: { start: 2000, end: 2020, unit: 'year' },
    events: { campaign: { at: 1990.1, every: 4, set: { S: '0.9*S' } } },
  },
  dates: {
    ...sir,
    time: { start: '2021-03-01', end: '2021-04-10', unit: 'day' },
    events: { closure: { at: '2021-03-12', set: { beta: 0.2 } } },
  },
  control: {
    ...withParameters({ share: { value: 0.1, min: 0, max: 0.5 } }),
    flows: [
      { from: 'S', to: 'I', rate: '(1 - u)*(1 - share)*beta*S*I/N' },
      { from: 'I', to: 'R', rate: '(gamma + v)*I' },
    ],
    controls: { u: { max: 0.6, cost: '900*u^2', hold: 10 }, v: { max: null, baseline: '0.001*t', cost: '5000*v^2' } },
    objective: { running: 'I + 100*share', terminal: 'I' },
    constraints: { beds: { always: 'I', max: 300 }, budget: { integral: 'u', equals: 10 } },
    choose: ['share'],
    strategies: { half: { controls: ['u'], fixed: { v: '0.0001*I' }, parameters: { beta: 'beta/2' } } },
    costEffectiveness: { burden: 'I', discountRate: 0.001 },
  },
  groups: {
    time: { end: 30 },
    indices: { i: ['5-9', '5+9', '65+'], j: 'i' },
    parameters: { 'beta[i]': [0.1, 0.2, 0.3], S_65: 0.2 },
    compartments: { 'S[i]': 100, 'I[i]': { initial: 1, infected: true } },
    flows: [
      { from: 'S[i]', to: 'I[i]', rate: '(1 - u[i])*beta[i]*S[i]*sum(j, I[j])/100' },
      { from: 'I[i]', rate: 'S_65*I[i]' },
    ],
    events: { 'closure[i]': { when: 'I[i] > 10', set: { 'beta[i]': 0.05 } } },
    controls: { 'u[i]': { cost: 'i*u[i]^2' } },
    objective: { running: 'sum(i, I[i])' },
    constraints: { 'beds[i]': { always: 'I[i]', max: 50 } },
  },
};
