/** The MathML of SBML (Level 3 Version 2, section 3.4) as expressions, with calls of functions written out. */
import { memoised } from '../../collections';
import { sbmlProblems as problems } from '../../diagnostics/catalogue/import-sbml';
import { operation, type Expr } from '../../expression/expression';
import { LIMITS } from '../../limits';
import { CONSTANTS, joined, literal, OPERATORS, unary } from './operators';
import { refuse } from './refusal';
import { childOf, numberIn, textOf, type Element } from './xml';

/** What the model's ids mean. */
export interface Meanings {
  readonly functions: ReadonlyMap<string, Element>;
  valueOf(id: string, place: Element): Expr;
  rateOf(argument: Expr, place: Element): Expr;
}

/** A reaction's local parameters, or a function's arguments. */
type Scope = ReadonlyMap<string, Expr>;

export class MathReader {
  private terms = 0;
  private depth = 0;

  constructor(private readonly meanings: Meanings) {}

  /** The formula of a rule, a trigger or the like. Level 3 Version 2 lets it be absent. */
  formulaOf(owner: Element | undefined, scope: Scope = new Map()): Expr | undefined {
    const math = childOf(owner, 'math');
    return math?.children.length ? this.only(math, scope) : undefined;
  }

  private only(parent: Element, scope: Scope): Expr {
    if (parent.children.length !== 1) refuse(parent, problems.argumentCount(parent.name, parent.children.length));
    return this.read(parent.children[0], scope);
  }

  private read(element: Element, scope: Scope): Expr {
    if (++this.terms > LIMITS.expandedTerms) refuse(element, problems.tooLarge(LIMITS.expandedTerms));
    if (++this.depth > LIMITS.xmlNesting) refuse(element, problems.tooDeep(LIMITS.xmlNesting));
    const expr = this.meaningOf(unwrapped(element), scope);
    this.depth--;
    return expr;
  }

  private meaningOf(element: Element, scope: Scope): Expr {
    switch (element.name) {
      case 'cn':
        return numberOf(element);
      case 'ci':
        return scope.get(idIn(element)) ?? this.meanings.valueOf(idIn(element), element);
      case 'apply':
        return this.application(element, scope);
      case 'piecewise':
        return this.piecewise(element, scope);
      default:
        return CONSTANTS.get(keyOf(element)) ?? refuse(element, problems.unexpected(keyOf(element), 'a formula'));
    }
  }

  private application(element: Element, scope: Scope): Expr {
    if (element.children.length === 0) refuse(element, problems.missing('apply', 'an operator'));
    const [head, ...rest] = element.children;
    const key = keyOf(unwrapped(head));
    const qualifier =
      key === 'root' || key === 'log' ? childOf(element, key === 'root' ? 'degree' : 'logbase') : undefined;
    const args = rest.filter((each) => each !== qualifier).map((each) => this.read(each, scope));
    if (key === 'ci') return this.call(unwrapped(head), args);
    if (key !== 'csymbol rateOf' && !Object.hasOwn(OPERATORS, key))
      refuse(head, problems.unexpected(key, 'the place of an operator'));
    const build = key === 'csymbol rateOf' ? unary((x) => this.meanings.rateOf(x, element)) : OPERATORS[key];
    const expr = build(args, qualifier && this.only(qualifier, scope));
    return expr ?? refuse(head, problems.argumentCount(key, args.length));
  }

  private call(head: Element, args: Expr[]): Expr {
    const id = idIn(head);
    const definition = this.meanings.functions.get(id) ?? refuse(head, problems.undeclared(id, 'function'));
    const { names, body } = lambdaOf(definition);
    if (names.length !== args.length) refuse(head, problems.argumentCount(id, args.length));
    return this.read(body, new Map(names.map((name, k) => [name, args[k]])));
  }

  /** Where no piece holds and there is no `otherwise`, the value is undefined. */
  private piecewise(element: Element, scope: Scope): Expr {
    const otherwise = childOf(element, 'otherwise');
    const pieces = element.children
      .filter((piece) => piece !== otherwise)
      .map((piece) => {
        if (piece.name !== 'piece') refuse(piece, problems.unexpected(piece.name, '<piecewise>'));
        if (piece.children.length !== 2) refuse(piece, problems.argumentCount('piece', piece.children.length));
        const [value, condition] = piece.children.map((each) => this.read(each, scope));
        return { value, condition };
      });
    return firstThatHolds(pieces, otherwise ? this.only(otherwise, scope) : literal(NaN));
  }
}

const MOST_NESTED_PIECES = 40;

/** A long table is halved, since one `if` inside another for each row would be nested too deeply. */
function firstThatHolds(pieces: { value: Expr; condition: Expr }[], otherwise: Expr): Expr {
  if (pieces.length <= MOST_NESTED_PIECES)
    return pieces.reduceRight((rest, { value, condition }) => operation('if', condition, value, rest), otherwise);
  const half = pieces.length >> 1;
  const isEarly = joined(
    'or',
    pieces.slice(0, half).map(({ condition }) => condition),
  );
  const early = firstThatHolds(pieces.slice(0, half - 1), pieces[half - 1].value);
  return operation('if', isEarly, early, firstThatHolds(pieces.slice(half), otherwise));
}

// A function's body is read again at each call, so what its elements say is kept.
const idIn = memoised(textOf);

const lambdaOf = memoised((definition: Element) => {
  const top = childOf(definition, 'math')?.children.at(0);
  const parts = top && unwrapped(top).name === 'lambda' ? unwrapped(top).children : [];
  const body =
    parts.find(({ name }) => name !== 'bvar') ?? refuse(definition, problems.missing(definition.name, 'a formula'));
  return { names: parts.filter(({ name }) => name === 'bvar').map(textOf), body };
});

/** <semantics> only annotates its first child. */
const unwrapped = (element: Element): Element =>
  element.name === 'semantics' && element.children.length > 0 ? unwrapped(element.children[0]) : element;

function keyOf({ name, attributes }: Element): string {
  if (name !== 'csymbol') return name;
  return `csymbol ${attributes.get('definitionURL')?.trim().replace('http://www.sbml.org/sbml/symbols/', '') ?? ''}`;
}

const numberOf = memoised((element: Element): Expr => {
  const type = element.attributes.get('type')?.trim() ?? 'real';
  const base = element.attributes.get('base')?.trim() ?? '10';
  if (base !== '10') refuse(element, problems.invalidValue('"base"', base, '10'));
  const text = textOf(element);
  const parts = text.split(/\s+/);
  const read = (part: string) => literal(numberIn(part, element, 'This'));
  if (type === 'rational' && parts.length === 2) return operation('/', read(parts[0]), read(parts[1]));
  if (type !== 'e-notation' || parts.length !== 2) return read(text);
  // Read as one numeral it is rounded once, unless the mantissa has an exponent of its own.
  const [mantissa, own = '0'] = parts[0].split(/e/i);
  return read(`${mantissa}e${Number(own) + Number(parts[1])}`);
});
