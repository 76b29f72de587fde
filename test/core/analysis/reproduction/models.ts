import { loadModel } from '../../../../core/index';

/** A model from few words. Infected compartments end in `*`; dynamics are equations, or flows as [from, to, rate]. */
export function modelOf(parameters, compartments, dynamics, rest = {}) {
  const declared = Object.entries(compartments).map(([name, initial]) =>
    name.endsWith('*') ? [name.slice(0, -1), { initial, infected: true }] : [name, initial],
  );
  const written = Array.isArray(dynamics)
    ? { flows: dynamics.map(([from, to, rate]) => ({ from: from || undefined, to: to || undefined, rate })) }
    : { equations: dynamics };
  const file = { time: { end: 100 }, parameters, compartments: Object.fromEntries(declared), ...written, ...rest };
  return loadModel(JSON.stringify(file));
}

const P = { beta: 0.6, gamma: 0.2, mu: 0.02, sigma: 0.25, p: 0.3, v: 0.05, w: 0.01, L: 20 };
const { beta, gamma, mu, sigma, p, v, w, L } = P;
const SIR = { S: 900, 'I*': 10, R: 90 };
const SEIR = { S: 900, 'E*': 4, 'I*': 6, R: 90 };
const N3 = { definitions: { N: 'S + I + R' } };
const N4 = { definitions: { N: 'S + E + I + R' } };
const closed = (incidence) => [
  ['S', 'I', incidence],
  ['I', 'R', 'gamma*I'],
];
const open = (incidence) => ({ S: `L - ${incidence} - mu*S`, I: `${incidence} - (gamma + mu)*I`, R: 'gamma*I - mu*R' });
/** The positive root of x² = a x + b. */
const root = (a, b) => a / 2 + Math.sqrt((a * a) / 4 + b);

