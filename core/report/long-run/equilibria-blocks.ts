import type { Equilibrium, NumericEquilibria, Population } from '../../analysis/equilibria/result';
import { distinct } from '../../collections';
import { latexNumber } from '../../expression/print-latex';
import { arrayNamed, elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import { totalOf } from '../../model/selection';
import { formatNumber } from '../../text/format-number';
import { counted, listInWords } from '../../text/list';
import type { Block, Equation, Section } from '../block';
import { headline, paragraph, section, table } from '../builders';
import { mathsName } from '../main/lines';
import {
  abridged,
  arrayColumns,
  gridTables,
  likeGroups,
  namesByArray,
  omission,
  totalIn,
  totalName,
} from '../tables/groups';

const MOST_TERMS = 12;
const MOST_DETAILED = 16;
/** For a model with indices, unless its elements are asked for. */
const FEW_EQUILIBRIA = 6;
const FEW_EIGENVALUES = 6;
const ON_COUNTERS = 'Such a counter may keep growing, and plays no part in stability.';
const ON_OTHER_TOTALS = ' The disease-free state is the one before any infection, as for R0, and has other totals.';
const ON_THE_SEARCH =
  'The search is numerical, from many starts over many orders of magnitude. It does not prove that there are no others, and stability is local.';

const labelOf = (k: number): string => `E${k}`;

/** `symbolic` follows the table of states. */
export function equilibriaBlocks(
  model: Model,
  { equilibria, conserved, counters, populations, warnings }: NumericEquilibria,
  symbolic: Block[] = [],
  withElements = false,
): Block[] {
  const isByArray = !withElements && model.compartments.some(({ name }) => elementOf(model, name));
  const numbered = equilibria.map((each, k) => ({ ...each, k }));
  // Groups that do not infect each other have an equilibrium for each set of them that has the infection.
  const isMany = isByArray && equilibria.length > FEW_EQUILIBRIA;
  const shown = numbered
    .filter(({ kind, stable, k }) => !isMany || stable || kind === 'disease-free' || k === equilibria.length - 1)
    .slice(0, isMany ? FEW_EQUILIBRIA : undefined);
  const weightedSum = (weights: Record<string, number>) => sumInWords(model, weights);
  const names = [...new Set(equilibria.flatMap(({ state }) => Object.keys(state)))];
  const totals = likeGroups(model, conserved, ({ weights }) => Object.keys(weights), withElements).map(
    ([{ weights, total }, ...others]) => `${weightedSum(weights)} = ${formatNumber(total)}${likewise(others.length)}`,
  );
  const differs = conserved.some(({ weights, total }) =>
    equilibria.some(({ state }) => {
      const terms = Object.entries(weights).map(([name, weight]) => weight * state[name]);
      return (
        Math.abs(terms.reduce((sum, term) => sum + term, -total)) >
        1e-6 * Math.max(...terms.map(Math.abs), Math.abs(total))
      );
    }),
  );
  const regions = likeGroups(
    model,
    populations,
    (each) => [each.kind, String(each.bound === null), ...each.compartments],
    withElements,
  )
    .slice(0, MOST_DETAILED)
    .map(([first, ...others]) =>
      paragraph(
        `${regionOf(model, first)}${others.length > 0 ? ` There are like totals for ${counted(others.length, 'more group')}.` : ''}`,
      ),
    );
  const rowNames = isByArray ? [...namesByArray(model, names)] : names.map((name) => [name, [name]] as const);
  const grids = (isByArray ? shown : []).flatMap(({ state, k }) =>
    gridTables(
      `state-${k}`,
      `${labelOf(k)} by group`,
      arrayColumns(
        model,
        names.filter((name) => state[name] > 0),
        totalIn(state),
      ),
    ),
  );
  return [
    headline(
      'count',
      'Equilibria',
      String(equilibria.length),
      summaryOf(
        equilibria,
        warnings.every(({ code }) => code !== 'search-incomplete'),
      ),
    ),
    ...table(
      'equilibria',
      '',
      ['', 'kind', 'stability', 'largest Re λ'],
      shown.map((each) => [
        mathsName(labelOf(each.k)),
        each.kind + (each.continuum > 0 ? ', continuum' : ''),
        each.stability,
        each.eigenvalues.at(0)?.[0] ?? null,
      ]),
    ),
    ...table(
      'states',
      'States',
      ['', ...shown.map(({ k }) => mathsName(labelOf(k)))],
      rowNames.map(([name, members]) => [totalName(model, name), ...shown.map(({ state }) => totalIn(state)(members))]),
    ),
    ...(shown.length < equilibria.length
      ? [omission(`Of the ${equilibria.length} equilibria, ${shown.length} are shown.`)]
      : []),
    ...grids,
    ...(totals.length > 0
      ? [
          paragraph(
            `Conserved along the run, and factored out of the eigenvalues: ${listInWords(totals)}.${differs ? ON_OTHER_TOTALS : ''}`,
          ),
        ]
      : []),
    ...(counters.length > 0
      ? [paragraph(`No rate depends on ${listInWords(abridged(model, counters))}. ${ON_COUNTERS}`)]
      : []),
    paragraph(ON_THE_SEARCH),
    ...symbolic,
    ...shown.slice(0, MOST_DETAILED).flatMap((each) => stabilitySection(each, each.k, isByArray)),
    ...section('population', 'Total population and feasible region', regions),
  ];
}

function summaryOf(equilibria: readonly Equilibrium[], isComplete: boolean): string {
  const stable = equilibria.flatMap((each, k) => (each.stable ? [`${labelOf(k)} (${each.kind})`] : []));
  if (!isComplete)
    return `There may be many more. Of those that were found, ${listInWords(stable) || 'none'} ${stable.length > 1 ? 'are' : 'is'} stable.`;
  if (equilibria.length === 0) return 'None was found with no negative compartment.';
  if (stable.length > 1) return `${listInWords(stable)} are stable: the outcome depends on the start.`;
  if (stable.length === 1) return `Only ${stable[0]} is stable.`;
  if (equilibria.some(({ continuum }) => continuum > 0))
    return 'There is a continuum of them: where a run ends depends on its start.';
  return equilibria.every(({ stability }) => stability === 'unstable')
    ? 'None is stable: runs keep oscillating or growing.'
    : 'None is shown to be stable.';
}

const likewise = (count: number): string => (count > 0 ? ` (and like totals for ${counted(count, 'more group')})` : '');

function sumInWords(model: Model, weights: Record<string, number>): string {
  const summands = [...namesByArray(model, Object.keys(weights))].flatMap(([bare, members]) =>
    members.length === arrayNamed(model, bare)?.elements.length &&
    distinct(members.map((name) => Math.fround(weights[name]))).length === 1
      ? [[totalOf(model, bare), weights[members[0]]] as const]
      : members.map((name) => [name, weights[name]] as const),
  );
  const terms = summands.map(([name, weight]) => {
    const size = formatNumber(Math.abs(weight));
    return `${weight < 0 ? '-' : '+'} ${size === '1' ? '' : `${size} `}${name}`;
  });
  const shown = terms.length > MOST_TERMS ? [...terms.slice(0, 3), '+ …', ...terms.slice(-1)] : terms;
  return shown.join(' ').replace(/^\+ /, '');
}

function regionOf(model: Model, population: Population): string {
  const { compartments, kind, weighted, given = {} } = population;
  const { initial, bound, inflow = 0, exitRate } = weighted ?? population;
  const total = sumInWords(model, weighted?.weights ?? Object.fromEntries(compartments.map((name) => [name, 1])));
  if (kind === 'constant') return `The total ${total} stays at ${formatNumber(initial)}.`;
  if (bound === null) return `The total ${total} starts at ${formatNumber(initial)}. No bound on it was proved.`;
  const isOutside = initial > bound * (1 + 1e-9);
  const digits =
    [4, 6, 8].find((each) => !isOutside || formatNumber(initial, each) !== formatNumber(bound, each)) ?? 12;
  const limits = Object.entries(given).map(([name, most]) => `${name} ≤ ${formatNumber(most)}`);
  const opening = limits.length > 0 ? `With ${listInWords(limits)}, the total` : 'The total';
  const reason = exitRate
    ? `changes at a rate of at most ${formatNumber(inflow)} - ${formatNumber(exitRate)} × total`
    : `cannot grow once it is ${formatNumber(bound)} or more`;
  const start = isOutside
    ? `above that, at ${formatNumber(initial, digits)}, and ${exitRate ? 'approaches the region' : 'never rises above its start'}`
    : `within it, at ${formatNumber(initial)}`;
  return `${opening} ${total} ${reason}. So the feasible region is total ≤ ${formatNumber(bound, digits)}. The run starts ${start}.`;
}

/** A larger Jacobian or polynomial is for the JSON output. */
const MOST_COLUMNS = 12;
const TERMS_PER_LINE = 3;

function verdictOf({ stability, eigenvalues, continuum, delayedJacobians }: Equilibrium): string {
  const [root, evidence] = delayedJacobians ? ['characteristic root', 'linearisation'] : ['eigenvalue', 'Jacobian'];
  const [re, im] = eigenvalues.at(0) ?? [0, 0];
  const swings = im === 0 ? '' : `, in oscillations of period ${formatNumber((2 * Math.PI) / Math.abs(im))}`;
  const among =
    continuum > 0
      ? `One state of a continuum of equilibria of dimension ${continuum}; others may differ in stability. `
      : '';
  if (eigenvalues.length === 0) {
    const otherwise = stability === 'undetermined' ? '' : ` By other means it is ${stability}.`;
    return `${among}There is no Jacobian to judge by here.${otherwise}`;
  }
  if (stability === 'stable')
    return `Locally asymptotically stable: every ${root} has a negative real part. The slowest disturbance halves in a time of ${formatNumber(Math.LN2 / -re)}${swings}.`;
  if (stability === 'unstable')
    return `${among}Unstable: a small disturbance can double in a time of ${formatNumber(Math.LN2 / re)}${swings}.`;
  if (stability === 'undetermined') return `${among}No ${root} was found on the right, but some may be missing.`;
  return `${among}No ${root} has a positive real part, but one has none, so the ${evidence} does not decide stability.`;
}

/** The evidence for one equilibrium's stability. */
function stabilitySection(equilibrium: Equilibrium, k: number, isByArray: boolean): Section[] {
  const { kind, stability, jacobian, eigenvalues, characteristicPolynomial, routhHurwitz, delayedJacobians } =
    equilibrium;
  const order = delayedJacobians ? jacobian.rows.length : eigenvalues.length;
  const isSmall = order > 0 && order <= (isByArray ? FEW_EIGENVALUES : MOST_COLUMNS);
  const isCut = isByArray && !isSmall;
  const all = isCut ? `Eigenvalues: the ${FEW_EIGENVALUES} rightmost of ${eigenvalues.length}` : 'Eigenvalues';
  const matrices = [
    { id: `jacobian-${k}`, title: delayedJacobians ? 'A₀: by the present state' : 'Jacobian', rows: jacobian.rows },
    ...(delayedJacobians ?? []).map(({ delay, rows }, j) => ({
      id: `jacobian-${k}-${j + 1}`,
      title: `By the state at t − ${formatNumber(delay)}`,
      rows,
    })),
  ];
  const names = jacobian.compartments.map(mathsName);
  const routh = (isCut ? null : routhHurwitz) ?? [];
  const changes = eigenvalues.filter(([re]) => re > 0).length;
  const blocks = [
    paragraph(verdictOf(equilibrium)),
    ...table(
      `eigenvalues-${k}`,
      delayedJacobians ? 'The rightmost roots of det(λI − A₀ − Σ Aₖ exp(−λτₖ)) = 0' : all,
      ['real', 'imaginary'],
      isCut ? eigenvalues.slice(0, FEW_EIGENVALUES) : eigenvalues,
    ),
    ...(isSmall ? matrices : []).flatMap(({ id, title, rows }) =>
      table(
        id,
        title,
        ['', ...names],
        rows.map((row, i) => [names[i], ...row]),
      ),
    ),
    ...(isSmall && !delayedJacobians ? [polynomialOf(`polynomial-${k}`, characteristicPolynomial)] : []),
    ...table(
      `routh-${k}`,
      `Routh-Hurwitz: ${changes || 'no'} change${changes > 1 ? 's' : ''} of sign in the first column`,
      ['', ...(routh.at(0) ?? []).map((_, column) => String(column + 1))],
      routh.map((row, i) => {
        const power = routh.length - 1 - i;
        return [
          { latex: `\\lambda^{${power}}`, text: `λ^${power}` },
          ...routh[0].map((_, column) => row.at(column) ?? null),
        ];
      }),
    ),
  ];
  return section(`equilibrium-${k}`, `${labelOf(k)}: ${kind}, ${stability}`, blocks, { collapsed: true });
}

function polynomialOf(id: string, coefficients: number[]): Equation {
  const write = (number: (value: number) => string, variable: (power: number) => string) =>
    coefficients.flatMap((value, k) => {
      const power = coefficients.length - 1 - k;
      if (k === 0) return [variable(power)];
      return value === 0
        ? []
        : [`${value < 0 ? '-' : '+'} ${number(Math.abs(value))} ${power > 0 ? variable(power) : ''}`.trim()];
    });
  const terms = write(
    (value) => latexNumber(Number(value.toPrecision(4))),
    (power) => (power > 1 ? `\\lambda^{${power}}` : '\\lambda'),
  );
  const lines = terms.map((term, k) => (k > 0 && k % TERMS_PER_LINE === 0 ? `\\\\ &${term}` : term));
  return {
    kind: 'equation',
    id,
    latex: `\\begin{aligned} p(\\lambda) = {}&${lines.join(' ')} \\end{aligned}`,
    text: `p(λ) = ${write(formatNumber, (power) => (power > 1 ? `λ^${power}` : 'λ')).join(' ')}`,
  };
}
