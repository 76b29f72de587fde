/** An SIR epidemic with three delays, no two of them commensurate, and a history that jumps at the start. */
export const lateEpidemic = (control, rest = {}) => ({
  time: { end: 40 },
  parameters: { a: 'pi', b: 'sqrt(5)', c: '1.5*exp(1)' },
  compartments: { S: 980, I: { initial: 20, history: '10*exp(0.1*t)', infected: true } },
  definitions: { incidence: '(1 - delay(u, b))*0.5*S*delay(I, a)/1000' },
  equations: { S: '-incidence', I: 'incidence - 0.2*I' },
  controls: { u: { max: 0.8, baseline: 0.1, cost: '150*u^2', ...control } },
  objective: { running: 'delay(I, c)' },
  ...rest,
});

/** Göllmann, Kern and Maurer (2009). */
export const GOLLMANN = {
  time: { end: 3 },
  compartments: { x: 1 },
  equations: { x: 'delay(x, 1)*delay(u, 2)' },
  controls: { u: { min: null, max: null, cost: 'u^2' } },
  objective: { running: 'x^2' },
};

/** Silva, Maurer and Torres, Mathematical Biosciences and Engineering 14, 2017. */
export const TUBERCULOSIS = {
  time: { end: 5 },
  parameters: { beta: 100, mu: '1/70', N: 30000, dI: 0.1, du: 0.2 },
  compartments: { S: '76/120*N', L1: '36/120*N', I: '5/120*N', L2: '2/120*N' },
  definitions: { R: 'N - S - L1 - I - L2', force: 'beta*I/N' },
  equations: {
    S: 'mu*N - force*S - mu*S',
    L1: 'force*(S + 0.25*L2 + 0.25*R) - (12 + 2 + 0.5*delay(u1, du) + mu)*L1',
    I: '0.05*12*L1 + 0.0002*L2 + 0.00002*R - 2*delay(I, dI) - mu*I',
    L2: '0.95*12*L1 - 0.25*force*L2 - (0.0002 + 0.5*delay(u2, du) + 1 + mu)*L2',
  },
  controls: { u1: { cost: '50*u1' }, u2: { cost: '50*u2' } },
  objective: { running: 'I + L2' },
};
