/** Sets equations as aligned LaTeX, broken before a sign so that they fit half an editor or a column of print. */
import { splitPartialName } from '../../analysis/derivation/partials';
import { splitDerivedName } from '../../analysis/derivation/problem';
import { isZero, ONE, operation, type Expr } from '../../expression/expression';
import { compartmentOfAdjoint, GREEK_LETTERS, splitElement, splitName } from '../../expression/latex-names';
import {
  bracketed,
  endsWithSum,
  isBracketedAfterSum,
  isIndicator,
  printLatex,
  productSign,
  summationOf,
} from '../../expression/print-latex';
import { PRECEDENCE, precedenceOf } from '../../expression/print-text';
import { fold, isNamed, summandsOf, symbolsOf } from '../../expression/traverse';

export interface Setting {
  nameOf: (name: string) => string;
  /** The room for a right side, in widths of a letter. */
  room: number;
}

/** A stretch of LaTeX before which a line may break. */
interface Piece {
  latex: string;
  width: number;
}

export const ROOM = { panel: 40, page: 62 };
const SIGN_WIDTH = 2;
const BRACKETS_WIDTH = 1.4;
const SIGMA_WIDTH = 3;
const SUBSCRIPT_SCALE = 0.7;

const isSum = ({ kind }: Expr): boolean => kind === '+' || kind === '-';

/** In a summand, such a condition stands under the Σ. */
const isLimit = ({ kind, args }: Expr): boolean => kind === 'if' && isZero(args[2]);

function nameWidth(name: string): number {
  const inner = compartmentOfAdjoint(name);
  if (inner !== undefined) return 1 + SUBSCRIPT_SCALE * nameWidth(inner);
  const partial = splitPartialName(name);
  if (partial) return 1 + Math.max(nameWidth(partial.of), nameWidth(partial.by));
  const letters = (word: string) => (GREEK_LETTERS.has(word) || word.length === 1 ? 1.1 : 0.8 * word.length);
  const derived = splitDerivedName(name);
  if (derived) return 1 + nameWidth(derived.of);
  const [array, labels] = splitElement(name);
  const { base, subscripts } = splitName(array);
  return [...subscripts, ...(labels?.split(',') ?? [])].reduce(
    (width, word) => width + SUBSCRIPT_SCALE * letters(word),
    letters(base),
  );
}

export function widthOf(expr: Expr): number {
  const combine = (node: Expr, args: number[]): number => {
    if (node.kind === 'number') return 0.8 * String(node.value).length;
    if (isIndicator(node)) return 1 + (SUBSCRIPT_SCALE * widthOf(node.args[0])) / 2;
    if (node.kind === 'sum') return SIGMA_WIDTH + (isLimit(node.args[1]) ? widthOf(node.args[1].args[1]) : args[1]);
    if (node.kind === 'symbol' || node.kind === 'named') return nameWidth(node.name);
    if (node.kind === '/') return Math.max(...args) + 0.4;
    const bracketed = args.map((width, i) => width + (isSum(node.args[i]) && !isSum(node) ? BRACKETS_WIDTH : 0));
    if (node.kind === '^') return bracketed[0] + SUBSCRIPT_SCALE * args[1];
    if (node.kind === 'if') return Math.max(args[1], args[2]) + Math.max(args[0] + 2, 7) + 4;
    const own = node.kind === '*' ? 0.3 : isSum(node) || node.kind === 'negate' ? SIGN_WIDTH : node.kind.length + 1;
    return bracketed.reduce((total, width) => total + width, own);
  };
  return fold<number>([expr], combine, isNamed)[0];
}

function factorsOf(expr: Expr): Expr[] {
  const factors: Expr[] = [];
  let left = expr;
  for (; left.kind === '*'; left = left.args[0]) factors.push(left.args[1]);
  return [left, ...factors.reverse()];
}

const productOf = (factors: Expr[]): Expr => factors.reduce((left, right) => operation('*', left, right));

/** A combination of adjoints stands before a fraction, not on it: (λ_S − λ_I)·βI/N. */
export function adjointsInFront(expr: Expr): Expr {
  const hoist = (node: Expr, args: Expr[]): Expr => {
    if (node.kind === 'named' || args.length === 0) return node;
    if (node.kind !== '/') return { ...node, args };
    const factors = factorsOf(args[0]);
    const isAdjoints = (factor: Expr) => isSum(factor) && [...symbolsOf([factor])].some(compartmentOfAdjoint);
    const [front, rest] = [factors.filter(isAdjoints), factors.filter((factor) => !isAdjoints(factor))];
    if (front.length === 0 || rest.length === 0) return { ...node, args };
    return productOf([...front, operation('/', productOf(rest), args[1])]);
  };
  return fold<Expr>([expr], hoist, isNamed)[0];
}

function prefixed(prefix: string, width: number, [first, ...others]: Piece[]): Piece[] {
  return [{ latex: `${prefix}${first.latex}`, width: first.width + width }, ...others];
}

