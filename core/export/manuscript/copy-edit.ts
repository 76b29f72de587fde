/** Each theorem and formula is written to stand alone. In one paper, what they share is said once. */
import type { Equation, Inline, Paragraph, Theorem } from '../../report/block';
import { prose } from '../../report/builders';
import { markBefore } from '../latex/passages';
import { listOf, maths, passage, ref } from './study';

type Text = Theorem['proof'][number];

/** A paragraph with fewer characters is run into the next. */
const SHORT = 100;

export class CopyEditor {
  /** The id of the equation that first had each row. */
  private readonly stated = new Map<string, string>();

  edited<Other extends { kind: string }>(items: readonly (Other | Text | Theorem)[]): (Other | Text | Theorem)[] {
    const kept: (Other | Text | Theorem)[] = [];
    let isOpen = false;
    for (const item of items) {
      const last = kept.at(-1);
      const before = last && isPlain(last) ? last : undefined;
      const recalled: Paragraph | false | undefined = 'latex' in item && before && this.recalled(item, before, isOpen);
      if (recalled) kept[kept.length - 1] = recalled;
      else if (before && isPlain(item) && (isOpen || before.text.length < SHORT))
        kept[kept.length - 1] = passage(isOpen ? closed(before, item) : before, item);
      else {
        if (before && isOpen) kept[kept.length - 1] = closed(before, item);
        kept.push('proof' in item ? this.theorem(item) : item);
        if ('latex' in item) for (const row of rowsOf(item)) this.stated.set(row, this.stated.get(row) ?? item.id);
      }
      isOpen = Boolean(recalled);
    }
    const last = kept.at(-1);
    return isOpen && last && isPlain(last) ? kept.with(-1, closed(last)) : kept;
  }

  private theorem(theorem: Theorem): Theorem {
    const [statement, proof] = [theorem.statement, theorem.proof].map((text) => this.edited(text) as Text[]);
    return { ...theorem, statement, proof };
  }

  /** "where" or "with", followed by definitions that were all given before, becomes "where k₁ and k₂ are as in (3)". */
  private recalled(equation: Equation, before: Paragraph, isOpen: boolean): Paragraph | undefined {
    const rows = rowsOf(equation);
    const sources = new Set(rows.map((row) => this.stated.get(row)));
    const word = /\b(where|with)$/.exec(before.text)?.[1];
    if (sources.has(undefined) || !rows.every((row) => row.includes('=')) || !(word ?? isOpen)) return undefined;
    const names = listOf(rows.map((row) => maths(row.split(/&?=/)[0].trim())));
    const verb = word === 'where' ? (rows.length > 1 ? ' are' : ' is') : '';
    const places: Inline[] = [...sources].flatMap((id) => (id ? ref(id) : []));
    return passage(before, prose`${word ? '' : 'and '}${names}${verb} as in ${listOf(places)}`);
  }
}

const isPlain = (item: { kind: string } | Paragraph): item is Paragraph =>
  item.kind === 'paragraph' && !('tone' in item && item.tone);

const rowsOf = ({ latex }: Equation): string[] =>
  latex
    .replace(/^\\begin\{aligned\}|\\end\{aligned\}$/g, '')
    .split(/\\\\\[4pt\]|, & /)
    .map((row) => row.trim().replace(/[.,]$/, ''));

/** Ends the clause that stands in place of a display, as the display would have ended. */
const closed = (clause: Paragraph, next?: { kind: string }): Paragraph =>
  prose`${clause.parts ?? []}${markBefore(next)}`;
