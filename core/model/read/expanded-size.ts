/** How many terms a file would have with its indices expanded, counted without expanding them. */
import { distinct } from '../../collections';
import { parse, type Syntax } from '../../expression/parse';
import { sumOf } from '../../numerics/statistics';
import type { Range } from '../../text/range';
import { beforeBrackets, sizeOf } from '../arrays';
import { SOURCE_KEYS } from '../schema';
import { asShiftedIndex, type Indexing } from '../template';
import type { Part } from './shape';

interface Cost {
  /** The mean over its instances. */
  terms: number;
  /** The fraction of its instances that the zeros do not take out. */
  fill: number;
  free: string[];
}

const PROSE = new Set([
  'name',
  'description',
  'source',
  'unit',
  'indices',
  ...SOURCE_KEYS.filter((key) => key !== 'time'),
]);

/** The count, without the terms that the zeros found so far take out, and the formula that adds most to it. */
export function expandedSize(
  file: Readonly<Record<string, Part | undefined>>,
  { indices, arrays, zeros }: Indexing,
): { terms: number; largest?: Range } {
  const copiesFor = (names: readonly string[]) => sizeOf(distinct(names).flatMap((name) => indices.get(name) ?? []));
  const together = (parts: Cost[]): Cost => ({
    terms: sumOf(parts.map(({ terms }) => terms)),
    fill: 1,
    free: distinct(parts.flatMap(({ free }) => free)),
  });
  const ofChain = (parts: Cost[], operators: readonly string[]): Cost => {
    const whole = together(parts);
    if (operators[0] === '+' || operators[0] === '-')
      return { ...whole, fill: Math.min(1, sumOf(parts.map(({ fill }) => fill))) };
    if (operators[0] !== '*' && operators[0] !== '/') return whole;
    const fill = parts.reduce((least, part, k) => (operators[k - 1] === '/' ? least : Math.min(least, part.fill)), 1);
    const terms = parts.reduce((total, part) => total + part.terms * (part.fill > fill ? fill / part.fill : 1), 0);
    return { ...whole, terms, fill };
  };
  const costOf = (syntax: Syntax | undefined): Cost => {
    switch (syntax?.kind) {
      case 'name': {
        const used = syntax.subscripts?.flatMap((each) => asShiftedIndex(each)?.index ?? []) ?? [syntax.name];
        const fill = 1 - (zeros?.get(syntax.name)?.size ?? 0) / (arrays.get(syntax.name)?.elements.length ?? 1);
        return { terms: fill, fill, free: used.filter((name) => indices.has(name)) };
      }
      case 'call': {
        if (syntax.name !== 'sum') return together(syntax.args.map(costOf));
        const [over, body] = [together(syntax.args.slice(0, -1).map(costOf)).free, costOf(syntax.args.at(-1))];
        return { terms: copiesFor(over) * body.terms, fill: 1, free: body.free.filter((name) => !over.includes(name)) };
      }
      case 'chain':
        return ofChain(syntax.operands.map(costOf), syntax.operators);
      case 'group':
        return costOf(syntax.inner);
      case 'prefix':
        return syntax.operator === 'negate' ? costOf(syntax.operand) : together([costOf(syntax.operand)]);
      default:
        return { terms: 1, fill: 1, free: [] };
    }
  };
  const costOfText = (text: unknown): Cost => costOf(typeof text === 'string' ? parse(text).syntax : undefined);

  // A strategy's key or a list of names may pick a whole array by its bare name.
  const arraySizes = new Map<string, number>();
  let [terms, most, largest]: [number, number, Range?] = [0, 0];
  const visit = (node: Part | undefined, copies: number, field = ''): void => {
    if (!node || PROSE.has(field)) return;
    if (node.kind === 'leaf') {
      const added =
        copies * costOfText(node.value).terms * (/^(choose|estimate|controls)$/.test(field) ? bare(node.value) : 1);
      terms += added;
      if (added > most) [most, largest] = [added, node.range];
    } else if (node.kind === 'list') {
      for (const item of node.items) visit(item, field === 'table' ? copies : 1, field);
    } else if (node.kind === 'names' && field === 'changes') {
      for (const { value } of node.entries) visit(value, copies);
    } else if (node.kind === 'names') {
      for (const { name, value } of node.entries) {
        const own = copiesFor(costOfText(name).free);
        const array = beforeBrackets(name);
        if (array !== name) arraySizes.set(array, Math.max(own, bare(array)));
        visit(value, array === name ? bare(name) : own);
      }
    } else {
      const texts = (field === 'flows' ? ['from', 'to', 'rate'] : field === 'claims' ? ['is'] : []).map((key) => {
        const part = node.fields[key];
        return part?.kind === 'leaf' ? part.value : undefined;
      });
      const { changes } = node.fields;
      const inChanges = (changes?.kind === 'names' ? changes.entries : []).flatMap(({ name, value }) => [
        name,
        value?.kind === 'leaf' ? value.value : undefined,
      ]);
      const own = copiesFor(together([...texts, ...inChanges].map(costOfText)).free);
      // A flow whose rate is 0 has no ends either.
      const fill = field === 'flows' ? costOfText(texts[2]).fill : 1;
      for (const [key, part] of Object.entries(node.fields))
        visit(part, copies * own * (key === 'rate' ? 1 : fill), key);
    }
  };
  const bare = (name: unknown): number => arraySizes.get(String(name)) ?? 1;
  const first = ['parameters', 'controls'];
  for (const key of new Set([...first, ...Object.keys(file)])) visit(file[key], 1, key);
  return { terms: Math.round(terms), largest };
}