function enclosed(pieces: Piece[], open: string, close: string): Piece[] {
  const opened = prefixed(open, BRACKETS_WIDTH, pieces);
  const last = opened[opened.length - 1];
  return opened.with(-1, { ...last, latex: `${last.latex}${close}` });
}

function piecesOf(expr: Expr, setting: Setting): Piece[] {
  return summandsOf(expr).flatMap(({ sign, expr: term }, index) => {
    const pieces = productPieces(term, setting);
    const guarded = index > 0 || sign < 0 ? withoutLeadingSign(pieces) : pieces;
    if (index === 0) return sign < 0 ? prefixed('-', 1, guarded) : guarded;
    return prefixed(sign < 0 ? '- ' : '+ ', SIGN_WIDTH, guarded);
  });
}

/** The user's own `a + -b*c`. */
const withoutLeadingSign = (pieces: Piece[]): Piece[] =>
  pieces[0].latex.startsWith('-') ? enclosed(pieces, '\\bigl(', '\\bigr)') : pieces;

function productPieces(term: Expr, setting: Setting): Piece[] {
  const width = widthOf(term);
  const isLoose = precedenceOf(term) < PRECEDENCE.sum;
  const latex = isLoose ? bracketed(printLatex(term, setting.nameOf)) : printLatex(term, setting.nameOf);
  if (term.kind === 'sum' && width > setting.room) {
    const { sign, summand } = summationOf(term, setting.nameOf);
    const pieces = piecesOf(summand, { ...setting, room: setting.room - SIGMA_WIDTH });
    return prefixed(
      `${sign} `,
      SIGMA_WIDTH,
      isBracketedAfterSum(summand) ? enclosed(pieces, '\\Bigl[', '\\Bigr]') : pieces,
    );
  }
  if (width <= setting.room || (term.kind !== '*' && term.kind !== '/')) return [{ latex, width }];
  if (term.kind === '/' && widthOf(term.args[1]) > Math.max(setting.room, ROOM.page)) {
    // No line holds this denominator, so the fraction is written with a slash.
    const [above, below] = term.args.map((part) => enclosed(piecesOf(part, setting), '\\Bigl[', '\\Bigr]'));
    return [...above, ...prefixed('\\Big/ ', SIGN_WIDTH, below)];
  }
  const isTopHeavy = ({ kind, args }: Expr) =>
    kind === '/' && widthOf(args[0]) > Math.max(setting.room, widthOf(args[1]));
  if (term.kind === '/' && !isTopHeavy(term)) return [{ latex, width }];

  const factors = factorsOf(term).flatMap((factor) =>
    isTopHeavy(factor) ? [operation('/', ONE, factor.args[1]), ...factorsOf(factor.args[0])] : factor,
  );
  return factors.reduce<Piece[]>((pieces, factor, k) => {
    const own = factorPieces(factor, setting);
    const isOpen = k < factors.length - 1 && endsWithSum(factor);
    return joinFactor(pieces, isOpen ? enclosed(own, '\\Bigl(', '\\Bigr)') : own, setting);
  }, []);
}

function factorPieces(factor: Expr, setting: Setting): Piece[] {
  const width = widthOf(factor);
  if (isSum(factor) && width > setting.room / 2) return enclosed(piecesOf(factor, setting), '\\Bigl(', '\\Bigr)');
  if (isSum(factor) || factor.kind === 'negate' || factor.kind === 'if') {
    return [{ latex: bracketed(printLatex(factor, setting.nameOf)), width: width + BRACKETS_WIDTH }];
  }
  return productPieces(factor, setting);
}

/** A product breaks only where it must, and then shows a times sign. */
function joinFactor(pieces: Piece[], [first, ...others]: Piece[], setting: Setting): Piece[] {
  const last = pieces.at(-1);
  if (!last) return [first, ...others];
  if (last.width + first.width > setting.room)
    return [...pieces, ...prefixed('\\times ', SIGN_WIDTH, [first]), ...others];
  const gap = productSign(last.latex, first.latex);
  return [
    ...pieces.with(-1, { latex: `${last.latex}${gap}${first.latex}`, width: last.width + first.width }),
    ...others,
  ];
}

/** The right side of an equation in an `aligned` environment, between an optional opening and closing. */
export function brokenLatex(
  expr: Expr,
  setting: Setting,
  around?: { open: string; close: string; width: number },
): string {
  const bare = piecesOf(expr, setting);
  const pieces = around ? prefixed('', around.width, enclosed(bare, around.open, around.close)) : bare;
  const lines = [pieces[0]];
  for (const piece of pieces.slice(1)) {
    const line = lines[lines.length - 1];
    if (line.width + piece.width > setting.room) lines.push(piece);
    else lines[lines.length - 1] = { latex: `${line.latex} ${piece.latex}`, width: line.width + piece.width };
  }
  return lines.map(({ latex }) => latex).join(' \\\\\n  &\\quad {}');
}

/** Rows that each hold one `&`. */
export const aligned = (rows: readonly string[]): string =>
  `\\begin{aligned}\n  ${rows.join(' \\\\[4pt]\n  ')}\n\\end{aligned}`;
