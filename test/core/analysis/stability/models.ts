import { modelOf } from '../reproduction/models';

const open = { Lambda: 20, mu: 0.02, beta: 0.6, gamma: 0.2 };
const SIR = { S: 900, 'I*': 10, R: 90 };
const SEIR = { S: 900, 'E*': 4, 'I*': 6, R: 90 };

/** Each takes values that replace its own. */
const family =
  (parameters, compartments, equations, rest = {}) =>
  (values = {}) =>
    modelOf({ ...parameters, ...values }, compartments, equations, rest);

export const MODELS = {
  seirs: family(
    { ...open, sigma: 0.25, d: 0.03, omega: 0.05 },
    SEIR,
    {
      S: 'Lambda - beta*S*I/N - mu*S + omega*R',
      E: 'beta*S*I/N - (sigma + mu)*E',
      I: 'sigma*E - (gamma + mu + d)*I',
      R: 'gamma*I - (mu + omega)*R',
    },
    { definitions: { N: 'S + E + I + R' } },
  ),
  massActionSeirs: family(
    { ...open, beta: 0.001, sigma: 0.25, omega: 0.05 },
    { ...SEIR, C: 0 },
    {
      S: 'Lambda - beta*S*I - mu*S + omega*R',
      E: 'beta*S*I - (sigma + mu)*E',
      I: 'sigma*E - (gamma + mu)*I',
      R: 'gamma*I - (mu + omega)*R',
      C: 'sigma*E',
    },
  ),
  asymptomatic: family(
    { ...open, beta: 0.001, sigma: 0.25, p: 0.6, eta: 0.5, delta: 0.1 },
    { S: 900, 'E*': 1, 'A*': 1, 'I*': 1, R: 0 },
    {
      S: 'Lambda - beta*S*(I + eta*A) - mu*S',
      E: 'beta*S*(I + eta*A) - (sigma + mu)*E',
      A: '(1 - p)*sigma*E - (delta + mu)*A',
      I: 'p*sigma*E - (gamma + mu)*I',
      R: 'delta*A + gamma*I - mu*R',
    },
  ),
  /** Kribs-Zaleta and Velasco-Hernández (2000). */
  leakyVaccine: family(
    { N: 1000, beta: 6, mu: 0.02, c: 2, phi: 0.5, theta: 0.02, sigma: 0.1 },
    { S: 'N - 10', V: 0, 'I*': 10 },
    {
      S: 'mu*N - beta*S*I/N - (mu + phi)*S + c*I + theta*V',
      V: 'phi*S - sigma*beta*V*I/N - (mu + theta)*V',
      I: 'beta*(S + sigma*V)*I/N - (mu + c)*I',
    },
  ),
  vaccination: family(
    { ...open, beta: 0.002, phi: 0.1, omega: 0.05 },
    { S: 900, V: 0, 'I*': 10, R: 0 },
    {
      S: 'Lambda - beta*S*I - (mu + phi)*S + omega*V',
      V: 'phi*S - (mu + omega)*V',
      I: 'beta*S*I - (gamma + mu)*I',
      R: 'gamma*I - mu*R',
    },
  ),
  /** Host-vector with deaths from the disease, as in Garba, Gumel and Abu Bakar (2008). */
  dengue: family(
    { Lambda_h: 10, Lambda_v: 500, mu_h: 0.01, mu_v: 0.1, beta_h: 0.2, beta_v: 0.1, gamma: 0.1, d: 0.2 },
    { S_h: 900, 'I_h*': 10, R_h: 0, S_v: 5000, 'I_v*': 10 },
    {
      S_h: 'Lambda_h - beta_h*S_h*I_v/N - mu_h*S_h',
      I_h: 'beta_h*S_h*I_v/N - (gamma + d + mu_h)*I_h',
      R_h: 'gamma*I_h - mu_h*R_h',
      S_v: 'Lambda_v - beta_v*S_v*I_h/N - mu_v*S_v',
      I_v: 'beta_v*S_v*I_h/N - mu_v*I_v',
    },
    { definitions: { N: 'S_h + I_h + R_h' } },
  ),
  oneBitingRate: family(
    { a: 0.3, m: 2, r: 0.05, g: 0.1 },
    { 'x*': 0.01, 'y*': 0.01 },
    { x: 'm*a*y*(1 - x) - r*x', y: 'a*x*(1 - y) - g*y' },
  ),
  cholera: family(
    { ...open, beta: 0.0001, beta_W: 0.2, K: 1e4, xi: 10, delta: 0.3 },
    { ...SIR, 'B*': 0 },
    {
      S: 'Lambda - beta*S*I - beta_W*S*B/(K + B) - mu*S',
      I: 'beta*S*I + beta_W*S*B/(K + B) - (gamma + mu)*I',
      R: 'gamma*I - mu*R',
      B: 'xi*I - delta*B',
    },
  ),
  withinHost: family(
    { s: 10, d: 0.02, r: 0.03, M: 1500, k: 2.4e-5, delta: 0.24, p: 200, c: 2.4 },
    { T: 1000, 'I*': 0, 'V*': 1 },
    {
      T: 's - d*T + r*T*(1 - T/M) - k*T*V',
      I: 'k*T*V - delta*I',
      V: 'p*I - c*V',
    },
  ),
  saturatedTreatment: family({ ...open, beta: 0.001, r: 0.8, alpha: 0.1 }, SIR, {
    S: 'Lambda - beta*S*I - mu*S',
    I: 'beta*S*I - (gamma + mu)*I - r*I/(1 + alpha*I)',
    R: 'gamma*I + r*I/(1 + alpha*I) - mu*R',
  }),
  cappedTreatment: family({ ...open, beta: 0.001, r: 0.8, cap: 5 }, SIR, {
    S: 'Lambda - beta*S*I - mu*S',
    I: 'beta*S*I - (gamma + mu)*I - min(r*I, cap)',
    R: 'gamma*I + min(r*I, cap) - mu*R',
  }),
  twoStrains: family(
    { Lambda: 20, mu: 0.02, beta1: 0.0005, beta2: 0.0001, gamma1: 0.2, gamma2: 0.15 },
    { S: 900, 'I1*': 5, 'I2*': 5 },
    {
      S: 'Lambda - beta1*S*I1 - beta2*S*I2 - mu*S',
      I1: 'beta1*S*I1 - (gamma1 + mu)*I1',
      I2: 'beta2*S*I2 - (gamma2 + mu)*I2',
    },
  ),
  closedSir: family({ beta: 0.6, gamma: 0.2, N: 1000 }, SIR, {
    S: '-beta*S*I/N',
    I: 'beta*S*I/N - gamma*I',
    R: 'gamma*I',
  }),
  closedSirs: family(
    { beta: 0.6, gamma: 0.2, omega: 0.05 },
    SIR,
    {
      S: 'omega*R - beta*S*I/N',
      I: 'beta*S*I/N - gamma*I',
      R: 'gamma*I - omega*R',
    },
    { definitions: { N: 'S + I + R' } },
  ),
  fractions: family(
    { b: 0.03, beta: 0.6, gamma: 0.2, alpha: 0.1 },
    { s: 0.9, 'i*': 0.1, r: 0 },
    {
      s: 'b - b*s - beta*s*i + alpha*s*i',
      i: 'beta*s*i - (b + gamma + alpha)*i + alpha*i^2',
      r: 'gamma*i - b*r + alpha*i*r',
    },
  ),
  balancedBirths: family(
    { mu: 0.02, b: 'mu', beta: 0.6, gamma: 0.2 },
    SIR,
    {
      S: 'b*N - beta*S*I/N - mu*S',
      I: 'beta*S*I/N - (gamma + mu)*I',
      R: 'gamma*I - mu*R',
    },
    { definitions: { N: 'S + I + R' } },
  ),
  equalRates: family(
    { mu: 0.02, b: 0.02, beta: 0.6, gamma: 0.2 },
    SIR,
    { S: 'b*N - beta*S*I/N - mu*S', I: 'beta*S*I/N - (gamma + mu)*I', R: 'gamma*I - mu*R' },
    { definitions: { N: 'S + I + R' } },
  ),
  doseResponse: family(
    { Lambda: 20, mu: 0.02, a: 0.25, K: 1e4, gamma: 0.2, xi: 10, delta: 0.3, c: 1 },
    { S: 900, 'I*': 10, 'W*': 0 },
    {
      S: 'Lambda - c*(1 - (1 + W/K)^(-a))*S - mu*S',
      I: 'c*(1 - (1 + W/K)^(-a))*S - (gamma + mu)*I',
      W: 'xi*I - delta*W',
    },
  ),
  /** Three groups that all infect each other: R0 has no closed form. */
  threeGroups: family(
    { Lambda: 20, mu: 0.02, gamma: 0.2, b1: 3e-4, b2: 2e-4, b3: 1e-4, c: 5e-5 },
    { S1: 900, S2: 900, S3: 900, 'I1*': 1, 'I2*': 1, 'I3*': 1 },
    Object.fromEntries(
      [1, 2, 3].flatMap((k) => {
        const incidence = `S${k}*(b${k}*I${k} + c*I${(k % 3) + 1})`;
        return [
          [`S${k}`, `Lambda - ${incidence} - mu*S${k}`],
          [`I${k}`, `${incidence} - (gamma + mu)*I${k}`],
        ];
      }),
    ),
  ),
  /** The hosts are the prey of a predator, and cycle where K is large, whatever R0 is. */
  predation: family(
    { r: 1, K: 2.5, a: 1, h: 1, e: 1, m: 0.5, beta: 0.3, gamma: 0.5 },
    { S: 1.2, P: 1, 'I*': 0.01 },
    {
      S: 'r*S*(1 - S/K) - a*S*P/(h + S) - beta*S*I',
      P: 'e*a*S*P/(h + S) - m*P',
      I: 'beta*S*I - gamma*I',
    },
  ),
  importation: family({ ...open, beta: 0.001, epsilon: 0.1 }, SIR, {
    S: 'Lambda - beta*S*(I + epsilon) - mu*S',
    I: 'beta*S*(I + epsilon) - (gamma + mu)*I',
    R: 'gamma*I - mu*R',
  }),
  seasonal: family({ ...open, beta: '0.001*(1 + 0.2*cos(t))' }, SIR, {
    S: 'Lambda - beta*S*I - mu*S',
    I: 'beta*S*I - (gamma + mu)*I',
    R: 'gamma*I - mu*R',
  }),
  powerLaw: family({ ...open, beta: 0.001, p: 1 }, SIR, {
    S: 'Lambda - beta*S*I^p - mu*S',
    I: 'beta*S*I^p - (gamma + mu)*I',
    R: 'gamma*I - mu*R',
  }),
};
