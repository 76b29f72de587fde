/** The equations of equilibrium as polynomials, in the compartments and in the sums and forces that authors name. */
import { Expansion } from '../../../algebra/expand';
import { over, unitTerm, type Term } from '../../../algebra/terms';
import { Writer } from '../../../algebra/write';
import { cached } from '../../../collections';
import { evaluateAll, type Valuation } from '../../../expression/evaluate';
import { divide, symbol, ZERO, type Expr } from '../../../expression/expression';
import { printText } from '../../../expression/print-text';
import { dependentNodes, inlineNames, postOrder, summandsOf } from '../../../expression/traverse';
import { shortened } from '../../../text/list';
import { NoFormula, REASONS } from '../../reproduction/formula/no-formula';
import type { Translator } from '../../reproduction/formula/translate';
import { Coefficient } from './coefficient';
import { withoutIdentities, type Elimination } from './eliminate';
import { RationalFunctions, type Budget, type Rational } from './rational';

/** A higher power of a compartment is not multiplied out. */
const HIGHEST_POWER = 6;

export interface Problem {
  /** The compartments that are positive. */
  states: readonly string[];
  /** For each, what is 0 at an equilibrium: its rate, or a conserved total less its value. */
  balances: readonly Expr[];
  translator: Translator;
  /** The two points of a `Coefficient`. They give the compartments values too. */
  generic: Valuation;
  present: Valuation;
  budget: Budget;
}

export interface Equations extends Elimination {
  /** The compartments, then totals such as N, then the forces of infection. */
  unknowns: readonly Expr[];
  /** What each unknown is, in terms of the compartments and totals. */
  meanings: readonly Rational[];
}

/** With `forces` as unknowns of their own, the equations of the compartments are linear. */
export function equationsOf(problem: Problem, forces: readonly Expr[] = []): Equations {
  const { states, budget } = problem;
  const totals = totalsIn(problem);
  const unknowns = [...states.map(symbol), ...new Set(totals.values()), ...forces];
  const functions = RationalFunctions.of(unknowns.length, budget);
  const read = readerOf(problem, functions, (node) =>
    node.kind === 'symbol' ? states.indexOf(node.name) : unknowns.indexOf(totals.get(node) ?? symbol('')),
  );
  const meanings = unknowns.map((node, k) => read(node, k >= states.length));
  const gaps = meanings.map((meaning, k) => functions.sum([functions.unknown(k), functions.negated(meaning)]));
  const expansion = new Expansion();
  const balances = problem.balances.map((balance) => {
    // Adding c·X·(λ − force), which is 0, turns c·X·force into c·X·λ.
    const changes = forces.map((force) =>
      functions.product(read(multiplierOf(force, balance, expansion, states)), gaps[unknowns.indexOf(force)]),
    );
    return functions.sum([read(balance), ...changes]);
  });
  return {
    functions,
    unknowns,
    meanings,
    ...withoutIdentities(
      [...balances, ...gaps.slice(states.length)].map(({ top }) => top),
      [...unknowns.keys()],
    ),
    values: unknowns.map((_, k) => functions.unknown(k)),
    left: unknowns.map((_, k) => k),
    // The new unknowns must not vanish either.
    pivots: meanings.flatMap(({ top, factors }) => [top, ...factors.keys()].map((polynomial) => [polynomial])),
  };
}

/** The sum of the c·X by which the force is multiplied in a rate, as told from the force's first term. */
function multiplierOf(force: Expr, rate: Expr, expansion: Expansion, states: readonly string[]): Expr {
  const variablesOf = ({ factors }: Term) =>
    factors.filter(({ base }) => states.some((name) => base.symbols.has(name)));
  const [first, ...others] = expansion.termsOf(force);
  const like = [first, ...others.filter((term) => variablesOf(over(term, first)).length === 0)];
  const multiples = expansion.termsOf(rate).filter((term) => {
    const [only, ...more] = variablesOf(over(term, first));
    return (
      variablesOf(over(term, first)).length > 0 &&
      more.length === 0 &&
      only.power === 1 &&
      only.base.expr.kind === 'symbol'
    );
  });
  const unit = unitTerm(variablesOf(first));
  const written = (terms: readonly Term[]) => new Writer().sum(terms.map((term) => over(term, unit)));
  return multiples.length > 0 ? divide(written(multiples), written(like)) : ZERO;
}

/** The plain sums of compartments that have a name or divide a rate, each mapped to the first with its value. */
function totalsIn({ states, balances, generic }: Problem): Map<Expr, Expr> {
  const isTotal = (node: Expr) => {
    const summands = summandsOf(inlineNames([node])[0]);
    return (
      summands.length > 1 &&
      summands.every(({ sign, expr }) => sign > 0 && expr.kind === 'symbol' && states.includes(expr.name))
    );
  };
  const nodes = postOrder(balances).flatMap((node) =>
    node.kind === 'named' ? [node] : node.kind === '/' ? [node.args[1]] : [],
  );
  const totals = nodes.filter(isTotal);
  const first = new Map<number, Expr>();
  return new Map(
    evaluateAll(totals, generic).map((value, k) => [totals[k], cached(first, Math.fround(value), () => totals[k])]),
  );
}

function readerOf(problem: Problem, functions: RationalFunctions, placeOf: (node: Expr) => number) {
  const { states, translator, generic, present } = problem;
  const varies = (node: Expr) => dependentNodes([node], (name) => states.includes(name)).size > 0;
  const known = new Map<Expr, Rational>();
  const read = (node: Expr, isOpened = false): Rational => {
    const place = isOpened ? -1 : placeOf(node);
    return place >= 0
      ? functions.unknown(place)
      : cached(known, node, () => (varies(node) ? applied(node) : constant(node)));
  };
  const constant = (node: Expr): Rational => {
    const [value, likely] = [generic, present].map((valueOf) => evaluateAll([node], valueOf)[0]);
    if (!Number.isFinite(value)) throw new NoFormula(REASONS.notSmooth);
    return value === 0
      ? functions.sum([])
      : functions.constant(new Coefficient(value, likely, () => translator.read(inlineNames([node]))[0]));
  };
  const applied = (node: Expr): Rational => {
    const [a, b] = node.args;
    switch (node.kind) {
      case 'named':
        return read(a);
      case '+':
      case '-':
      case 'negate': {
        const signed = summandsOf(node).map(({ sign, expr }) =>
          sign > 0 ? read(expr) : functions.negated(read(expr)),
        );
        return functions.sum(signed, true);
      }
      case '*':
        return functions.product(read(a), read(b));
      case '/':
        return functions.product(read(a), functions.power(read(b), -1));
      default:
        if (node.kind === '^' && b.kind === 'number' && Number.isInteger(b.value) && Math.abs(b.value) <= HIGHEST_POWER)
          return functions.power(read(a), b.value);
        throw new NoFormula(
          `The rates hold ${shortened(printText(node), 60)}, so the equations of equilibrium are not polynomials.`,
        );
    }
  };
  return read;
}
