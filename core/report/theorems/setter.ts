/** The mathematics within theorems, and the sentence on the parameters with which each begins. */
import { printDerived, withSignsInFront } from '../../algebra/write';
import { notationOf, withSuperscript } from '../../analysis/derivation/notation';
import { r0NameOf } from '../../analysis/new-names';
import { Reindexer } from '../../analysis/reindex';
import type { SymbolicModel } from '../../analysis/symbolic-model';
import type { Failure } from '../../analysis/theorems/region/setting';
import { R0_NAME } from '../../analysis/theorems/stability/characteristic';
import { symbol, type Expr } from '../../expression/expression';
import { printLatex } from '../../expression/print-latex';
import { postOrder, symbolsOf } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import type { Equation, Inline, Maths, Paragraph } from '../block';
import { inlineList, prose } from '../builders';
import { brokenLatex, type Setting } from '../derivation/line-breaks';
import { equationsOf } from '../derivation/typesetter';
import { likeGroups } from '../tables/groups';

const SIGNS = { '=': '=', '≤': '\\le', '≥': '\\ge' };
export type Relation = keyof typeof SIGNS;

/** The plain forms of the LaTeX in the templates. */
const PLAIN = new Map(
  Object.entries({
    '\\le': '≤',
    '\\ge': '≥',
    '^{\\top}': 'ᵀ',
    '^{-1}': '⁻¹',
    '\\mathbf{1}': '1',
    '\\,': ' ',
    "'": '′',
  }),
);

/** Mathematics from a template of LaTeX. */
export function maths(words: TemplateStringsArray, ...inserted: Maths[]): Maths {
  const plain = (word: string) =>
    [...PLAIN].reduce((text, [latex, sign]) => text.replaceAll(latex, sign), word).replaceAll('\\', '');
  const join = (side: keyof Maths, parts: readonly string[]) =>
    parts.map((part, k) => part + (inserted.at(k)?.[side] ?? '')).join('');
  return { latex: join('latex', words.raw), text: join('text', words.raw.map(plain)) };
}

export const joined = (items: readonly Maths[], separator = ', '): Maths => ({
  latex: items.map(({ latex }) => latex).join(separator),
  text: items.map(({ text }) => text).join(separator),
});

export class TheoremSetter implements Setting {
  /** The compartments and definitions that stand at an equilibrium, as in S*. */
  starred: ReadonlySet<string> = new Set();

  /** The basic reproduction number. */
  readonly R0: Maths;

  constructor(
    readonly scenario: Scenario,
    readonly room: number,
  ) {
    const text = r0NameOf(scenario.model);
    this.R0 = { latex: text === 'R0' ? 'R_0' : '\\mathcal{R}_0', text };
  }

  r0Is(relation: '<' | '=' | '>'): Maths {
    return joined([this.R0, maths`1`], ` ${relation} `);
  }

  readonly nameOf = (name: string): string => {
    const { nameOf } = notationOf(this.scenario.model);
    if (name === R0_NAME || name === this.R0.text) return this.R0.latex;
    if (name.endsWith('⁰')) return withSuperscript(nameOf(name.slice(0, -1)), '0');
    if (name.endsWith('(0)')) return `${nameOf(name.slice(0, -3))}(0)`;
    return this.starred.has(name) ? withSuperscript(nameOf(name), '*') : nameOf(name);
  };

  name(name: string): Maths {
    return this.of(symbol(name));
  }

  names(names: readonly string[]): Inline[] {
    return this.list(names.map(symbol));
  }

  /** With a Σ for each sum over all the labels of an index. A star goes by an element's name, which a Σ would lose. */
  private withSums(expr: Expr): Expr {
    const { model } = this.scenario;
    return model.arrays.length > 0 && this.starred.size === 0 ? new Reindexer(model).template(expr, new Map()) : expr;
  }

  of(expr: Expr): Maths {
    return {
      latex: printLatex(withSignsInFront(this.withSums(expr)), this.nameOf),
      text: printDerived(expr).replaceAll(R0_NAME, this.R0.text).replaceAll('==', '='),
    };
  }

  list(exprs: readonly Expr[]): Inline[] {
    return inlineList(exprs.map((expr) => this.of(expr)));
  }

