import { loadModel } from '../../../../core/model/load';

/** Compartments whose names start with E or I are infected. */
export function modelOf(parameters, initial, equations, rest = {}) {
  const compartments = Object.fromEntries(
    Object.entries(initial).map(([name, value]) => [name, { initial: value, infected: /^[EI]/.test(name) }]),
  );
  return loadModel(JSON.stringify({ time: { end: 100 }, parameters, compartments, equations, ...rest }));
}

/** The positive roots of a x² + b x + c, ascending. */
export function positiveRoots(a, b, c) {
  const half = -(b + Math.sign(b) * Math.sqrt(b * b - 4 * a * c)) / 2;
  return [half / a, c / half].filter((x) => x > 0).sort((x, y) => x - y);
}

export const openSir = (N, mu = 0.02, gamma = 1) =>
  modelOf(
    { N, mu, gamma, k: 3, beta: 'k*(gamma + mu)' },
    { S: '0.99*N', I: '0.01*N', R: 0, C: 0 },
    {
      S: 'mu*N - (1 - u)*beta*S*I/N - mu*S',
      I: '(1 - u)*beta*S*I/N - (gamma + mu)*I',
      R: 'gamma*I - mu*R',
      C: 'beta*S*I/N',
    },
    { controls: { u: {} } },
  );

/** Endemic where beta (1 - I/N) = 1 + r/(1 + a I). */
export const saturatedTreatment = (N, beta, r, a) =>
  modelOf(
    { N, beta, r, a },
    { S: '0.9*N', I: '0.1*N' },
    { S: '-beta*S*I/N + I + r*I/(1 + a*I)', I: 'beta*S*I/N - I - r*I/(1 + a*I)' },
  );

/** Kribs-Zaleta and Velasco-Hernández (2000), without births. */
export const leakyVaccine = (beta) =>
  modelOf(
    { beta, phi: 0.5, theta: 0.01, sigma: 0.2 },
    { S: 0.9, V: 0, I: 0.1 },
    { S: '-beta*S*I - phi*S + theta*V + I', V: 'phi*S - theta*V - sigma*beta*V*I', I: 'beta*(S + sigma*V)*I - I' },
  );

/** Strain 2 takes over hosts of strain 1. */
export const superinfection = (b2, s = 1) =>
  modelOf(
    { b1: 4, b2, s },
    { S: 0.98, I1: 0.01, I2: 0.01 },
    { S: '-b1*S*I1 - b2*S*I2 + I1 + I2', I1: 'b1*S*I1 - I1 - s*b2*I1*I2', I2: 'b2*S*I2 - I2 + s*b2*I1*I2' },
  );

export const allee = () => modelOf({ A: 100, K: 1e4, h: 0 }, { X: 5000 }, { X: 'X*(X/A - 1)*(1 - X/K) - h*X' });

/** Identical SEIR groups that mix evenly, so each behaves as one alone. */
export function groups(count) {
  const each = Array.from({ length: count }, (_, k) => k);
  const entries = (make) =>
    Object.fromEntries(each.flatMap((k) => Object.entries(make(k)).map(([name, value]) => [name + k, value])));
  return modelOf(
    { beta: 3, mu: 0.1 },
    entries(() => ({ S: 990, E: 0, I: 10, R: 0 })),
    entries((k) => ({
      S: `mu*1000 - force*S${k} - mu*S${k}`,
      E: `force*S${k} - E${k}`,
      I: `(1 - mu)*E${k} - I${k}`,
      R: `(1 - mu)*I${k} - mu*R${k}`,
    })),
    { definitions: { force: `beta*(${each.map((k) => `I${k}`).join(' + ')})/${1000 * count}` } },
  );
}
