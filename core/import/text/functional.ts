/** A cost functional: which of a text's it is, and which of its terms are the cost of one control. */
import { distinct } from '../../collections';
import { parse, type Syntax } from '../../expression/parse';
import type { Range } from '../../text/range';
import type { Relation, RelationKind } from './relation';
import { gapBetween, namesInFormula, type Scope, type Statements } from './statements';

/** The first one after the system that can be read, or else the nearest. Its parts are those of its block. */
export function functionalOf(
  text: Statements,
  scope: Scope,
  system: Range,
): (kind: RelationKind) => Relation | undefined {
  const parts = [...text.of('running'), ...text.of('terminal')];
  const rankOf = (each: Relation) =>
    2 * Number(scope.read(each).text === undefined) + Number(each.range.start < system.start);
  const first = parts
    .sort((a, b) => rankOf(a) - rankOf(b) || gapBetween(a.range, system) - gapBetween(b.range, system))
    .at(0);
  return (kind) => (first?.kind === kind ? first : text.of(kind).find(({ block }) => block === first?.block));
}

interface Term {
  readonly isNegative: boolean;
  readonly text: string;
}

/** A maximised functional subtracts the costs. What holds no control or several stays `running`. */
export function splitCosts(formula: string, controls: ReadonlySet<string>, maximize: boolean) {
  const controlsIn = (text: string) =>
    distinct(
      namesInFormula(text).flatMap(({ token, subscripts }) =>
        subscripts.length === 0 && controls.has(token.text) ? token.text : [],
      ),
    );
  const textOf = ({ start, end }: Range) => formula.slice(start, end);

  // The parser limits the depth.
  function termsOf(syntax: Syntax, isNegative: boolean): Term[] {
    const whole = [{ isNegative, text: textOf(syntax) }];
    if (syntax.kind === 'group') return isSum(syntax.inner) ? termsOf(syntax.inner, isNegative) : whole;
    if (syntax.kind === 'prefix' && syntax.operator === 'negate') return termsOf(syntax.operand, !isNegative);
    if (syntax.kind !== 'chain') return whole;
    const { operands, operators } = syntax;
    if (isSum(syntax)) return operands.flatMap((each, k) => termsOf(each, isNegative !== (operators[k - 1] === '-')));
    // A factor before the costs of several controls, as in 1/2*(a*u^2 + b*v^2), goes to each.
    const factors = operands.filter((each) => controlsIn(textOf(each)).length > 0);
    const [factor] = factors;
    const isShared = factors.length === 1 && factor.kind === 'group' && controlsIn(textOf(factor)).length > 1;
    if (!isShared || !['*', '/'].includes(operators[0]) || operators[operands.indexOf(factor) - 1] === '/')
      return whole;
    const [before, after] = [formula.slice(syntax.start, factor.start), formula.slice(factor.end, syntax.end)];
    return termsOf(factor, isNegative).map((term) => ({ ...term, text: before + term.text + after }));
  }

  const { syntax } = parse(formula);
  const terms =
    syntax && (isSum(syntax) || !/[<>=]/.test(formula))
      ? termsOf(syntax, false)
      : [{ isNegative: false, text: formula }];
  const sumFor = (control: string | undefined, isNegated: boolean) =>
    terms
      .filter(({ text }) => (controlsIn(text).length === 1 ? controlsIn(text)[0] : undefined) === control)
      .map(({ isNegative, text }, k) => (isNegative !== isNegated ? (k > 0 ? ' - ' : '-') : k > 0 ? ' + ' : '') + text)
      .join('') || undefined;
  return { running: sumFor(undefined, false), costOf: (control: string) => sumFor(control, maximize) };
}

const isSum = (syntax: Syntax) => syntax.kind === 'chain' && ['+', '-'].includes(syntax.operators[0]);
