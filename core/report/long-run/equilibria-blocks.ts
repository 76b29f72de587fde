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
const ON_THE_SEARCH =
  'The search is numerical, from many starts over many orders of magnitude. It does not prove that there are no others, and stability is local.';

export const levelOf = (state: Record<string, number>, name: string) =>
  Object.hasOwn(state, name) ? state[name] : null;

const labelOf = (k: number): string => `E${k}`;

export function equilibriaBlocks({ equilibria, conserved, counters, populations }: EquilibriaResult): Block[] {
  const names = [...new Set(equilibria.flatMap(({ state }) => Object.keys(state)))];
  const totals = conserved.map(({ weights, total }) => `${weightedSum(weights)} = ${formatNumber(total)}`);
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
      ? [paragraph(`Conserved, and factored out of the eigenvalues: ${listInWords(totals)}.`)]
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