/** Each has R0 as derived by hand, and the codes of the notes that it should bring. */
export const CASES = {
  'a closed SIR with some already recovered': {
    model: modelOf(P, SIR, closed('beta*S*I')),
    r0: (beta * 1000) / gamma,
    diseaseFree: { S: 1000, R: 0 },
  },
  'initial values given by parameters': {
    model: modelOf({ ...P, N: 500, I0: 7 }, { S: 'N - I0 - R', 'I*': 'I0', R: 'p*N' }, closed('beta*S*I')),
    r0: (beta * 500) / gamma,
  },
  'parameters defined from others': {
    model: modelOf(
      { R: 2.5, D: 5, gamma: '1/D', beta: 'R*gamma' },
      { S: 0.9, 'I*': 0.1 },
      { S: '-beta*S*I', I: 'beta*S*I - gamma*I' },
    ),
    r0: 2.5,
  },
  'an exit rate that is a parameter of its own': {
    model: modelOf(
      { ...P, k: 'sigma + mu' },
      SEIR,
      { S: 'L - beta*S*I - mu*S', E: 'beta*S*I - k*E', I: 'sigma*E - exit*I', R: 'gamma*I - mu*R' },
      { definitions: { exit: 'gamma + mu' } },
    ),
    r0: (beta * (L / mu) * sigma) / ((sigma + mu) * (gamma + mu)),
  },
  'numbers in place of parameters': {
    model: modelOf({}, SEIR, {
      S: '20 - 0.001*S*I - 0.02*S',
      E: 'S*I/1000 - 0.27*E',
      I: 'E/4 - 0.22*I',
      R: '0.2*I - 0.02*R',
    }),
    r0: 0.25 / (0.27 * 0.22),
  },
  'a factored equation': {
    model: modelOf(P, { S: 1, 'I*': 1 }, { S: '-beta*S*I', I: '(beta*S - gamma - mu)*I' }),
    r0: (2 * beta) / (gamma + mu),
  },
  'S written as what is left': {
    model: modelOf(
      { ...P, N: 100 },
      { 'I*': 1, V: 0 },
      { I: 'beta*I*(N - I - V)/N - gamma*I', V: 'v*(N - I - V) - w*V' },
    ),
    r0: ((beta / gamma) * w) / (v + w),
  },
  'SIS in fractions': { model: modelOf(P, { 'I*': 0.1 }, { I: 'beta*I*(1 - I) - gamma*I' }), r0: beta / gamma },
  'stages written as differences': {
    model: modelOf(
      P,
      { S: 1, 'A*': 0, 'B*': 0 },
      { S: '-beta*S*(A + B)', A: 'beta*S*(A + B) - 2*gamma*A', B: '2*gamma*(A - B)' },
    ),
    r0: beta / gamma,
  },
  'fast progression, multiplied out by hand': {
    model: modelOf(
      P,
      { S: 1, 'E*': 0, 'I*': 0 },
      { S: '-beta*S*I', E: 'p*beta*S*I - (sigma + mu)*E', I: 'beta*S*I - p*beta*S*I + sigma*E - gamma*I' },
    ),
    r0: (beta / gamma) * (1 - p + (p * sigma) / (sigma + mu)),
  },
  'a branch to the asymptomatic, with a counter of cases': {
    model: modelOf(
      P,
      { S: 1, 'E*': 0, 'A*': 0, 'I*': 0, C: 5 },
      {
        S: '-beta*S*(I + A/2)',
        E: 'beta*S*(I + A/2) - sigma*E',
        A: '(1 - p)*sigma*E - gamma*A',
        I: 'p*sigma*E - gamma*I',
        C: 'p*sigma*E',
      },
    ),
    r0: (beta / gamma) * (p + (1 - p) / 2),
    diseaseFree: { S: 1, C: 0 },
  },
  'a share that varies with the state': {
    model: modelOf(
      P,
      { S: 1, 'E*': 0, 'H*': 0, 'I*': 0 },
      { S: '-beta*S*I', E: 'beta*S*I - sigma*E', H: 'room*sigma*E - gamma*H', I: '(1 - room)*sigma*E - gamma*I' },
      { definitions: { room: 'p/(1 + H)' } },
    ),
    r0: (beta / gamma) * (1 - p),
  },
  'vertical transmission with births equal to deaths': {
    model: modelOf(
      P,
      SIR,
      { S: 'mu*N - p*mu*I - beta*S*I/N - mu*S', I: 'beta*S*I/N + p*mu*I - (gamma + mu)*I', R: 'gamma*I - mu*R' },
      N3,
    ),
    r0: (beta + p * mu) / (gamma + mu),
    diseaseFree: { S: 1000 },
    codes: ['r0-split'],
  },
  'vertical transmission into the exposed': {
    model: modelOf(
      P,
      { S: 1, 'E*': 0, 'I*': 0 },
      { S: 'mu*(1 - p*I) - beta*S*I - mu*S', E: 'beta*S*I + p*mu*I - (sigma + mu)*E', I: 'sigma*E - (gamma + mu)*I' },
    ),
    r0: ((beta + p * mu) * sigma) / ((sigma + mu) * (gamma + mu)),
    codes: ['r0-split'],
  },
  'treatment failure': {
    model: modelOf(
      P,
      SEIR,
      { S: '-beta*S*I/N', E: 'beta*S*I/N - sigma*E + p*gamma*I', I: 'sigma*E - gamma*I', R: 'gamma*I - p*gamma*I' },
      N4,
    ),
    r0: beta / (gamma * (1 - p)),
  },
  relapse: {
    model: modelOf(
      P,
      { S: 1, 'I*': 0, 'R*': 0 },
      { S: 'mu - beta*S*I - mu*S', I: 'beta*S*I + w*R - (gamma + mu)*I', R: 'gamma*I - (w + mu)*R' },
    ),
    r0: beta / (gamma + mu - (gamma * w) / (w + mu)),
  },
  'a reservoir': {
    model: modelOf(
      { ...P, xi: 0.1, K: 1e6 },
      { ...SIR, 'W*': 1e4 },
      { S: '-S*(beta*I/N + W/(K + W))', I: 'beta*S*I/N + S*W/(W + K) - gamma*I', R: 'gamma*I', W: 'xi*I - w*W' },
      N3,
    ),
    r0: root(beta / gamma, (1000 / 1e6 / w) * (0.1 / gamma)),
    diseaseFree: { S: 1000 },
    codes: ['r0-split'],
  },
  'a reservoir whose shedding the file counts as a transition': {
    model: modelOf(
      P,
      { S: 1, 'I*': 0, 'W*': 0 },
      { S: '-beta*S*W', I: 'beta*S*W - gamma*I', W: 'L*I - w*W' },
      { newInfections: { I: 'beta*S*W' } },
    ),
    r0: (beta * L) / (gamma * w),
  },
  'a burst of virus': {
    model: modelOf(
      P,
      { T: 1, 'I*': 0, 'V*': 1 },
      { T: 'L - mu*T - beta*T*V', I: 'beta*T*V - gamma*I', V: '100*gamma*I - w*V' },
    ),
    r0: Math.sqrt((beta * (L / mu) * 100) / w),
    codes: ['r0-split'],
  },
  'a leaky vaccine that wanes, and a counter of doses': {
    model: modelOf(
      P,
      { ...SIR, V: 0, D: 0 },
      {
        S: 'w*V - v*S - beta*S*I',
        V: 'v*S - w*V - p*beta*V*I',
        I: 'beta*(S + p*V)*I - gamma*I',
        R: 'gamma*I',
        D: 'v*S',
      },
    ),
    r0: (1000 * beta * (w + p * v)) / ((v + w) * gamma),
    codes: ['never-settles'],
  },
  'people vaccinated beforehand': {
    model: modelOf(P, { S: 600, V: 400, 'I*': 0, R: 0 }, [
      ...closed('beta*S*I'),
      ['V', 'I', 'p*beta*V*I'],
      ['R', 'S', 'w*R'],
    ]),
    r0: (beta * (600 + p * 400)) / gamma,
  },
  'reinfection of the recovered': {
    model: modelOf(P, SIR, [...closed('beta*S*I'), ['R', 'I', 'p*beta*R*I']]),
    r0: (beta * 1000) / gamma,
  },
  'vaccination that is switched off': {
    model: modelOf(P, SIR, [...closed('beta*S*I'), ['S', 'R', 'u*S']], { controls: { u: {} } }),
    r0: (beta * 1000) / gamma,
  },
  'a control whose baseline is a parameter': {
    model: modelOf(P, SIR, closed('(1 - u)*beta*S*I'), { controls: { u: { baseline: 'p' } } }),
    r0: ((1 - p) * beta * 1000) / gamma,
  },
  'two fates that share out the susceptibles': {
    model: modelOf(P, { ...SIR, V: 0, W: 0 }, [
      ...closed('beta*S*I'),
      ['S', 'V', 'v*S'],
      ['S', 'W', 'w*S'],
      ['V', 'I', 'p*beta*V*I'],
    ]),
    r0: (1000 * p * beta * v) / ((v + w) * gamma),
    codes: ['susceptibles-run-out'],
  },
  'two closed populations': {
    model: modelOf(P, { S: 90, 'I*': 4, R: 6, X: 1e9 - 3, 'Y*': 1, Z: 2 }, [
      ...closed('beta*S*Y/1e9'),
      ['X', 'Y', 'p*X*I'],
      ['Y', 'Z', 'w*Y'],
    ]),
    r0: Math.sqrt((beta * 100 * p) / (gamma * w)),
    diseaseFree: { S: 100, X: 1e9 },
  },
  'patches joined by travel': {
    model: modelOf(P, { S: 10, 'I*': 2, X: 48 }, [
      ['S', 'I', 'beta*S*I'],
      ['I', 'S', 'gamma*I'],
      ['S', 'X', 'v*S'],
      ['X', 'S', 'w*X'],
    ]),
    r0: (beta * 10) / gamma,
    diseaseFree: { S: 10, X: 50 },
  },
  'separate birth and death rates that happen to be equal': {
    model: modelOf(
      { ...P, b: 0.3, m: 0.1 },
      SIR,
      { S: 'b*N - beta*S*I - (m + gamma)*S', I: 'beta*S*I - (sigma + m + gamma)*I', R: 'sigma*I - (m + gamma)*R' },
      N3,
    ),
    r0: (beta * 1000) / (sigma + 0.3),
    codes: ['r0-balanced'],
    isFragile: true,
  },
  'logistic growth from nothing': {
    model: modelOf(
      { ...P, K: 1e9 },
      { S: 0, 'I*': 0 },
      { S: 'v*S*(1 - (S + I)/K) - mu*S - beta*S*I/K', I: 'beta*S*I/K - gamma*I' },
    ),
    r0: (beta / gamma) * (1 - mu / v),
  },
  'mosquitoes with a larval stage': {
    model: modelOf(
      { ...P, K: 1e5 },
      { A: 10, M: 5, 'Y*': 0, S: 99, 'I*': 1 },
      {
        A: 'L*(M + Y)*(1 - A/K) - (v + w)*A',
        M: 'v*A - p*M*I/100 - mu*M',
        Y: 'p*M*I/100 - mu*Y',
        S: 'gamma*I - beta*S*Y/100',
        I: 'beta*S*Y/100 - gamma*I',
      },
    ),
    r0: Math.sqrt((beta * p * (v / mu) * 1e5 * (1 - (mu * (v + w)) / (L * v))) / (100 * mu * gamma)),
  },
  ...Object.fromEntries(
    Object.entries({ growing: 0.03, shrinking: 0.01, childless: 0 }).map(([name, b]) => [
      `a ${name} population with frequency-dependent incidence`,
      {
        model: modelOf(
          { ...P, b },
          SIR,
          {
            S: 'b*N - beta*S*I/N - (mu + v)*S + w*R',
            I: 'beta*S*I/N - (gamma + mu)*I',
            R: 'gamma*I + v*S - (mu + w)*R',
          },
          N3,
        ),
        r0: ((beta / (gamma + mu)) * (b + w)) / (b + v + w),
        codes: ['population-drifts'],
      },
    ]),
  ),
  'saturating incidence': {
    model: modelOf(P, SIR, open('beta*S*I/(1 + p*I + w*S)')),
    r0: (beta * 1000) / (11 * (gamma + mu)),
  },
  'an escape probability': { model: modelOf(P, SIR, open('S*(1 - exp(-beta*I/N))'), N3), r0: beta / (gamma + mu) },
  'media coverage': { model: modelOf(P, SIR, open('(beta - p*I/(L + I))*S*I/N'), N3), r0: beta / (gamma + mu) },
  'a guard against an empty population': {
    model: modelOf(P, SIR, open('if(N > 0, beta*S*I/N, 0)'), N3),
    r0: beta / (gamma + mu),
  },
  'treatment up to a capacity': {
    model: modelOf(
      P,
      { S: 1, 'I*': 0, 'T*': 0 },
      { S: '-beta*S*(I + T)', I: 'beta*S*(I + T) - min(v*I, L) - gamma*I', T: 'min(v*I, L) - sigma*T' },
    ),
    r0: (beta / (v + gamma)) * (1 + v / sigma),
  },
  'an empty patch, where incidence is 0/0': {
    model: modelOf(P, { S: 5, 'I*': 0, X: 0, 'Y*': 0 }, [
      ['S', 'I', 'beta*S*I/(S + I)'],
      ['I', 'S', 'gamma*I'],
      ['X', 'Y', 'L*X*Y/(X + Y)'],
      ['Y', 'X', 'gamma*Y'],
    ]),
    r0: beta / gamma,
    codes: ['r0-limit'],
  },
  superinfection: {
    model: modelOf(
      P,
      { S: 1, 'I*': 0, 'J*': 0 },
      { S: 'mu - S*(beta*I + p*J + mu)', I: 'beta*S*I - w*p*J*I - gamma*I', J: 'p*J*(S + w*I) - mu*J' },
    ),
    r0: p / mu,
  },
  'a dead end marked as infected': {
    model: modelOf(P, { S: 1, 'I*': 0, 'R*': 0 }, closed('beta*S*I')),
    r0: beta / gamma,
  },
  'imported infection': {
    model: modelOf(P, SIR, closed('beta*S*(I + w)/N'), N3),
    r0: beta / gamma,
    diseaseFree: { S: 1000 },
    codes: ['r0-importation'],
  },
  'a seasonal rate': {
    model: modelOf({ ...P, b: 'beta*(1 + p*cos(t))' }, SIR, closed('b*S*I/N'), N3),
    r0: (beta * (1 + p)) / gamma,
    codes: ['r0-at-start'],
  },
  'a disease-free value given by the file': {
    model: modelOf(P, { ...SIR, S: { initial: 900, diseaseFree: '100*p' } }, closed('beta*S*I')),
    r0: (beta * 100 * p) / gamma,
  },
  'a cycle of three species': {
    model: modelOf(
      P,
      { 'A*': 0, 'B*': 0, 'C*': 1 },
      { A: '1e9*beta*(1 - A)*C - gamma*A', B: '1e-9*p*(1 - B)*A - mu*B', C: 'v*(1 - C)*B - w*C' },
    ),
    r0: Math.cbrt((beta * p * v) / (gamma * mu * w)),
  },
};

