/** What the sections of a manuscript are written with. */
import { notationOf } from '../../analysis/derivation/notation';
import { variedLabel } from '../../analysis/variable';
import { distinct, namesOf } from '../../collections';
import { exportProblems as problems } from '../../diagnostics/catalogue/export';
import { diagnosticAt, type Diagnostic } from '../../diagnostics/diagnostic';
import { EpisweepError } from '../../diagnostics/errors';
import { writtenNumberLatex } from '../../expression/print-latex';
import { arrayNamed } from '../../model/arrays';
import type { Declared, Formula, Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { writtenModel } from '../../model/written/written-model';
import type {
  Block,
  ChartBlock,
  CrossReference,
  Inline,
  Maths,
  Paragraph,
  SeriesStyle,
  TableBlock,
} from '../../report/block';
import { inlineList, paragraph } from '../../report/builders';
import { symbolOf, wholeArraysIn } from '../../report/derivation/names';
import { Typesetter } from '../../report/derivation/typesetter';
import type { Picture } from '../../report/main/lines';
import { sharedOptimum, solveUncontrolled, withOptimalControl, type Solution } from '../../report/main/solve';
import { tableOf as withoutEmptyColumns } from '../../report/tables/inputs';
import { Form } from '../../report/views/form';
import { formatNumber } from '../../text/format-number';
import { itemsOf, type ChapterRequest } from '../chapters';

/** A numbered table, or a numbered figure of one or more plots. */
export interface Float {
  kind: 'float';
  id: string;
  caption: Paragraph;
  content: TableBlock | ChartBlock[];
  key?: SeriesStyle[];
}

/** A paragraph with the tone of a warning or an error is a note to the author. */
export type Item = Block | Float | { kind: 'subsection'; title: string };

export class Study {
  readonly scenario: Scenario;
  readonly solution: Solution;
  readonly picture: Picture;
  readonly diagnostics: Diagnostic[] = [];
  /** A sentence or two for each method that gave a result. */
  readonly methods: Paragraph[] = [];
  /** Comes from the analysis of uncertainty, and is shown with the cost-effectiveness. */
  acceptability: Item[] = [];

  constructor(
    readonly model: Model,
    readonly request: ChapterRequest,
  ) {
    const onIteration = () => request.host.progress(0, 'Solving the optimal control');
    this.solution = withOptimalControl(solveUncontrolled(model, request.options), { onIteration }, sharedOptimum);
    this.scenario = this.solution.scenario;
    this.picture = { solution: this.solution, comparisons: [] };
  }

  /** A letter that the text introduces must be none of these. */
  get names(): string[] {
    const { compartments, controls, parameters, definitions, arrays, indices } = this.model;
    return namesOf(compartments, controls, parameters, definitions, arrays, indices);
  }

  readonly symbol = (name: string): Maths => ({ latex: notationOf(this.model).nameOf(name), text: name });

  /** A formula without free indices, as the file writes it. */
  formula(formula: Formula): Maths {
    const written = writtenModel(this.model);
    const typeset = new Typesetter(notationOf(this.model), Infinity, written.scope);
    const isClosed = formula.template && written.scope.freeIn(formula.template.expr).length === 0;
    return typeset.of(isClosed ? written.templateOf(formula) : formula.expr);
  }

  /** What an analysis varies. For an array that is a factor on its elements, or their common value. */
  varied(name: string, how: Parameters<typeof variedLabel>[1]): Maths {
    const [before, after = ''] = variedLabel('\0', how).split('\0');
    const words = (text: string) => text && `\\text{${text}}`;
    return { latex: words(before) + symbolOf(this.model, name).latex + words(after), text: variedLabel(name, how) };
  }

  /** Σᵢ Sᵢ for the array S. */
  total(array: string): Maths {
    const { latex, text } = symbolOf(this.model, array);
    const indices = namesOf(arrayNamed(this.model, array)?.indices ?? []).map((name) => this.symbol(name).latex);
    return { latex: `\\sum_{${indices.join(',')}} ${latex}`, text };
  }

  /** "u₁ (prevention)" for each, and once for an array. */
  described(entries: readonly Pick<Declared, 'name' | 'description'>[]): Inline[][] {
    const descriptions = new Map(entries.map(({ name, description }) => [name, description]));
    return wholeArraysIn(this.model, namesOf(entries)).map(({ symbol, elements }) => {
      const [description, ...others] = distinct(elements.map((name) => descriptions.get(name)));
      return description && others.length === 0 ? [symbol, ` (${description})`] : [symbol];
    });
  }

  equals(name: string, value: number): Maths {
    return equality(this.symbol(name), value);
  }

  /** What was entered in the fields of a view. */
  formOf(view: string): Form {
    return new Form(this.request.choices[view] ?? {});
  }

  /** A note for each that has none yet. */
  notes(diagnostics: readonly Diagnostic[] = []): Paragraph[] {
    return diagnostics.flatMap((diagnostic) => {
      const isNew = !this.diagnostics.some(({ message }) => message === diagnostic.message);
      this.diagnostics.push(diagnostic);
      return isNew ? [paragraph(diagnostic.message, 'warning')] : [];
    });
  }

  /** An analysis that fails leaves a note in its place. */
  async attempt(title: string, write: () => Item[] | Promise<Item[]>): Promise<Item[]> {
    try {
      return await write();
    } catch (error) {
      if (!(error instanceof EpisweepError)) throw error;
      return this.failed(title, error.message, error.diagnostics);
    }
  }

  failed(title: string, reason: string, errors: readonly Diagnostic[] = []): Paragraph[] {
    const { text, range } = this.model;
    this.diagnostics.push(diagnosticAt(text, errors.at(0)?.range ?? range, problems.chapterFailed(title, reason)));
    return [paragraph(`"${title}" could not be computed. ${reason}`, 'error')];
  }
}

export const maths = (latex: string): Maths => ({ latex, text: latex });
export const R0 = maths('R_0');

export function numeral(value: number, digits?: number): Maths {
  const text = formatNumber(value, digits);
  return { latex: Number.isNaN(value) ? `\\text{${text}}` : writtenNumberLatex(text), text };
}

export const equality = ({ latex }: Maths, value: number, digits?: number): Maths =>
  maths(`${latex} = ${numeral(value, digits).latex}`);

export const ref = (id: string): CrossReference => ({ ref: id, text: '' });

const MOST_LISTED = 10;

/** "a, b and c" of phrases, cut short if there are many. */
export function listOf(phrases: readonly (Inline | Inline[] | Paragraph)[], most = MOST_LISTED): Inline[] {
  const shown = phrases.length > most + 1 ? [...phrases.slice(0, most), `${phrases.length - most} more`] : phrases;
  const gaps = inlineList(shown.map(() => '')).filter(Boolean);
  return shown.flatMap((phrase, k) => [...partsOf(phrase), ...gaps.slice(k, k + 1)]);
}

export function partsOf(phrase: Inline | Inline[] | Paragraph): Inline[] {
  if (typeof phrase === 'string' || !('kind' in phrase)) return [phrase].flat();
  return phrase.parts ?? [phrase.text];
}

/** One paragraph of the sentences that apply. */
export function passage(...sentences: (Paragraph | string | false | null | undefined)[]): Paragraph {
  const parts = sentences.flatMap((sentence) => (sentence ? [' ', ...partsOf(sentence)] : [])).slice(1);
  return {
    kind: 'paragraph',
    parts,
    text: parts.map((part) => (typeof part === 'string' ? part : part.text)).join(''),
  };
}

export const float = (
  id: string,
  caption: Paragraph | string,
  content: Float['content'],
  key?: SeriesStyle[],
): Float => ({
  kind: 'float',
  id,
  caption: passage(caption),
  content,
  key,
});

/** The tables among a view's blocks, each under its own caption. */
export const floatsOf = (blocks: readonly Block[]): Float[] =>
  itemsOf(blocks).flatMap((block) =>
    block.kind === 'table' && !block.fileOnly ? float(block.id, `${block.caption}.`, block) : [],
  );

/** Floats of one kind that follow each other. */
export function refsTo(floats: readonly Float[]): Inline[] {
  const refs = floats.map(({ id }) => ref(id));
  return refs.length > 2 ? [refs[0], ' to ', refs[refs.length - 1]] : listOf(refs);
}

export const tableOf = (columns: TableBlock['columns'], rows: TableBlock['rows']): TableBlock =>
  withoutEmptyColumns('', '', columns, rows);

/** The charts among a view's blocks whose ids match. */
export const chartsIn = (blocks: readonly Block[], id = /./): ChartBlock[] =>
  itemsOf(blocks).flatMap((block) => (block.kind === 'chart' && id.test(block.id) ? block : []));

export const keyIn = (blocks: readonly Block[]): SeriesStyle[] =>
  blocks.flatMap((block) => (block.kind === 'paragraph' ? (block.key ?? []) : []));

export const subsection = (title: string, items: Item[]): Item[] =>
  items.length > 0 ? [{ kind: 'subsection', title }, ...items] : [];
