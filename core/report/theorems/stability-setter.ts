/** The notation that the Jacobian and the theorems on the disease-free state share. */
import { lettersFor } from '../../analysis/new-names';
import { R0_NAME } from '../../analysis/theorems/stability/characteristic';
import type { Linearisation } from '../../analysis/theorems/stability/linearisation';
import { namesOf } from '../../collections';
import { isZero, symbol, type Expr } from '../../expression/expression';
import { latexName, withEnding } from '../../expression/latex-names';
import { postOrder } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import type { Equation, Inline, Maths, Paragraph } from '../block';
import { inlineList, paragraph, phrase } from '../builders';
import { brokenLatex } from '../derivation/line-breaks';
import { equationsOf, pairedIfShort } from '../derivation/typesetter';
import { TheoremSetter } from './setter';

export const maths = (latex: string, text = latex): Maths => ({ latex, text });
export const DISEASE_FREE = maths('\\mathcal{E}_0', 'E0');

export class StabilitySetter extends TheoremSetter {
  readonly free: (...candidates: string[]) => string;
  /** The Jacobian's letter, and the eigenvalue's. */
  readonly J: Maths;
  readonly lambda: Expr;

  constructor(
    scenario: Scenario,
    readonly linearisation: Linearisation,
    room: number,
  ) {
    super(scenario, room);
    this.free = lettersFor(scenario.model);
    const J = this.name(this.free('J', 'Jac'));
    // The objective is J too.
    this.J = scenario.model.controls.length > 0 ? { ...J, latex: `\\mathbf{${J.latex}}` } : J;
    this.lambda = symbol(this.free('lambda', 'x', 'z', 'xi', 'chi'));
  }

  /** left = first = second, for `equationsOf`. */
  row(left: Maths, ...rights: Expr[]): Maths {
    return maths(
      `${left.latex} ${rights.map((each) => `&= ${brokenLatex(each, this)}`).join(' \\\\\n  ')}`,
      [left.text, ...rights.map((each) => this.of(each).text)].join(' = '),
    );
  }

  /** The names in the expressions that the model's file does not define, less those `known`. */
  where(id: string, exprs: readonly Expr[], known: readonly Expr[] = []): (Paragraph | Equation)[] {
    const { model } = this.scenario;
    const given = new Set([R0_NAME, 'pi', ...namesOf(model.definitions, model.parameters, model.compartments)]);
    const [wanted, earlier] = [exprs, known].map((roots) => {
      const nodes = postOrder(roots, (node) => node.kind === 'named' && given.has(node.name));
      return new Map(
        nodes.flatMap((node) =>
          node.kind === 'named' && !given.has(node.name) ? [[node.name, node.args[0]] as const] : [],
        ),
      );
    });
    const definitions = [...wanted].filter(([name]) => !earlier.has(name));
    return definitions.length > 0 ? [paragraph('where'), ...this.define(id, definitions)] : [];
  }

  define(id: string, values: readonly (readonly [name: string, value: Expr])[]): Equation[] {
    const rows = values.map(([name, value]) => this.row(this.name(name), value));
    return equationsOf(
      id,
      pairedIfShort(
        rows,
        values.map(([, value]) => value),
        this.room,
      ),
    );
  }

  /** The domain of a theorem, as its first sentence. */
  hypotheses(assumptions: readonly Expr[]): Inline[] {
    // An equality of two parameters is worded there, with those that follow from others.
    const inequalities = assumptions.filter(({ kind }) => kind !== '==');
    return this.hypothesis(this.linearisation.model, inequalities);
  }

  /** Which compartments and which states a theorem speaks of. */
  scope(): Inline[] {
    const { totals, counters } = this.linearisation;
    return [
      ...(totals.length > 0 ? phrase` Consider the invariant set on which ${this.totals()}.` : []),
      ...(counters.length > 0 ? [' Leave out ', ...this.names(counters), ', on which no rate depends.'] : []),
    ];
  }

  /** The disease-free state, in words. */
  levels(): Inline[] {
    const { diseaseFree } = this.linearisation;
    const levels = [...diseaseFree].flatMap(([name, level]) =>
      isZero(level) ? [] : this.equality(symbol(name), level),
    );
    if (levels.length === 0) return ['all compartments are 0'];
    return inlineList(levels.length < diseaseFree.size ? [...levels, 'the other compartments are 0'] : levels);
  }

  /** A name with the first of these endings that makes it look like none of the model's. */
  marked(name: string, ...endings: string[]): Expr {
    const { compartments, parameters, controls, definitions } = this.scenario.model;
    const taken = new Set(namesOf(compartments, parameters, controls, definitions).map(latexName));
    const isFree = (ending: string) => !name.endsWith(ending) && !taken.has(latexName(withEnding(name, ending)));
    let marked = withEnding(name, endings.find(isFree) ?? 'crit');
    while (taken.has(latexName(marked))) marked = withEnding(marked, 'c');
    return symbol(marked);
  }

  totals(): Inline[] {
    return inlineList(this.linearisation.totals.map(({ quantity, total }) => this.equality(quantity, total)));
  }

  equality(left: Expr, right: Expr): Maths {
    const [a, b] = [this.of(left), this.of(right)];
    return maths(`${a.latex} = ${b.latex}`, `${a.text} = ${b.text}`);
  }

  /** A matrix's letter, in bold where the model has that name too. */
  matrixName(letter: string): Maths {
    const { compartments, parameters, definitions } = this.scenario.model;
    const isTaken = namesOf(compartments, parameters, definitions).includes(letter);
    return maths(isTaken ? `\\mathbf{${letter}}` : letter, letter);
  }
}
