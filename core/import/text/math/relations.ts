/**
 * The relations in one statement, written in LaTeX, in Unicode or in plain text. `text` is the whole source with its
 * layout blanked, so that offsets hold.
 */
import { distinct } from '../../../collections';
import { mathProblems } from '../../../diagnostics/catalogue/import-math';
import type { Problem } from '../../../diagnostics/diagnostic';
import type { Range } from '../../../text/range';
import type { Relation } from '../relation';
import { rightOf, type Right } from './formula';
import { functionalOf } from './functional';
import { afterD, leftSideOf, nameOf, reciprocalNameOf, type LeftSide } from './left-side';
import { isLongWord, isWords, withoutTail } from './prose';
import {
  bracketed,
  closingOf,
  groupAt,
  isOperandEnd,
  limitsAt,
  MOST_TOKENS,
  outermost,
  rangeOf,
  splitAt,
  textOf,
  tokenize,
  type Token,
} from './tokens';

export { endOfFormula } from './prose';

const RELATION_SIGNS = ['=', '<', '<=', '>', '>=', '\\in'];

/** A relation before it has its place. */
type Stated = Omit<Relation, 'range' | 'block'>;
type Reader = (tokens: readonly Token[], instant?: string) => Right;

/** A side without its units and the words after it. */
type Bare = (side: readonly Token[]) => Token[];

export function relationsIn(text: string, range: Range, block: number): Relation[] {
  const tokens = tokenize(text, range);
  if (tokens.length > MOST_TOKENS) {
    const left = leftSideOf(splitAt(tokens, '=')[0]);
    return left
      ? [{ kind: left.kind, name: left.name, range, block, right: failure(range, mathProblems.tooLarge()) }]
      : [];
  }
  return [...clausesOf(tokens), ...conditionsOfSet(tokens)].flatMap((whole) => {
    const clause = withoutLead(whole);
    const place = rangeOf(clause);
    const read: Reader = (side, instant) => rightOf({ source: text, tokens: side, range: place, instant });
    const sides = splitAt(clause, ...RELATION_SIGNS);
    const signs = outermost(clause, isRelationSign).map((at) => clause[at].text);
    const bare = (side: readonly Token[]) => withoutTail(text, side, new Set(), []);
    const stated =
      objectiveOf(sides, read) ??
      indicesOf(text, sides, signs, read) ??
      boundsOf(sides, signs, read) ??
      (signs[0] === '='
        ? (matrixOf(sides, read) ?? tupleOf(sides, read) ?? reciprocalOf(sides, read, bare))
        : undefined) ??
      equationsOf(sides, signs, read, bare);
    return stated.map((relation) => ({ ...relation, range: place, block }));
  });
}

/** The name in a cell or a word that holds just one. */
export const nameIn = (text: string, range: Range): string | undefined => nameOf(tokenize(text, range));

export const valueIn = (text: string, range: Range): Right =>
  rightOf({ source: text, tokens: tokenize(text, range), range });

const isRelationSign = ({ text }: Token) => RELATION_SIGNS.includes(text);

function namesOf(tokens: readonly Token[]): LeftSide[] {
  const sides = splitAt(tokens, ',').map(leftSideOf);
  return sides.every((side): side is LeftSide => side?.kind === 'value') ? sides : [];
}

/** "a = 1, b = 2" is two clauses. The comma in 0 ≤ u, v ≤ 1 divides none. */
function clausesOf(all: readonly Token[]): Token[][] {
  // The brace of a system may stand open before its first equation.
  const tokens = all[0]?.kind === 'open' && closingOf(all, 0) < 0 ? all.slice(1) : all;
  const signs = outermost(tokens, isRelationSign);
  const cuts = signs.slice(1).flatMap((sign, index) => {
    const from = signs[index] + 1;
    const side = tokens.slice(from, sign);
    if (/^[<>]/.test(tokens[sign].text) && /^[<>]/.test(tokens[from - 1].text) && namesOf(side).length > 0) return [];
    const breaks = outermost(side, (token, at) => {
      const before = side[at - 1];
      if (at === 0 || isWords(token)) return false;
      return (
        /^[,;.]$/.test(before.text) ||
        isWords(before) ||
        (token.gap === 'wide' && isOperandEnd(before) && leftSideOf(side.slice(at)) !== undefined)
      );
    });
    const cut =
      breaks.find((at) => side[at - 2]?.text !== '...' && namesOf(side.slice(at)).length > 1) ?? breaks.at(-1);
    return cut === undefined ? [] : [from + cut];
  });
  return [0, ...cuts].map((cut, index) => tokens.slice(cut, cuts[index]));
}

