import type { EquilibriaResult, Equilibrium, Population } from '../../analysis/equilibria/result';
import { latexNumber } from '../../expression/print-latex';
import { formatNumber } from '../../text/format-number';
import { listInWords } from '../../text/list';
import type { Block, Cell, Equation, Paragraph, Section, TableBlock } from '../block';
import { mathsName } from '../main/lines';

/** A larger Jacobian or polynomial is for the JSON output. */
const MOST_COLUMNS = 12;
const MOST_DETAILED = 16;

export const say = (text: string, tone?: Paragraph['tone']): Paragraph => ({ kind: 'paragraph', text, tone });
export const table = (id: string, caption: string, columns: TableBlock['columns'], rows: Cell[][]): TableBlock[] =>
  rows.length > 0 ? [{ kind: 'table', id, caption, columns, rows }] : [];
export const levelOf = (state: Record<string, number>, name: string) =>
  Object.hasOwn(state, name) ? state[name] : null;

const labelOf = (k: number): string => `E${k}`;

export function equilibriaBlocks({ equilibria, conserved, counters, populations }: EquilibriaResult): Block[] {
  const names = [...new Set(equilibria.flatMap(({ state }) => Object.keys(state)))];
  const totals = conserved.map(({ weights, total }) => `${weightedSum(weights)} = ${formatNumber(total)}`);
  return [
    {
      kind: 'headline',
      id: 'count',
      label: 'Equilibria',
      value: String(equilibria.length),
      meaning: summaryOf(equilibria),
    },
    ...table(
      'equilibria',
      '',
      ['', 'kind', 'stability', 'largest Re λ'],
      equilibria.map((each, k) => [
        mathsName(labelOf(k)),
        each.kind + (each.continuum > 0 ? ', continuum' : ''),
        each.stability,
        each.eigenvalues.at(0)?.[0] ?? null,
      ]),
    ),
    ...table(
      'states',
      'States',
      ['', ...equilibria.map((_, k) => mathsName(labelOf(k)))],
      names.map((name) => [mathsName(name), ...equilibria.map(({ state }) => levelOf(state, name))]),
    ),
    ...(totals.length > 0 ? [say(`Conserved, and factored out of the eigenvalues: ${listInWords(totals)}.`)] : []),
    ...(counters.length > 0
      ? [
          say(
            `No rate depends on ${listInWords(counters)}. Such a counter may keep growing, and plays no part in stability.`,
          ),
        ]
      : []),
    say(
      'The search is numerical, from many starts over many orders of magnitude. It does not prove that there are no others, and stability is local.',
    ),
    ...equilibria.slice(0, MOST_DETAILED).map(detailsOf),
    {
      kind: 'section',
      id: 'population',
      title: 'Total population and feasible region',
      blocks: populations.slice(0, MOST_DETAILED).map((each) => say(regionOf(each))),
    },
  ];
}

function summaryOf(equilibria: readonly Equilibrium[]): string {
  const stable = equilibria.flatMap((each, k) => (each.stable ? [`${labelOf(k)} (${each.kind})`] : []));
  if (equilibria.length === 0) return 'None was found with no negative compartment.';
  if (stable.length > 1) return `${listInWords(stable)} are stable: the outcome depends on the start.`;
  if (stable.length === 1) return `Only ${stable[0]} is stable.`;
  if (equilibria.some(({ continuum }) => continuum > 0))
    return 'There is a continuum of them: where a run ends depends on its start.';
  return equilibria.every(({ stability }) => stability === 'unstable')
    ? 'None is stable: runs keep oscillating or growing.'
    : 'None is shown to be stable.';
}

function weightedSum(weights: Record<string, number>): string {
  const terms = Object.entries(weights).map(([name, weight]) => {
    const size = formatNumber(Math.abs(weight));
    return `${weight < 0 ? '-' : '+'} ${size === '1' ? '' : `${size} `}${name}`;
  });
  const shown = terms.length > MOST_COLUMNS ? [...terms.slice(0, 3), '+ …', ...terms.slice(-1)] : terms;
  return shown.join(' ').replace(/^\+ /, '');
}

function verdictOf({ stability, eigenvalues, continuum }: Equilibrium): string {
  const [re, im] = eigenvalues.at(0) ?? [0, 0];
  const swings = im === 0 ? '' : `, in oscillations of period ${formatNumber((2 * Math.PI) / Math.abs(im))}`;
  const among =
    continuum > 0
      ? `One state of a continuum of equilibria of dimension ${continuum}; others may differ in stability. `
      : '';
  if (eigenvalues.length === 0)
    return `${among}There is no Jacobian to judge by here. By other means it is ${stability}.`.replace(
      ' By other means it is undetermined.',
      '',
    );
  if (stability === 'stable')
    return `Locally asymptotically stable: every eigenvalue has a negative real part. The slowest disturbance halves in a time of ${formatNumber(Math.LN2 / -re)}${swings}.`;
  if (stability === 'unstable')
    return `${among}Unstable: a small disturbance can double in a time of ${formatNumber(Math.LN2 / re)}${swings}.`;
  return `${among}No eigenvalue has a positive real part, but one has none, so the Jacobian does not decide stability.`;
}

function detailsOf(equilibrium: Equilibrium, k: number): Section {
  const { kind, stability, jacobian, eigenvalues, characteristicPolynomial, routhHurwitz } = equilibrium;
  const isSmall = eigenvalues.length > 0 && eigenvalues.length <= MOST_COLUMNS;
  const names = jacobian.compartments.map(mathsName);
  const routh = routhHurwitz ?? [];
  const changes = eigenvalues.filter(([re]) => re > 0).length;
  const blocks = [
    say(verdictOf(equilibrium)),
    ...table(`eigenvalues-${k}`, 'Eigenvalues', ['real', 'imaginary'], eigenvalues),
    ...table(
      `jacobian-${k}`,
      'Jacobian',
      ['', ...names],
      isSmall ? jacobian.rows.map((row, i) => [names[i], ...row]) : [],
    ),
    ...(isSmall ? [polynomialOf(`polynomial-${k}`, characteristicPolynomial)] : []),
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
  return {
    kind: 'section',
    id: `equilibrium-${k}`,
    title: `${labelOf(k)}: ${kind}, ${stability}`,
    collapsed: true,
    blocks,
  };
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
  const lines = terms.map((term, k) => (k > 0 && k % 3 === 0 ? `\\\\ &${term}` : term));
  return {
    kind: 'equation',
    id,
    latex: `\\begin{aligned} p(\\lambda) = {}&${lines.join(' ')} \\end{aligned}`,
    text: `p(λ) = ${write(formatNumber, (power) => (power > 1 ? `λ^${power}` : 'λ')).join(' ')}`,
  };
}

function regionOf({ compartments, initial, kind, bound, inflow = 0, exitRate = 0 }: Population): string {
  const start = `The total ${weightedSum(Object.fromEntries(compartments.map((name) => [name, 1])))}`;
  if (kind === 'constant') return `${start} stays at ${formatNumber(initial)}.`;
  if (bound === null) return `${start} starts at ${formatNumber(initial)}. No bound on it was found.`;
  const reason =
    kind === 'linear'
      ? `changes at a rate of at most ${formatNumber(inflow)} - ${formatNumber(exitRate)} × total`
      : `does not grow at any state tried above ${formatNumber(bound)}`;
  return `${start} ${reason}. So the feasible region is total ≤ ${formatNumber(bound)}. The run starts ${initial > bound * (1 + 1e-9) ? 'outside' : 'within'} it, at ${formatNumber(initial)}.`;
}
