/** Random epidemics with a known R0, and the many ways in which authors write one down. */
import fc from 'fast-check';
import { EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';

const rate = fc.integer({ min: 11, max: 499 }).map((k) => k / 1009);
const stage = fc.nat(2);

/** Towns joined by travel, each with susceptibles, a chain of infected stages, the recovered, and maybe a reservoir. */
export const designs = fc.record({
  towns: fc.uniqueArray(fc.constantFrom(800, 5000, 12000, 70000), { minLength: 1, maxLength: 3 }),
  stages: fc.integer({ min: 1, max: 3 }),
  branches: fc.array(fc.tuple(stage, stage, rate, rate), { maxLength: 2 }),
  routes: fc.uniqueArray(fc.tuple(stage, rate), { minLength: 1, maxLength: 2, selector: ([from]) => from }),
  rates: fc.uniqueArray(rate, { minLength: 8, maxLength: 8 }),
  incidence: fc.constantFrom('mass action', 'frequency', 'saturating'),
  isOpen: fc.boolean(),
  hasFastProgression: fc.boolean(),
  hasReservoir: fc.boolean(),
});

export const styles = fc.record({
  spelling: fc.constantFrom('plain', 'powers', 'expanded', 'collected', 'one fraction', 'named exits'),
  units: fc.constantFrom('people', 'fractions', 'thousands', 'own units'),
  hasNumbers: fc.boolean(),
  seed: fc.nat(1e6),
});

/** Flows are [from, to, factors]. A factor that begins with "/" divides. */
function flowsOf(design) {
  const { towns, stages, branches, routes, rates, incidence, isOpen, hasFastProgression, hasReservoir } = design;
  const values = { mu: rates[0] / 10, p: rates[1], T: 100 * rates[2], xi: 40 * rates[3], D: 1 / rates[4], a: 0.003 };
  const named = (name, value) => ((values[name] = value), name);
  const flows = [];
  towns.forEach((size, t) => {
    const [S, R, W, N] = [`S${t}`, `R${t}`, `W${t}`, named(`N${t}`, size)];
    const I = (k) => `I${t}_${k % stages}`;
    const people = [S, ...Array.from({ length: stages }, (_, k) => I(k)), R];
    const infect = (factors) => {
      if (!hasFastProgression || stages === 1) return flows.push([S, I(0), factors]);
      return flows.push([S, I(0), ['(1 - p)', ...factors]], [S, I(1), ['p', ...factors]]);
    };
    routes.forEach(([from, value], k) => {
      const divisors = { frequency: [`/(${people.join(' + ')})`], saturating: [`/${N}`, `/(1 + a*${I(from)})`] };
      infect([named(`b${t}_${k}`, value * (2 + t)), S, I(from), ...(divisors[incidence] ?? [`/${N}`])]);
    });
    for (let k = 0; k < stages; k++) flows.push([I(k), people[k + 2], [named(`g${k}`, rates[5 + k]), I(k)]]);
    branches.forEach(([from, to, value, part], k) => {
      const [exit, q] = [named(`r${k}`, value + 0.001), named(`q${k}`, part + 0.002)];
      if (I(from) !== I(to))
        flows.push([I(from), I(to), [q, exit, I(from)]], [I(from), R, [`(1 - ${q})`, exit, I(from)]]);
    });
    if (hasReservoir) {
      flows.push(['', W, ['xi', I(stages - 1)]], [W, '', [W, '/D']]);
      infect([named('bw', 0.013), S, W, `/(${N} + ${W})`]);
    }
    if (isOpen) flows.push(['', S, ['mu', N]], ...people.map((X) => [X, '', ['mu', X]]));
    const others = towns.map((_, k) => k).filter((k) => Math.abs(k - t) === 1);
    for (const k of others) flows.push(...people.map((X) => [X, X.replace(String(t), String(k)), ['T', X, `/${N}`]]));
  });
  return { flows, values };
}

const isInfected = (name) => /^[IW]/.test(name);
const compartmentsOf = (flows) => [...new Set(flows.flatMap(([from, to]) => [from, to]))].filter(Boolean);
const textOf = (factors) =>
  factors
    .map((each) => (each.startsWith('/') ? each : `*${each}`))
    .join('')
    .slice(1);
const replaceNames = (text, by) => text.replace(/\b[A-Za-z]\w*/g, (name) => by(name) ?? name);

/** ρ(F V⁻¹) by differences of the flows, at the state with everyone susceptible. */
export function exactR0(design) {
  const { flows, values } = flowsOf(design);
  const infected = compartmentsOf(flows).filter(isInfected);
  const [F, V] = [0, 1].map(() => Matrix.zeros(infected.length, infected.length));
  infected.forEach((agent, j) => {
    const level = (name) => values[name] ?? (name === agent ? 1e-9 : name[0] === 'S' ? values[`N${name[1]}`] : 0);
    for (const [from, to, factors] of flows) {
      const slope = Function(`return ${replaceNames(textOf(factors), level)}`)() / 1e-9;
      const add = (matrix, name, amount) =>
        isInfected(name) && matrix.set(infected.indexOf(name), j, matrix.get(infected.indexOf(name), j) + amount);
      add(V, from, slope);
      add(from[0] === 'S' ? F : V, to, from[0] === 'S' ? slope : -slope);
    }
  });
  return Math.max(...new EigenvalueDecomposition(F.mmul(inverse(V))).realEigenvalues);
}

/** The text of a model file, with equations only. */
export function written(design, { spelling, units, hasNumbers, seed }) {
  const { flows, values } = flowsOf(design);
  const shuffled = (items) =>
    fc.sample(fc.shuffledSubarray(items, { minLength: items.length }), { seed: seed++, numRuns: 1 })[0];
  const compartments = shuffled(compartmentsOf(flows));
  compartments.forEach((X, k) => units === 'own units' && (values[`c${X}`] = [1000, 0.02, 37, 1][k % 4]));
  const unitOf = (X) => ({ fractions: `N${X[1]}`, thousands: '1000', 'own units': `c${X}` })[units];

  const equationOf = (X) => {
    let terms = flows.flatMap(([from, to, factors]) =>
      to === X ? [['+', factors]] : from === X ? [['-', factors]] : [],
    );
    const isExit = ([sign, factors]) => sign === '-' && isInfected(X) && factors.includes(X);
    const exits = terms.filter(isExit).map(([, factors]) => textOf(['1', ...factors.filter((each) => each !== X)]));
    if (spelling === 'named exits' && exits.length > 0) values[`k${X}`] = exits.join(' + ');
    if (['collected', 'named exits'].includes(spelling) && exits.length > 0)
      terms = [
        ...terms.filter((term) => !isExit(term)),
        ['-', [spelling === 'collected' ? `(${exits.join(' + ')})` : `k${X}`, X]],
      ];
    if (spelling === 'expanded')
      terms = terms.flatMap(([sign, [first, ...rest]]) =>
        first.startsWith('(1 - ')
          ? [
              [sign, rest],
              [sign === '+' ? '-' : '+', [first.slice(5, -1), ...rest]],
            ]
          : [[sign, [first, ...rest]]],
      );
    const common =
      spelling === 'one fraction'
        ? terms.flatMap(([, factors]) => factors).find((each) => each.startsWith('/('))
        : undefined;
    const spell = (factors) => {
      const all = common
        ? factors.includes(common)
          ? factors.filter((each) => each !== common)
          : [...factors, common.slice(1)]
        : factors;
      const parts = shuffled(all).map((each) =>
        spelling === 'powers' && each[0] === '/' ? `${each.slice(1)}^(-1)` : each,
      );
      return textOf(['1', ...parts]);
    };
    const sum = shuffled(terms)
      .map(([sign, factors]) => `${sign} ${spell(factors)}`)
      .join(' ');
    const inPeople = common ? `(${sum})${common}` : sum;
    if (!unitOf(X)) return inPeople;
    return `(${replaceNames(inPeople, (name) => (compartments.includes(name) ? `(${unitOf(name)}*${name})` : undefined))})/${unitOf(X)}`;
  };
  const equations = compartments.map((X) => [X, equationOf(X)]);
  const initial = (X) =>
    `${X[0] === 'S' ? `(N${X[1]} - ${7 * design.stages})` : X[0] === 'I' ? 7 : 0}/${unitOf(X) ?? 1}`;

  const names = shuffled([...compartments, ...Object.keys(values)]);
  const rename = (name) =>
    hasNumbers && typeof values[name] === 'number' ? String(values[name]) : `x${names.indexOf(name)}`;
  const renamed = (text) => replaceNames(String(text), rename);
  const kind = (X) => (X[0] === 'W' ? { reservoir: true } : { infected: isInfected(X) });
  const parameters = Object.entries(values).filter(([, value]) => !hasNumbers || typeof value !== 'number');
  return JSON.stringify({
    time: { end: 10 },
    parameters: Object.fromEntries(shuffled(parameters).map(([name, value]) => [rename(name), renamed(value)])),
    compartments: Object.fromEntries(
      compartments.map((X) => [rename(X), { initial: renamed(initial(X)), ...kind(X) }]),
    ),
    equations: Object.fromEntries(shuffled(equations).map(([X, text]) => [rename(X), renamed(text)])),
  });
}
