// Model files of a country in 16 age bands, as one population or in regions. All numbers are made up.
const AGES = 16;
const range = (length) => Array.from({ length }, (_, k) => k);
const rounded = (value) => Number(value.toPrecision(3));

const bands = range(AGES).map((i) => (i < AGES - 1 ? `${5 * i}-${5 * i + 4}` : `${5 * i}+`));
const sizes = range(AGES).map((i) => rounded(6.5e5 + 8e4 * Math.sin(i / 2.5 - 0.8)));
const recovery = range(AGES).map((i) => rounded(0.24 - 0.005 * i));
const harm = range(AGES).map((i) => rounded(0.3 + 0.05 * Math.exp(0.35 * i)));
/** Reciprocal, and mostly with one's own age and with parents or children. */
const contacts = range(AGES).map((i) =>
  range(AGES).map((j) => {
    const gap = Math.abs(i - j);
    const affinity = 0.16 + (5.5 - 0.15 * (i + j)) * Math.exp(-1.3 * gap) + 0.55 * Math.exp(-((gap - 6) ** 2) / 2);
    return rounded((affinity * sizes[j]) / 6.5e5);
  }),
);

const COURSE = (at) => [
  { from: `S${at}`, to: `E${at}`, rate: `force${at}*S${at}` },
  { from: `E${at}`, to: `I${at}`, rate: `sigma*E${at}` },
];

/** SEIR with a vaccination rate for each age: 64 compartments and 16 controls. */
export const national = () => ({
  time: { end: 180 },
  indices: { i: bands, j: 'i' },
  parameters: {
    ...{ beta: 0.05, sigma: 0.33, 'gamma[i]': recovery, 'N[i]': sizes, 'C[i,j]': contacts },
    ...{ 'seeds[i]': 100, 'harm[i]': harm, 'price[i]': '5*N[i]' },
  },
  compartments: {
    'S[i]': 'N[i] - seeds[i]',
    'E[i]': { initial: 0, infected: true },
    'I[i]': { initial: 'seeds[i]', infected: true },
    'R[i]': 0,
  },
  definitions: { 'force[i]': 'beta*sum(j, C[i,j]*I[j]/N[j])' },
  flows: [
    ...COURSE('[i]'),
    { from: 'I[i]', to: 'R[i]', rate: 'gamma[i]*I[i]' },
    { from: 'S[i]', to: 'R[i]', rate: 'v[i]*S[i]' },
  ],
  controls: { 'v[i]': { max: 0.01, cost: 'price[i]*v[i]^2' } },
  objective: { running: 'sum(i, harm[i]*I[i])' },
});

/** The same without indices: gamma_3 for the fourth gamma[i], and each sum written out. */
export function nationalWrittenOut() {
  const { time, parameters, compartments, definitions, flows, controls, objective } = national();
  const at = (text, index, k) =>
    text.replace(new RegExp(`\\[${index}(?:\\]|(,))`, 'g'), (_, more) => (more ? `_${k}[` : `_${k}`));
  const withoutSums = (text) =>
    text.replace(
      /sum\((\w), ([^)]*)\)/,
      (_, index, term) =>
        `(${range(AGES)
          .map((k) => at(term, index, k))
          .join(' + ')})`,
    );
  const instance = (value, i) => JSON.parse(withoutSums(at(JSON.stringify(value), 'i', i)));
  const entriesOf = ([key, value]) => {
    if (!key.includes('[')) return [[key, value]];
    const index = /\[(\w)/.exec(key)[1];
    return range(AGES).flatMap((k) =>
      entriesOf([at(key, index, k), Array.isArray(value) ? value[k] : instance(value, k)]),
    );
  };
  const section = (entries) => Object.fromEntries(Object.entries(entries).flatMap(entriesOf));
  return {
    ...{ time, parameters: section(parameters), compartments: section(compartments) },
    ...{ definitions: section(definitions), controls: section(controls) },
    flows: flows.flatMap((flow) => range(AGES).map((i) => instance(flow, i))),
    objective: { running: withoutSums(objective.running) },
  };
}

/** Daily rates from row to column: between all regions, or between neighbours on a line. */
const travelAmong = (count, isDense) =>
  range(count).map((p) =>
    range(count).map((q) => {
      const gap = Math.abs(p - q);
      return gap === 0 || (gap > 1 && !isDense) ? 0 : rounded((0.004 + 0.001 * ((p + 2 * q) % 5)) / gap ** 2);
    }),
  );

/** Adds travel to a file whose compartments S, E, I and R end in the index p, and writes it as flows or as equations. */
function withTravel(file, subscripts, flows, { count, isDense = false, asEquations = false }) {
  const [here, there] = ['p', 'q'].map((region) => `[${subscripts}${region}]`);
  const ownTerms = (name) =>
    flows.map(({ from, to, rate }) => (from === name ? ` - ${rate}` : to === name ? ` + ${rate}` : '')).join('');
  const equation = (X) => `sum(q, travel[q,p]*${X}${there} - travel[p,q]*${X}${here})${ownTerms(X + here)}`;
  const moves = (X) => ({ from: X + here, to: X + there, rate: `travel[p,q]*${X}${here}` });
  const stages = [...'SEIR'];
  return {
    ...file,
    indices: { ...file.indices, p: count, q: 'p' },
    parameters: { ...file.parameters, 'travel[p,q]': travelAmong(count, isDense) },
    ...(asEquations
      ? { equations: Object.fromEntries(stages.map((X) => [X + here, equation(X)])) }
      : { flows: [...flows, ...stages.map(moves)] }),
  };
}

/** The 16 ages in each of `count` regions, with an outbreak in the first. */
export function agesInRegions(options) {
  const file = {
    time: { end: 180 },
    indices: { i: bands, j: 'i' },
    parameters: {
      ...{ 'beta[p]': '0.05*(1 + 0.1*sin(p))', sigma: 0.33, 'gamma[i]': recovery, 'size[i]': sizes },
      ...{
        'C[i,j]': contacts,
        'N[i,p]': `size[i]*(1 + 0.5*cos(p))/${options.count}`,
        'seeds[p]': 'if(p == 1, 100, 0)',
      },
    },
    compartments: {
      'S[i,p]': 'N[i,p] - seeds[p]',
      'E[i,p]': { initial: 0, infected: true },
      'I[i,p]': { initial: 'seeds[p]', infected: true },
      'R[i,p]': 0,
    },
    definitions: { 'force[i,p]': 'beta[p]*sum(j, C[i,j]*I[j,p]/N[j,p])' },
  };
  return withTravel(
    file,
    'i,',
    [...COURSE('[i,p]'), { from: 'I[i,p]', to: 'R[i,p]', rate: 'gamma[i]*I[i,p]' }],
    options,
  );
}

/** Regions without ages, with one control for all. */
export function regions(options) {
  const file = {
    time: { end: 180 },
    parameters: { 'beta[p]': '0.4*(1 + 0.1*sin(p))', sigma: 0.33, gamma: 0.2, N: 1e5 },
    compartments: {
      'S[p]': 'N - 10',
      'E[p]': { initial: 0, infected: true },
      'I[p]': { initial: 10, infected: true },
      'R[p]': 0,
    },
    definitions: { 'force[p]': '(1 - u)*beta[p]*I[p]/N' },
    controls: { u: { max: 0.5, cost: `${2e4 * options.count}*u^2` } },
    objective: { running: 'sum(p, I[p])' },
  };
  return withTravel(file, '', [...COURSE('[p]'), { from: 'I[p]', to: 'R[p]', rate: 'gamma*I[p]' }], options);
}
