/** Matrix parameters, the next-generation matrix, and who contributes to R0. */
import type { NextGenerationResult } from '../../analysis/reproduction/result';
import { distinct, groupBy } from '../../collections';
import { bareName, elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import type { Block, ChartBlock } from '../block';
import { paragraph } from '../builders';
import { barChart } from '../charts/bars';
import { heatMap } from '../charts/heat-map';
import { orderedColour } from '../charts/palette';
import { captioned } from '../main/lines';
import type { ViewInput } from '../view';
import { Form } from '../views/form';

/** More rows than this have no room for their labels, and are slow to draw. */
const MOST_ROWS = 40;
const MOST_CELLS = 4096;

/** A heat map of each constant parameter with two indices. */
export function matrixCharts({ model, valueOf }: Scenario): Block[] {
  const parameters = new Map(model.parameters.map((parameter) => [parameter.name, parameter]));
  return model.arrays.flatMap(({ name, kind, indices, elements }): Block | Block[] => {
    if (kind !== 'parameter' || indices.length !== 2) return [];
    if (elements.some((element) => parameters.get(element)?.value.dependence !== 'constant')) return [];
    if (elements.length > MOST_CELLS) return paragraph(`${name} has ${elements.length} elements, too many to draw.`);
    const [first, second] = indices;
    const width = second.labels.length;
    const written = `${name}[${first.name},${second.name}]`;
    return heatMap({
      id: `matrix-${name}`,
      ...captioned({ name: written, description: parameters.get(elements[0])?.description }),
      rows: { title: `${first.name} (first index)`, labels: first.labels },
      columns: { title: `${second.name} (second index)`, labels: second.labels },
      values: first.labels.map((_, i) => elements.slice(i * width, (i + 1) * width).map(valueOf)),
    });
  });
}

const EACH = 'each group';

/** The places in K under each label: one each, or all that share a label of the index `by`. */
function lumpsOf(model: Model, compartments: readonly string[], by: string | undefined): Map<string, number[]> {
  const isOneArray = distinct(compartments.map((name) => bareName(model, name))).length === 1;
  return groupBy([...compartments.keys()], (k) => {
    const element = elementOf(model, compartments[k]);
    const d = element?.array.indices.findIndex(({ name }) => name === by) ?? -1;
    if (!element || (d < 0 && !isOneArray)) return [by ? bareName(model, compartments[k]) : compartments[k]];
    return [d < 0 ? element.labels.join(', ') : element.labels[d]];
  });
}

/**
 * K between lumps of groups: the infections in lump I that an infection in lump J causes, where those in J are
 * distributed as the dominant eigenvector x, Σ Kᵢⱼ xⱼ / Σ xⱼ. It has the same R0. A lump without infections is averaged.
 */
export function lumpedMatrix(K: readonly number[][], x: readonly number[] | null, lumps: number[][]): number[][] {
  const weights = lumps.map((lump) => {
    const total = lump.reduce((sum, j) => sum + (x?.[j] ?? 0), 0);
    return lump.map((j) => (x && total > 0 ? x[j] / total : 1 / lump.length));
  });
  return lumps.map((rows) =>
    lumps.map((columns, J) =>
      rows.reduce((sum, i) => columns.reduce((part, j, k) => part + K[i][j] * weights[J][k], sum), 0),
    ),
  );
}

/** Nothing unless new infections enter several elements of an array. */
export function nextGenerationCharts(
  model: Model,
  { compartments, K, distribution, contributions }: NextGenerationResult,
  choices: Readonly<Partial<Record<string, string>>>,
  section: string,
): { blocks: Block[]; inputs: ViewInput[] } {
  const arrays = distinct(compartments.flatMap((name) => elementOf(model, name)?.array ?? []));
  if (arrays.length === 0 || compartments.length < 2) return { blocks: [], inputs: [] };
  const indices = distinct(arrays.flatMap((array) => (array.indices.length > 1 ? array.indices : [])));
  const ways = [
    ...(compartments.length <= MOST_ROWS || indices.length === 0 ? [EACH] : []),
    ...indices.map(({ name }) => `by ${name}`),
  ];
  const form = new Form(choices);
  const way = ways.length > 1 ? form.choice('generation', 'Groups', ways) : ways[0];
  const by = indices.find(({ name }) => way === `by ${name}`)?.name;
  const lumps = lumpsOf(model, compartments, by);
  const labels = [...lumps.keys()];
  const detail = by ? `, by ${by}` : '';
  const weighting = distribution ? 'weighted by where new infections arise' : 'weighted equally';
  const matrix = () =>
    heatMap({
      id: 'next-generation',
      caption: `Next-generation matrix${detail}: new infections for each case${by ? `, ${weighting}` : ''}`,
      rows: { title: 'who is infected', labels },
      columns: { title: 'who infects', labels },
      values: lumpedMatrix(K, distribution, [...lumps.values()]),
    });
  const blocks = [
    contributions
      ? contributionChart(lumps, contributions, detail)
      : paragraph('No single pair of eigenvectors belongs to R₀ here, so it cannot be shared among the groups.'),
    labels.length ** 2 > MOST_CELLS
      ? paragraph(`The next-generation matrix has ${labels.length} rows, too many to draw.`)
      : matrix(),
  ];
  return { blocks, inputs: form.inputs.map((input) => ({ ...input, section })) };
}

function contributionChart(lumps: Map<string, number[]>, contributions: number[], detail: string): ChartBlock {
  const all = Array.from(lumps, ([label, places], k) => ({
    label,
    value: 100 * places.reduce((sum, i) => sum + contributions[i], 0),
    colour: orderedColour(k, lumps.size),
  }));
  const largest = new Set(all.toSorted((a, b) => b.value - a.value).slice(0, MOST_ROWS));
  return barChart({
    id: 'contributions',
    caption: `Who contributes to R₀${detail}${largest.size < all.length ? `: the largest ${largest.size} of ${all.length}` : ''}`,
    valueTitle: '% of R₀: share of infections × reproductive value',
    // In steps, so that the axis seldom changes as a slider moves.
    domain: [0, 5 * Math.ceil((1.2 * [...largest][0].value) / 5)],
    bars: all.filter((bar) => largest.has(bar)),
  });
}
