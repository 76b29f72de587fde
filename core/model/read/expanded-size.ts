/** How many terms a file would have with its indices expanded, counted without expanding them. */
import { parse, type Syntax } from '../../expression/parse';
import type { Range } from '../../text/range';
import { sizeOf } from '../arrays';
import { SOURCE_KEYS } from '../schema';
import { asShiftedIndex, type Indexing } from '../template';
import type { Part } from './shape';

interface Cost {
  terms: number;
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

/** The count, and the formula that adds most to it. */
export function expandedSize(
  file: Readonly<Record<string, Part | undefined>>,
  { indices }: Indexing,
): { terms: number; largest?: Range } {
  const copiesFor = (names: readonly string[]) =>
    sizeOf([...new Set(names)].flatMap((name) => indices.get(name) ?? []));
  const together = (parts: Cost[]): Cost => ({
    terms: parts.reduce((total, { terms }) => total + terms, 0),
    free: [...new Set(parts.flatMap(({ free }) => free))],
  });
  const costOf = (syntax: Syntax | undefined): Cost => {
    switch (syntax?.kind) {
      case 'name': {
        const used = syntax.subscripts?.flatMap((each) => asShiftedIndex(each)?.index ?? []) ?? [syntax.name];
        return { terms: 1, free: used.filter((name) => indices.has(name)) };
      }
      case 'call': {
        if (syntax.name !== 'sum') return together(syntax.args.map(costOf));
        const [over, body] = [together(syntax.args.slice(0, -1).map(costOf)).free, costOf(syntax.args.at(-1))];
        return { terms: copiesFor(over) * body.terms, free: body.free.filter((name) => !over.includes(name)) };
      }
      case 'chain':
        return together(syntax.operands.map(costOf));
      case 'group':
        return costOf(syntax.inner);
      case 'prefix':
        return costOf(syntax.operand);
      default:
        return { terms: 1, free: [] };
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
    } else if (node.kind === 'names') {
      for (const { name, value } of node.entries) {
        const own = copiesFor(costOfText(name).free);
        const array = name.split('[')[0];
        if (array !== name) arraySizes.set(array, Math.max(own, bare(array)));
        visit(value, array === name ? bare(name) : own);
      }
    } else {
      const texts = (field === 'flows' ? ['from', 'to', 'rate'] : field === 'claims' ? ['is'] : []).map((key) => {
        const part = node.fields[key];
        return part?.kind === 'leaf' ? part.value : undefined;
      });
      const own = copiesFor(together(texts.map(costOfText)).free);
      for (const [key, part] of Object.entries(node.fields)) visit(part, copies * own, key);
    }
  };
  const bare = (name: unknown): number => arraySizes.get(String(name)) ?? 1;
  const first = ['parameters', 'controls'];
  for (const key of new Set([...first, ...Object.keys(file)])) visit(file[key], 1, key);
  return { terms, largest };
}