const isGoal = (token?: Token) => /^(?:min|max)(?:imi[sz]e)?(?:_|$)/i.test(token?.text ?? '');

const isLead = (token: Token, next?: Token) =>
  !isGoal(token) &&
  (isWords(token) ||
    /^[,:]$/.test(token.text) ||
    (isLongWord(token) && next?.gap !== 'none' && (next?.kind === 'name' || next?.text === '\\frac')));

/** The bounds in a set such as {u : 0 ≤ u ≤ 1}, which is how papers admit their controls. */
function conditionsOfSet(tokens: readonly Token[]): Token[][] {
  const open = tokens.findIndex(({ text }) => text === '\\{');
  const inside = open > 0 ? groupAt(tokens, open)[0] : [];
  const bar = inside.findIndex(({ text }) => text === '|' || text === ':');
  const conditions = bar < 0 ? [] : clausesOf(inside.slice(bar + 1));
  return conditions.filter((clause) => !clause.some(({ text }) => text === '='));
}

/** Without the words or the equation's number that it starts with. */
function withoutLead(tokens: readonly Token[]): Token[] {
  const start = /^\(\d[\d.]*[a-z]?\)$/.test(textOf(tokens.slice(0, 3))) ? 3 : 0;
  return tokens.slice(
    Math.max(
      0,
      tokens.findIndex((token, at) => at >= start && !isLead(token, tokens[at + 1])),
    ),
  );
}

function objectiveOf(sides: readonly Token[][], read: Reader): Stated[] | undefined {
  const goal = sides.map(([first]) => first).find(isGoal);
  const bare = sides.map((side) => (isGoal(side[0]) ? side.slice(limitsAt(side, 1).next) : side));
  const parts = bare.map(functionalOf).find((found) => found !== undefined);
  const { name = 'J', args = [] } = leftSideOf(bare[0]) ?? {};
  const isCost = goal !== undefined || /^J/.test(bare[0][0]?.text ?? '') || args.some((arg) => arg !== 't');
  const maximize = /^max/i.test(goal?.text ?? '');
  return isCost
    ? parts?.map(({ kind, tokens, instant }) => ({ kind, name, args, maximize, right: read(tokens, instant) }))
    : undefined;
}

/** i = 1, ..., n, and i ∈ {1, 2, 3}. One that starts later than 1 has a `min` too. */
function indicesOf(
  text: string,
  sides: readonly Token[][],
  signs: readonly string[],
  read: Reader,
): Stated[] | undefined {
  const names = namesOf(sides[0]);
  if (signs.length !== 1 || names.length === 0 || !names.every(({ name }) => /^[a-z]$/.test(name))) return undefined;
  const list = sides[1][0]?.text === '\\{' ? groupAt(sides[1], 0)[0] : signs[0] === '=' ? sides[1] : [];
  // Here 1,2 is no decimal.
  const apart = list.flatMap((token) => {
    const comma = token.other ? text.slice(token.start, token.end).indexOf(',') + token.start : -1;
    return comma > token.start
      ? [
          ...tokenize(text, { start: token.start, end: comma + 1 }),
          ...tokenize(text, { start: comma + 1, end: token.end }),
        ]
      : [token];
  });
  const items = splitAt(apart, ',', '...', '.').filter((item) => item.length > 0 && !isWords(item[0]));
  const first = Number(textOf(items[0] ?? []));
  const counts =
    list.some((token) => token.text === '...') ||
    (first === 1 && items.every((item, at) => textOf(item) === String(at + 1)));
  if (items.length < 2 || !Number.isInteger(first) || !counts) return undefined;
  return names.flatMap(({ name }): Stated[] => [
    { kind: 'index', name, right: read(items[items.length - 1]) },
    ...(first === 1 ? [] : [{ kind: 'min' as const, name, right: read(items[0]) }]),
  ]);
}