export const FAULTS = {
  'no-infected': modelOf(P, { S: 1, I: 1, R: 0 }, closed('beta*S*I')),
  'no-disease-free-state': modelOf(P, SIR, [...closed('beta*S*I'), ['', 'S', 'mu*S']]),
  'r0-undefined': modelOf(P, SIR, closed('beta*S*sqrt(I)')),
  'r0-unbounded': modelOf(P, { S: 1, 'I*': 0, 'J*': 0 }, [
    ['S', 'I', 'beta*S*I'],
    ['I', 'J', 'p*I'],
    ['J', 'I', 'v*J'],
  ]),
};

export const DOUBTS = [
  ['r0-importation', modelOf(P, SIR, [...closed('beta*S*I'), ['', 'I', 'w']])],
  ['r0-hidden-infected', modelOf(P, SIR, [...closed('beta*S*I'), ['R', 'I', 'w*R']])],
  [
    'r0-hidden-infected',
    modelOf(P, { ...SIR, W: 0 }, [...closed('beta*S*(I + W)'), ['', 'W', 'p*I'], ['W', '', 'w*W']]),
  ],
  ['population-dies-out', modelOf(P, SIR, [...closed('beta*S*I'), ['S', '', 'mu*S']])],
  ['susceptibles-run-out', modelOf(P, SIR, [...closed('beta*S*I'), ['S', 'R', 'v*S']])],
  ['susceptibles-run-out', modelOf(P, SIR, [...closed('beta*S*I'), ['S', 'R', 'min(L, S)']])],
  ['susceptibles-run-out', modelOf(P, SIR, [...closed('beta*S*I'), ['S', 'R', 'if(S > 0, L, 0)']])],
  ['susceptibles-run-out', modelOf(P, SIR, [...closed('beta*S*I'), ['S', 'R', 'L*S/(S + R)']])],
  ['disease-free-not-steady', modelOf(P, { ...SIR, S: { initial: 1, diseaseFree: 5 } }, open('beta*S*I'))],
  ['r0-conditions', modelOf(P, SIR, closed('beta*S*I'), { newInfections: { I: 'p*beta*S*I' } })],
  ['r0-conditions', modelOf({ ...P, beta: -1 }, SIR, closed('beta*S*I'))],
  ['no-new-infections', modelOf(P, { 'I*': 1 }, { I: '-gamma*I' })],
];
