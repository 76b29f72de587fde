import type { EquilibriaResult, Equilibrium, Population } from '../../analysis/equilibria/result';
import { formatNumber } from '../../text/format-number';
import { listInWords } from '../../text/list';
import type { Block } from '../block';
import { headline, paragraph, section, table } from '../builders';
import { mathsName } from '../main/lines';
import { stabilitySection } from './stability-section';

const MOST_TERMS = 12;
const MOST_DETAILED = 16;
const ON_COUNTERS = 'Such a counter may keep growing, and plays no part in stability.';
const ON_OTHER_TOTALS = ' The disease-free state is the one before any infection, as for R0, and has other totals.';
const ON_THE_SEARCH =
  'The search is numerical, from many starts over many orders of magnitude. It does not prove that there are no others, and stability is local.';

export const levelOf = (state: Record<string, number>, name: string) =>
  Object.hasOwn(state, name) ? state[name] : null;

const labelOf = (k: number): string => `E${k}`;

export function equilibriaBlocks({ equilibria, conserved, counters, populations }: EquilibriaResult): Block[] {
  const names = [...new Set(equilibria.flatMap(({ state }) => Object.keys(state)))];
  const totals = conserved.map(({ weights, total }) => `${weightedSum(weights)} = ${formatNumber(total)}`);
  const differs = conserved.some(({ weights, total }) =>
    equilibria.some(({ state }) => {
      const terms = Object.entries(weights).map(([name, weight]) => weight * state[name]);
      return (
        Math.abs(terms.reduce((sum, term) => sum + term, -total)) >
        1e-6 * Math.max(...terms.map(Math.abs), Math.abs(total))
      );
    }),
  );
  const regions = populations.slice(0, MOST_DETAILED).map((each) => paragraph(regionOf(each)));
  return [
    headline('count', 'Equilibria', String(equilibria.length), summaryOf(equilibria)),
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
    ...(totals.length > 0
      ? [
          paragraph(
            `Conserved along the run, and factored out of the eigenvalues: ${listInWords(totals)}.${differs ? ON_OTHER_TOTALS : ''}`,
          ),
        ]
      : []),
    ...(counters.length > 0 ? [paragraph(`No rate depends on ${listInWords(counters)}. ${ON_COUNTERS}`)] : []),
    paragraph(ON_THE_SEARCH),
    ...equilibria.slice(0, MOST_DETAILED).flatMap((each, k) => stabilitySection(each, k, labelOf(k))),
    ...section('population', 'Total population and feasible region', regions),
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
  const shown = terms.length > MOST_TERMS ? [...terms.slice(0, 3), '+ …', ...terms.slice(-1)] : terms;
  return shown.join(' ').replace(/^\+ /, '');
}

function regionOf(population: Population): string {
  const { compartments, kind, weighted, given = {} } = population;
  const { initial, bound, inflow = 0, exitRate } = weighted ?? population;
  const total = weightedSum(weighted?.weights ?? Object.fromEntries(compartments.map((name) => [name, 1])));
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