function boundsOf(sides: readonly Token[][], signs: readonly string[], read: Reader): Stated[] | undefined {
  // In 0 ≤ a ≤ u ≤ b, each name lies between its neighbours.
  if (signs.length > 2 && signs.every((sign) => /^[<>]/.test(sign)))
    return signs.slice(1).flatMap((_, k) => boundsOf(sides.slice(k, k + 3), signs.slice(k, k + 2), read) ?? []);
  const form = signs
    .slice(0, 2)
    .map((sign) => sign[0])
    .join('');
  const isInterval = signs[0] === '\\in' && /^[[(]$/.test(sides[1][0]?.text ?? '');
  if (!isInterval && form !== '<<' && form !== '>>') return undefined;
  const ends = isInterval
    ? splitAt(groupAt(sides[1], 0)[0], ',')
    : form === '<<'
      ? [sides[0], sides[2]]
      : [sides[2], sides[0]];
  const names = ends.length === 2 ? namesOf(sides[isInterval ? 0 : 1]).filter(({ name }) => name !== 't') : [];
  return names.flatMap(({ name, args }): Stated[] => {
    if (/^[ijk]$/.test(name) && textOf(ends[0]) === '1') return [{ kind: 'index', name, right: read(ends[1]) }];
    return (['min', 'max'] as const).map((kind, at) => ({ kind, name, args, right: read(ends[at]) }));
  });
}

/** (S(0), I(0)) = (990, 10), with or without the brackets. */
function tupleOf(sides: readonly Token[][], read: Reader): Stated[] | undefined {
  const itemsOf = (side: readonly Token[]) => {
    const items = splitAt(groupAt(side, 0)[0], ',');
    return items.length > 1 ? items : splitAt(side, ',').filter((item) => item.length > 0);
  };
  const lefts = itemsOf(sides[0]).map(leftSideOf);
  const values = itemsOf(sides[sides.length - 1]);
  if (lefts.length < 2 || (values.length !== lefts.length && values.length !== 1)) return undefined;
  if (!lefts.every((left): left is LeftSide => left !== undefined && left.kind !== 'derivative')) return undefined;
  return lefts.map(({ kind, name }, at) => ({
    kind,
    name,
    right: read(values[at % values.length], kind === 'initial' ? '0' : undefined),
  }));
}

/** A matrix states its elements: c_12 after c = ..., (c_ij) = ... or C = (c_ij) = .... Each subscript is one digit. */
function matrixOf(sides: readonly Token[][], read: Reader): Stated[] | undefined {
  const last = sides[sides.length - 1];
  const [inside, next] = groupAt(last, 0);
  if (last[0]?.text !== 'matrix' || !last.slice(next).every((token) => isWords(token) || /^[,.;]$/.test(token.text)))
    return undefined;
  const rows = splitAt(inside, '\\\\')
    .filter((row) => row.length > 0)
    .map((row) => splitAt(row, '&'));
  if (![rows, ...rows].every(({ length }) => length > 1 && length < 10)) return undefined;
  const names = sides.slice(0, -1).flatMap((side) => nameOf(side) ?? nameOf(groupAt(side, 0)[0]) ?? []);
  return distinct(names.map((name) => name.replace(/_[i-l]{2}$/, ''))).flatMap((array) =>
    rows.flatMap((row, i) =>
      row.map((cell, j): Stated => ({ kind: 'value', name: `${array}_${i + 1}${j + 1}`, right: read(cell) })),
    ),
  );
}

/** A rate that is given by its mean time: 1/γ = 5, or γ^{-1} = 5. */
function reciprocalOf([left, right]: readonly Token[][], read: Reader, bare: Bare): Stated[] | undefined {
  const name = reciprocalNameOf(left);
  if (!name) return undefined;
  const one: Token = { ...left[0], kind: 'number', text: '1' };
  const rate = [one, { ...one, kind: 'sign' as const, text: '/' }, ...bracketed(bare(right), one)];
  // The unit after it is that of the time, and not of the rate.
  return [{ kind: 'value', name, right: read(rate), unit: '' }];
}

const failure =
  (range: Range, problem: Problem): Right =>
  () => ({ uses: new Map(), findings: [{ range, problem }] });
const refusal = (range: Range, what: string) => failure(range, mathProblems.refused(what));

const isProse = (token: Token) => isWords(token) || isLongWord(token);

const isSumOfNames = (tokens: readonly Token[]) => {
  const terms = splitAt(tokens, '+');
  return (terms.length > 1 && terms.every(leftSideOf)) || tokens[0]?.text === '\\sum';
};

const hasDerivative = (tokens: readonly Token[]) => /∂|dt|'|(?<!c)dot/.test(textOf(tokens));

/** dN/dt + μN = Λ. A sum of derivatives is the equation of none of them. */
function rearrangedOf(left: readonly Token[], right: readonly Token[], read: Reader): Stated | undefined {
  const cut = outermost(left, ({ text }) => text === '+' || text === '-').at(0);
  const [head, terms] = [leftSideOf(left.slice(0, cut)), left.slice(cut)];
  if (!cut || head?.kind !== 'derivative' || hasDerivative(terms)) return undefined;
  const { kind, name, refused } = head;
  if (refused) return { kind, name, right: refusal(rangeOf(left), refused) };
  const minus: Token = { ...terms[0], text: '-' };
  return { kind, name, right: read([...bracketed(right, minus), minus, ...bracketed(terms, minus)]) };
}

/** A chain of equal sides, up to the first inequality. */
function equationsOf(all: readonly Token[][], signs: readonly string[], read: Reader, bare: Bare): Stated[] {
  const sides = all.slice(0, [...signs, ''].findIndex((sign) => sign !== '=') + 1);
  if (sides.length < 2) return [];
  const lefts = sides.map((side, at) => leftSideOf(at === 0 ? side : bare(side)));
  const [first] = lefts;
  if (!first && sides.length === 2 && lefts[1]?.kind === 'derivative' && !hasDerivative(sides[0]))
    return equationsOf([bare(sides[1]), sides[0]], signs, read, bare);

  const differential = leftSideOf(afterD(sides[0]) ?? []);
  if (differential && /d[WB](?:_\w+)?(?:\(t\)|[-+,.]|$)/.test(textOf(sides[1])) && textOf(sides[1]).includes('dt')) {
    return [
      {
        kind: 'derivative',
        name: differential.name,
        right: refusal(rangeOf(sides[0]), 'A stochastic differential equation'),
      },
    ];
  }
  if (first?.kind === 'derivative') {
    const { kind, name, refused } = first;
    if (refused) return [{ kind, name, right: refusal(rangeOf(sides[0]), refused) }];
    const isDiffusion = textOf(sides[0]).includes('∂') && /Delta[A-Za-z]|nabla|∇|_xx/.test(textOf(sides[1]));
    if (isDiffusion) return [{ kind, name, right: refusal(rangeOf(sides[1]), 'Diffusion in space') }];
    if (lefts[1]?.kind === 'derivative') return [];
    // As in dN/dt = dS/dt + dI/dt = Λ − μN, or dS/dt = f_1(S, I) = ....
    const isStep = (side: readonly Token[], at: number) =>
      lefts[at] !== undefined || leftSideOf(splitAt(side, '+')[0])?.kind === 'derivative';
    return [{ kind, name, right: read(sides.find((side, at) => !isStep(side, at)) ?? sides[1]) }];
  }
  // A time scale may stand before the derivative: ε dx/dt = ....
  const [scale, ...scaled] = sides[0];
  const fast = !first && sides[0].at(0)?.parts?.[0].kind === 'symbol' ? leftSideOf(scaled) : undefined;
  if (fast?.kind === 'derivative' && !fast.refused) {
    return [
      {
        kind: fast.kind,
        name: fast.name,
        right: read([...bracketed(bare(sides[1]), scale), { ...scale, kind: 'sign', text: '/' }, scale]),
      },
    ];
  }
  const moved = !first && sides.length === 2 ? rearrangedOf(sides[0], bare(sides[1]), read) : undefined;
  if (moved) return [moved];
  if (!first && !(isSumOfNames(sides[0]) && lefts[1])) return [];
  if (
    first &&
    sides[1].length > 0 &&
    sides[1].slice(0, 2).every(isProse) &&
    (sides[1].length > 1 || sides[1][0].kind === 'words')
  ) {
    return [{ kind: 'mention', name: first.name, description: sides[1].map(({ text }) => text).join(' ') }];
  }

  // In a = b, the last name is the formula.
  const isFormula = (at: number) => !lefts[at] || (at === sides.length - 1 && lefts.every(Boolean));
  const isNumeric = (side: readonly Token[]) => bare(side).every(({ kind }) => kind !== 'name');
  // Of 1/70 = 0.014, the first is exact. N = S + I = 1000 states two things.
  const formulas = sides.filter((_, at) => isFormula(at));
  const kept = formulas.filter(
    (side, at) => at === 0 || (isNumeric(side) && !formulas.slice(0, at).some(isNumeric) && isSumOfNames(formulas[0])),
  );
  return lefts.flatMap((left, at) => {
    if (!left || isFormula(at) || left.kind === 'derivative') return [];
    const { kind, name, args } = left;
    const others = kept.filter((side) => kind === 'initial' || nameOf(side) !== name);
    return others.map((side) => ({ kind, name, args, right: read(side, kind === 'initial' ? '0' : undefined) }));
  });
}
