/** Finds the labels of an index in a file's cells, as R, spreadsheets and publishers spell them. */
import { cached, distinct, groupBy, memoised } from '../collections';
import type { Cell } from '../diagnostics/catalogue/data';
import { arrayFileProblems as problems } from '../diagnostics/catalogue/data-arrays';
import type { Problem } from '../diagnostics/diagnostic';
import { DataFault } from './cell';
import { monthNamed } from './dates';
import { foldValue } from './places';

/** An index, as far as a file has to do with it. */
export interface Axis {
  readonly name: string;
  readonly labels: readonly string[];
  readonly isNumbered: boolean;
}

/** A cell stands for a label if they have a key in common. */
interface Spelling {
  ofLabel(label: string): string | undefined;
  ofCell(text: string): (string | undefined)[];
  /** Where it is more than a matter of spelling, the user is told. */
  noted?: 'ages' | 'date';
}

const folded = (text: string): string => foldValue(text).replace(/[−–—]/g, '-').replace(/ /g, '');
const alike = (keyOf: Spelling['ofLabel']): Spelling => ({ ofLabel: keyOf, ofCell: (text) => [keyOf(text)] });

/** R's make.names: 0-4 is X0.4. */
const nameInR = (label: string): string => label.replace(/^(?!\p{L})/u, 'X').replace(/[^\p{L}\d_]/gu, '.');

/** Whole years from a and below b, as "a b": 0-4, 0 to 4, [0,5) and <5 are one group. */
function agesOf(written: string): string | undefined {
  const text = folded(written).replace(/^aged?|y(?:(?:ea)?rs?)?$/g, '');
  const [, from, to, bracket] = /^\[?(\d+)(?:-|to|_|,(?=.*[)\]]))(\d+)([)\]])?$/.exec(text) ?? [];
  if (from) return `${Number(from)} ${Number(to) + (bracket === ')' ? 0 : 1)}`;
  const below = /^(?:<|under)(\d+)$/.exec(text);
  if (below) return `0 ${Number(below[1])}`;
  const open = /^(\d+)(?:\+|plus|andover)$|^(?:>=|≥)(\d+)$|^\[(\d+),inf[)\]]$/.exec(text);
  return open ? `${Number(open.slice(1).join(''))} ∞` : undefined;
}

const pairOf = (a: number, b: number): string => `${Math.min(a, b)} ${Math.max(a, b)}`;

/** What was typed to get this date: 5-9 becomes 9 May or 5 September, and 10-14 may become 1 October 2014. */
function typedAs(date: string): string[] {
  const parts = date.replace(/ 00:00.*/, '').split(/[-/. ]+/);
  const hasMonthName = parts.some((part) => monthNamed(part) !== undefined);
  const numbers = parts.map((part) => monthNamed(part) ?? Number(part));
  if (numbers.some(Number.isNaN) || numbers.length > 3) return [];
  const [a, b, year] = numbers[0] > 1900 ? [...numbers.slice(1), numbers[0]] : numbers;
  if (numbers.length === 2) return hasMonthName || b > 1900 ? [pairOf(a, b % 100)] : [];
  if (numbers.length < 3) return [];
  return [pairOf(a, b), ...(Math.min(a, b) === 1 ? [pairOf(Math.max(a, b), year % 100)] : [])];
}

function numbersIn(label: string): string | undefined {
  const [, a, b] = /^(\d\d?)-(\d\d?)$/.exec(folded(label)) ?? [];
  return a ? pairOf(Number(a), Number(b)) : undefined;
}

const SPELLINGS: Spelling[] = [
  alike((text) => text),
  alike(folded),
  { ofLabel: nameInR, ofCell: (text) => [text] },
  { ...alike(agesOf), noted: 'ages' },
  { ofLabel: numbersIn, ofCell: typedAs, noted: 'date' },
];

/** A spelling that two labels share stands for neither. */
const finderOf = memoised(({ labels }: Axis) => {
  const positions = [...labels.keys()];
  const tables = SPELLINGS.map((spelling) => groupBy(positions, (position) => [spelling.ofLabel(labels[position])]));
  const met = new Map<string, { position: number; noted: Spelling['noted'] } | undefined>();
  return (text: string) =>
    cached(met, text, () => {
      for (const [k, spelling] of SPELLINGS.entries()) {
        const found = spelling.ofCell(text).map((key) => (key === undefined ? undefined : tables[k].get(key)));
        const only = found.find((each) => each?.length === 1);
        if (only) return { position: only[0], noted: spelling.noted };
      }
      return undefined;
    });
});

export const positionOf = (axis: Axis, text: string): number | undefined => finderOf(axis)(text)?.position;
export const isLabel = (axis: Axis, text: string): boolean => positionOf(axis, text) !== undefined;

export const fractionOfLabels = (axis: Axis, cells: readonly Cell[]): number =>
  cells.filter(({ text }) => isLabel(axis, text)).length / Math.max(1, cells.length);

const COUNTER = /^(?:V|X|Var|Column ?|\.{3}|\[,?)?(\d+),?\]?$/i;

/** Whether the cells only count rows or columns, as R's V1, V2 and 1, 2 do, or pandas' 0, 1. */
export function areCounters(cells: readonly Cell[]): boolean {
  const numbers = cells.map(({ text }) => Number(COUNTER.exec(text)?.[1]));
  return numbers[0] <= 1 && numbers.every((number, k) => number === numbers[0] + k);
}

/** Counters that are no labels. Beside the ages 0, 1, 2, the cells 1, 2, 3 may be other ages, unless those stand elsewhere. */
export function onlyCount(cells: readonly Cell[], axis: Axis, areLabelsElsewhere = false): boolean {
  const fraction = fractionOfLabels(axis, cells);
  return areCounters(cells) && fraction < 1 && (fraction <= 1 / 2 || axis.isNumbered || areLabelsElsewhere);
}

/** Where each cell stands along the index. Every cell must be a label, and every label must be there. */
export function positionsOf(axis: Axis, cells: readonly Cell[], notes: Problem[]): number[] {
  const find = finderOf(axis);
  const firsts = Array.from(groupBy(cells, ({ text }) => [text]).values(), ([cell]) => cell);
  const positions = cells.flatMap(({ text }) => find(text)?.position ?? []);
  const present = new Set(positions);
  const strangers = firsts.filter(({ text }) => !find(text));
  const missing = axis.labels.filter((_, position) => !present.has(position));
  if (strangers.length + missing.length > 0) throw new DataFault(problems.otherLabels(axis, strangers, missing));
  for (const noted of distinct(SPELLINGS.flatMap((spelling) => spelling.noted ?? []))) {
    const k = cells.findIndex(({ text }) => find(text)?.noted === noted);
    if (k >= 0) notes.push(problems.respelt(cells[k], axis.labels[positions[k]], noted === 'date'));
  }
  return positions;
}

/** For each label, which of the cells it is. */
export function orderOf(axis: Axis, cells: readonly Cell[], notes: Problem[]): number[] {
  const positions = cells.map(({ text }) => positionOf(axis, text));
  const twice = positions.findIndex((position, k) => position !== undefined && positions.indexOf(position) < k);
  if (twice >= 0) throw new DataFault(problems.labelTwice(cells[twice], axis.labels[positions[twice] ?? 0]));
  const found = positionsOf(axis, cells, notes);
  return axis.labels.map((_, position) => found.indexOf(position));
}