  rate(total: Expr): Maths {
    const { latex, text } = this.of(total);
    const isName = total.kind === 'symbol' || total.kind === 'named';
    return isName
      ? { latex: `\\frac{d${latex.startsWith('\\') ? '\\,' : ''}${latex}}{dt}`, text: `d${text}/dt` }
      : { latex: `\\frac{d}{dt}(${latex})`, text: `d(${text})/dt` };
  }

  /** A chain such as left = a ≤ b. */
  chain(left: Maths, ...steps: [Relation, Expr][]): Maths {
    const latex = steps.map(([sign, expr], k) => {
      const isBeside = k === 0 || expr.kind === 'number';
      return `${k === 0 ? ' &' : isBeside ? ' ' : ' \\\\\n  &'}${SIGNS[sign]} ${brokenLatex(this.withSums(expr), this)}`;
    });
    return {
      latex: left.latex + latex.join(''),
      text: left.text + steps.map(([sign, expr]) => ` ${sign} ${this.of(expr).text}`).join(''),
    };
  }

  equations(id: string, rows: readonly Maths[]): Equation[] {
    return equationsOf(id, rows);
  }

  /** A row for each of the names. The first element of a large array stands for the others. */
  equationsBy(id: string, names: readonly string[], rows: readonly Maths[]): (Equation | Paragraph)[] {
    const alike = likeGroups(this.scenario.model, [...names.keys()], (k) => [names[k]]);
    const shown = alike.map(([first]) => rows[first]);
    return [
      ...equationsOf(id, shown),
      ...(shown.length < rows.length ? [prose`and likewise in the other groups.`] : []),
    ];
  }

  /** "N = S + I + R" for each name in the expressions that the file does not define. */
  newNames(exprs: readonly Expr[]): Maths[] {
    const { definitions, parameters } = this.scenario.model;
    const known = new Set(['pi', ...[...definitions, ...parameters].map(({ name }) => name)]);
    const nodes = postOrder(exprs).flatMap((node) =>
      node.kind === 'named' && !known.has(node.name) ? [[node.name, node.args[0]] as const] : [],
    );
    return [...new Map(nodes)].map(([name, body]) => maths`${this.name(name)} = ${this.of(body)}`);
  }

  /** "Let all parameters be positive, with p ≤ 1." Those that are now 0 or negative are allowed to be. */
  hypothesis(model: SymbolicModel, assumptions: readonly Expr[], areControlsHeld = true): Inline[] {
    const { parameters } = model;
    const used = symbolsOf(this.scenario.system.derivatives);
    const derived = this.scenario.model.parameters.filter(({ name }) => used.has(name) && !parameters.includes(name));
    const formulas = derived.flatMap(({ name }) => {
      const [formula] = model.specialise([symbol(name)]);
      return formula.kind === 'symbol' && formula.name === name
        ? []
        : [maths`${this.name(name)} = ${this.of(formula)}`];
    });
    const conditions = [...formulas, ...assumptions.map((each) => this.of(each))];
    const { valueOf } = this.scenario;
    const those = (holds: (value: number) => boolean) =>
      inlineList(parameters.filter((name) => holds(valueOf(name))).map((name) => this.name(name)));
    const [zero, negative] = [those((value) => value === 0), those((value) => value < 0)];
    const { controls } = this.scenario.model;
    const isSet =
      this.scenario.strategy !== undefined || controls.some(({ name }) => this.scenario.overrides.has(name));
    return [
      'Let the parameters be positive',
      ...(zero.length > 0 ? [', except that ', ...zero, ' may be 0'] : []),
      ...(negative.length > 0 ? [zero.length > 0 ? ' and ' : ', except that ', ...negative, ' may have any sign'] : []),
      ...(conditions.length > 0 ? [', with ', ...inlineList(conditions)] : []),
      controls.length > 0 && areControlsHeld
        ? `, and let the controls stand ${isSet ? 'as they are set' : 'at their baselines'}.`
        : '.',
    ];
  }

  /** The paragraph that stands in place of a theorem. */
  failure(subject: string, { reason, claim }: Failure): Paragraph {
    const shown = claim && this.of(claim);
    const place = shown ? reason.lastIndexOf(shown.text) : -1;
    if (!shown || place < 0) return prose`${subject} was not proved. ${reason}`;
    return prose`${subject} was not proved. ${reason.slice(0, place)}${shown}${reason.slice(place + shown.text.length)}`;
  }
}
