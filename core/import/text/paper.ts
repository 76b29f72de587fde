/**
 * The relations of an article or a part of one, in LaTeX, Markdown or plain text. Tables are found first, then delimited
 * mathematics, and the prose is what they leave.
 */
import type { Finding } from '../../diagnostics/diagnostic';
import type { Range } from '../../text/range';
import { relationsIn } from './math/relations';
import { relationsOfTable } from './paper/columns';
import { formulasOf, statementsIn, type Formulas } from './paper/displays';
import { pageOf } from './paper/layout';
import { expandMacros } from './paper/macros';
import { blanked, endOfGroup, plainText, rangeOf, textIn, withoutComments, withoutDecoration } from './paper/markup';
import { ENDS_OPEN, withDoubts, type Page, type Passage } from './paper/page';
import { isConditional, mentionsIn, respelled, statementsInProse, TAKEN, unitAfter } from './paper/prose';
import { latexTables, stackedTables, typedTables, type Table } from './paper/tables';
import type { Relation } from './relation';

export function relationsOfPaper(source: string): { relations: Relation[]; findings: Finding[]; title?: string } {
  const { text, findings, inSource } = expandMacros(withoutComments(source));
  const marked = pageOf(withoutDecoration(text));
  const page = { ...marked, bare: respelled(marked.bare) };
  const tabulars = latexTables(page);
  const formulas = formulasOf(page.text).filter(
    ({ start, isInline }) => isInline || !tabulars.some((table) => table.start <= start && start < table.end),
  );
  const displays = formulas.filter(({ isInline }) => !isInline);
  const free = blanked(page.text, [...tabulars, ...displays], taken);
  const tables = [...tabulars, ...typedTables(free, page), ...stackedTables(free, page)];

  const passages = passagesOf(page, formulas, tables);
  const figures = [...page.text.matchAll(/\\begin\{figure\*?\}[^]*?(?:\\end\{figure|$)/g)].map((each) => rangeOf(each));
  let block = 0;
  const stated = passages.flatMap((passage, k) => {
    if (k > 0 && !standTogether(page.bare, passages[k - 1], passage)) block++;
    const isAside =
      figures.some(({ start, end }) => start <= passage.start && passage.start < end) ||
      (passage.standing === 'prose' && isConditional(page.bare, passage.start));
    return relationsOfPassage(page.bare, isAside ? { ...passage, standing: 'aside' } : passage, block);
  });

  const used = new Set(stated.flatMap(({ range }) => textIn(page.bare, range).match(/\w+/g) ?? []));
  const listed = tables.flatMap((table) => relationsOfTable(page.bare, table, ++block, (word) => used.has(word)));
  const relations = [...stated, ...listed, ...mentionsIn(page, block + 1)]
    .sort((a, b) => a.range.start - b.range.start)
    .map((relation) => placed(relation, inSource));
  return { relations, findings, title: titleOf(page.text) };
}

const taken = (text: string) => text.replace(/[^\n]/g, TAKEN);

function passagesOf(page: Page, formulas: readonly Formulas[], tables: readonly Table[]): Passage[] {
  const delimited = formulas.filter((each) => !each.isInline || isSelfContained(page.bare, each));
  const passages = delimited.flatMap((each) =>
    statementsIn(page, each).map((range): Passage => ({
      ...range,
      ...(each.isInline ? { standing: 'prose' } : { standing: 'display', display: each.start }),
    })),
  );
  // No statement reaches from one cell into the next.
  const walls = tables.flatMap(({ rows }) =>
    rows
      .flat()
      .filter((cell) => textIn(page.bare, cell).includes('='))
      .map(({ end }) => ({ start: end, end: end + 1 })),
  );
  const prose = blanked(page.bare, [...delimited, ...walls], taken);
  return [...passages, ...statementsInProse(prose, page)].sort((a, b) => a.start - b.start);
}

/** Unlike $\beta$ = 0.3, $\beta =$ 0.3 and $\beta = 2$ $\times 10^{-3}$, which are read as prose. */
function isSelfContained(text: string, range: Range): boolean {
  const content = textIn(text, range).trim();
  const goesOn = /^ *(?:\\times|\\?%|[×=/] ?\d|per \d|[mb]illion|thousand)/.test(text.slice(range.end, range.end + 14));
  return (
    /[=<>≤≥]|\\(?:[lg]e|in|approx)/.test(content) && !ENDS_OPEN.test(content) && !content.startsWith('=') && !goesOn
  );
}

/** In characters: room for a unit or a remark between two items of a list. */
const LIST_GAP = 60;

function standTogether(text: string, before: Passage, next: Passage): boolean {
  if (next.display !== undefined && next.display === before.display) return true;
  const gap = text.slice(before.end, next.start);
  if (!/\p{L}{2}/u.test(gap.replace(/\band\b|\\[a-z]+/g, ''))) return true;
  if (before.display !== undefined || next.display !== undefined) return false;
  // A remark may end a line, but a line of words parts two systems.
  return gap.length < LIST_GAP && !/\n.*\p{L}{2}.*\n/u.test(gap);
}

function relationsOfPassage(text: string, { start, end, standing, doubts = [] }: Passage, block: number): Relation[] {
  const range = { start, end };
  return relationsIn(text, range, block).map((relation) => ({
    ...relation,
    standing,
    unit: relation.unit ?? (relation.kind === 'value' ? unitAfter(text, range.end) : undefined),
    right: withDoubts(relation.right, doubts),
  }));
}

/** With every place in the source, as it was before its macros were written out. */
function placed(relation: Relation, inSource: (range: Range) => Range): Relation {
  const moved = <Part extends { range: Range }>(part: Part): Part => ({ ...part, range: inSource(part.range) });
  const { right } = relation;
  if (!right) return moved(relation);
  return {
    ...moved(relation),
    right: (names) => {
      const { formula, uses, findings } = right(names);
      return {
        formula,
        uses: new Map(Array.from(uses, ([name, use]) => [name, moved(use)])),
        findings: findings.map((each) => ({ ...moved(each), fix: each.fix && moved(each.fix) })),
      };
    },
  };
}

function titleOf(text: string): string | undefined {
  const command = /\\title\s?(?:\[[^\]]{0,200}\])?(?=\{)/.exec(text);
  const open = command ? rangeOf(command).end : -1;
  const title = command ? text.slice(open, endOfGroup(text, open) ?? open) : /^# +([^=\n]+)$/m.exec(text)?.[1];
  return plainText(title?.replace(/\\thanks[^]*/, '') ?? '') || undefined;
}
