/** The entries of an imported model, typeset from the file that was written, each with its places in the source. */
import { findNodeAtLocation, parseTree, type Node } from 'jsonc-parser';
import { deriveWithIndices } from '../../analysis/derivation/derivation';
import { notationOf } from '../../analysis/derivation/notation';
import { listedStatement } from '../../analysis/derivation/statement';
import { groupBy } from '../../collections';
import { EpisweepError } from '../../diagnostics/errors';
import type { Expr } from '../../expression/expression';
import { FAULTY } from '../../expression/lower';
import { beforeBrackets } from '../../model/arrays';
import type { Formula, Model } from '../../model/model';
import { createScenario } from '../../model/scenario';
import type { Block, Equation, Maths, Paragraph } from '../../report/block';
import { paragraph } from '../../report/builders';
import { eventBlocks } from '../../report/derivation/event-blocks';
import { ROOM } from '../../report/derivation/line-breaks';
import { objectiveSection } from '../../report/derivation/problem-sections';
import { equationOf, Typesetter } from '../../report/derivation/typesetter';
import { shortened } from '../../text/list';
import type { Range } from '../../text/range';
import { childrenOf, type Draft, type Entry, type Path } from '../draft';
import { idOf, pathOfValue, valuedPaths } from './answers';

/** In characters of LaTeX. KaTeX would stall the page on a longer one. */
const LONGEST_FORMULA = 4000;
const LONGEST_TEXT = 200;

export interface EquationContent {
  blocks: (Paragraph | Equation)[];
}

export interface ValueContent {
  symbol: Maths;
  /** Undefined where the source gives none, so that the user may. */
  value?: Maths | string;
  /** Its unit and its meaning. */
  note: string;
}

export interface Candidate<Content> {
  id: string;
  origins: Range[];
  /** Called only for those that are shown. */
  typeset: (hasError: boolean) => Content;
}

const originsIn = (entry: Entry | undefined): Range[] =>
  entry ? [entry.origin ?? [], ...Array.from(childrenOf(entry).values(), originsIn)].flat() : [];

export const isPassage = (block: Block): block is Paragraph | Equation =>
  ['paragraph', 'equation'].includes(block.kind);

const withinReason = (block: Paragraph | Equation): Paragraph | Equation =>
  block.kind === 'equation' && block.latex.length > LONGEST_FORMULA
    ? paragraph(shortened(block.text, LONGEST_TEXT))
    : block;

/** `model` may have errors. */
export class RowSetter {
  private readonly setter: Typesetter;
  private readonly tree?: Node;
  private readonly formulas: Formula[];

  constructor(
    private readonly draft: Draft,
    private readonly model: Model,
  ) {
    // SBML's long names take room on the left.
    const longest = model.compartments.reduce((most, { name }) => Math.max(most, beforeBrackets(name).length), 0);
    this.setter = new Typesetter(notationOf(model), ROOM.panel - Math.min(longest, ROOM.panel / 2));
    this.tree = parseTree(model.text);
    this.formulas = [
      ...model.compartments.flatMap(({ equation, initial }) => [equation ?? [], initial].flat()),
      ...[...model.definitions, ...model.parameters].map(({ value }) => value),
    ];
  }

  /** A compartment with flows has the sum of them for its equation. */
  equations(): Candidate<EquationContent>[] {
    const { draft, model, setter } = this;
    const flows = Array.from(childrenOf(draft.at(['flows']) ?? { value: null }).values());
    const flowsOf = groupBy(flows, (flow) => compartmentsOf(flow).map(beforeBrackets));
    const keys = draft.keysOf(['equations']).filter((key) => !flowsOf.has(beforeBrackets(key)));
    const written = new Set(keys.map(beforeBrackets));
    const summed = model.compartments.filter(({ name }) => !written.has(beforeBrackets(name)));
    return [
      ...keys.map((key) => this.equation(['equations', key], setter.rate(key))),
      ...summed.map(({ name, derivative }) => {
        const sources = flowsOf.get(beforeBrackets(name)) ?? [draft.at(['compartments', name])];
        return this.equation(['equations', name], setter.rate(name), derivative, sources.flatMap(originsIn));
      }),
      ...draft.keysOf(['definitions']).map((key) => this.equation(['definitions', key], setter.name(key))),
    ];
  }

