/** R0 as tables, for where no chart can be drawn. */
import type { R0Result } from '../../analysis/reproduction/result';
import { tokenize } from '../../expression/tokenize';
import { formatNumber } from '../../text/format-number';
import type { Block } from '../block';
import { headline, matrixTable, paragraph, table } from '../builders';
import { readR0 } from '../main/r0-reading';

/** A larger matrix is too wide for a terminal. */
const MOST_COLUMNS = 12;
const R0_DIGITS = 6;

export function r0Tables(result: R0Result): Block[] {
  const { r0, routes, diseaseFree, newInfections, infected, F, V } = result;
  const matrix = (id: string, caption: string, rows: number[][]): Block[] =>
    infected.length > MOST_COLUMNS ? [] : matrixTable(id, caption, infected, rows);
  const shares = routes.map(({ from, contribution, share }) => [from, contribution, 100 * share]);
  const rates = Object.entries(newInfections).filter(([, rate]) => rate !== '0');
  const indices = Object.entries(result.sensitivity)
    .filter(([, index]) => index !== 0 && r0 !== 0)
    .sort(([, a], [, b]) => Math.abs(b ?? 0) - Math.abs(a ?? 0))
    .map(([name, index]) => [name, index ?? 'none']);
  return [
    r0Headline(result, 'R0', R0_DIGITS),
    ...formulaLines(result),
    ...table('routes', 'Routes of infection', ['from', 'adds', 'share in %'], routes.length > 1 ? shares : []),
    ...table('disease-free', 'Disease-free state', ['compartment', 'value'], Object.entries(diseaseFree)),
    ...table('new-infections', 'Counted as new infections', ['into', 'rate'], rates),
    ...matrix('F', 'F: new infections', F),
    ...matrix('V', 'V: transitions', V),
    ...table('sensitivity', 'Sensitivity: the % change in R0 for a 1% rise', ['parameter', 'index'], indices),
  ];
}

/** `digits` are shown unless more are needed to tell R0 from 1. */
export function r0Headline(result: R0Result, label = 'R₀', digits?: number): Block {
  const { value, sentence } = readR0(result);
  const rounded = formatNumber(result.r0, digits);
  return headline('r0', label, rounded === '1' ? value : rounded, sentence);
}

function formulaLines({ symbolic, formulaNote }: R0Result): Block[] {
  const subterms = symbolic ? subtermLines(symbolic) : [];
  const lines = [symbolic && `R0 = ${symbolic.r0}`, ...subterms, formulaNote];
  return [paragraph(lines.filter(Boolean).join('\n'))];
}

/** Only those that R0 rests on: the others belong to F and V. */
function subtermLines({ r0, subterms }: NonNullable<R0Result['symbolic']>): string[] {
  const wordsOf = (formula: string) => tokenize(formula).map(({ text }) => text);
  const used = new Set(wordsOf(r0));
  for (const name of used)
    if (Object.hasOwn(subterms, name)) for (const word of wordsOf(subterms[name])) used.add(word);
  return Object.entries(subterms).flatMap(([name, formula]) => (used.has(name) ? `  ${name} = ${formula}` : []));
}