  /** The events and the control problem, as the derivation states them. Only for a model without errors. */
  statements(): Candidate<EquationContent>[] {
    const { draft, model } = this;
    if (model.events.length + model.controls.length === 0) return [];
    const row = (sections: string[], blocks: Block[]) => ({
      id: sections[0],
      origins: sections.flatMap((section) => originsIn(draft.at([section]))),
      typeset: () => ({ blocks: blocks.filter(isPassage).map(withinReason) }),
    });
    try {
      const scenario = createScenario(model);
      const { problem, templates, statement } = deriveWithIndices(scenario);
      const scope = statement && templates?.scope;
      const setter = new Typesetter(notationOf(model), ROOM.panel, scope);
      const objective = () =>
        objectiveSection(statement ?? listedStatement(problem, scenario, []), problem, scenario, setter).blocks;
      return [
        ...(model.events.length > 0 ? [row(['events'], eventBlocks(problem, setter, scope && templates))] : []),
        ...(model.controls.length > 0 ? [row(['objective', 'controls'], objective())] : []),
      ];
    } catch (error) {
      if (!(error instanceof EpisweepError)) throw error;
      return [row(['events', 'objective', 'controls'], [paragraph(error.message, 'warning')])];
    }
  }

  /** Those that are `asked` for are left open. */
  values(asked: ReadonlySet<string>): Candidate<ValueContent>[] {
    const { draft, setter } = this;
    const start = this.model.time.start.text || '0';
    return valuedPaths(draft).map((path) => ({
      id: idOf(path),
      origins: originsIn(draft.at(path)),
      typeset: () => {
        const { latex, text } = setter.name(String(path[1]));
        const argument = path[0] === 'compartments' ? `(${start})` : '';
        const notes = ['unit', 'description'].map((key) => draft.at([...path, key])?.value);
        return {
          symbol: { latex: latex + argument, text: text + argument },
          value: asked.has(idOf(path)) ? undefined : this.valueAt(pathOfValue(draft, path)),
          note: shortened(notes.filter((note) => typeof note === 'string').join('; '), LONGEST_TEXT),
        };
      },
    }));
  }

  private valueAt(path: Path): Maths | string {
    const expr = this.draft.at(path)?.value instanceof Map ? undefined : this.exprAt(path);
    const maths = expr && this.setter.of(expr);
    if (maths && maths.latex.length <= LONGEST_FORMULA) return maths;
    const { offset, length } = this.nodeAt(path) ?? { offset: 0, length: 0 };
    return shortened(this.model.text.slice(offset, offset + length), LONGEST_TEXT);
  }

  private equation(path: Path, left: Maths, sum?: Expr, others: Range[] = []): Candidate<EquationContent> {
    const id = idOf(path);
    const typeset = (hasError: boolean) => {
      const right = sum ?? this.exprAt(path);
      // The number that stands in for a formula with an error is not what was understood.
      const isUnread = !right || (hasError && right.kind === 'number');
      const row = isUnread ? { latex: `${left.latex} &= {?}`, text: `${left.text} = ?` } : this.setter.row(left, right);
      return { blocks: [withinReason(equationOf(id, [row]))] };
    };
    return { id, origins: [...originsIn(this.draft.at(path)), ...others], typeset };
  }

  private nodeAt(path: Path): Node | undefined {
    return this.tree && findNodeAtLocation(this.tree, [...path]);
  }

  /** With its indices, if it has any. */
  private exprAt(path: Path): Expr | undefined {
    const { offset, length } = this.nodeAt(path) ?? { offset: 0, length: 0 };
    const formula = this.formulas.find(({ range }) => range.start >= offset && range.end <= offset + length);
    return formula && formula.expr !== FAULTY ? (formula.template ?? formula).expr : undefined;
  }
}

/** Those that a flow of a draft changes. */
export function compartmentsOf(flow: Entry): string[] {
  const fields = childrenOf(flow);
  const changed = childrenOf(fields.get('changes') ?? { value: null }).keys();
  return [fields.get('from')?.value, fields.get('to')?.value, ...changed].filter((name) => typeof name === 'string');
}
