/**
 * Finds which gains in a system of equations are another compartment's losses. A gain can come from a loss when it has
 * all the loss's factors, as p*gamma*I has those of gamma*I, and the loss is large enough to supply it.
 */
import { groupBy } from '../../collections';
import { isCompartment, isLoss, isSame, isVariable, keyOf, withoutFactors, type Factor, type Term } from './terms';

/** A term of a compartment's derivative. */
export interface Piece extends Term {
  readonly compartment: number;
  /** Its size at a typical state, with the sign of its coefficient. */
  readonly amount: number;
  /** Declared as a birth or a death, so it is paired with another such only if they are the same. */
  readonly isDeclared: boolean;
}

export interface CompartmentKinds {
  isInfected: (compartment: number) => boolean;
  /** No derivative depends on it, so it may be a counter, which receives a copy of a flow and not the people. */
  isSink: (compartment: number) => boolean;
}

/** The losses from one compartment that differ in constant shares only. */
interface Loss {
  compartment: number;
  core: Factor[];
  pieces: Piece[];
}

/** What one compartment may receive from a loss. */
interface Claim {
  compartment: number;
  pieces: Piece[];
  amount: number;
}

/** Shares written as decimals, such as 0.334, 0.334 and 0.334, may add up to a little over 1. */
const ROUNDED_SHARES = 1.01;

const total = (items: readonly { amount: number }[]): number => items.reduce((sum, { amount }) => sum + amount, 0);

/** The compartment that each transferred piece comes from. */
export function pairTransfers(pieces: readonly Piece[], kinds: CompartmentKinds): Map<Piece, number> {
  const sources = new Map<Piece, number>();
  const containing = indexByFactor(pieces);
  for (const loss of lossesOf(pieces, kinds)) {
    const capacity = -total(loss.pieces.filter((piece) => !sources.has(piece)));
    if (loss.pieces.every((piece) => sources.has(piece)) || isBalancedByBirths(loss, containing, kinds)) continue;
    const matching = containing(loss.core).filter(
      (piece) => piece.compartment !== loss.compartment && !sources.has(piece),
    );
    const candidates = matching.filter((piece) => isPairable(piece, loss) && !isNewborn(piece, matching, kinds));
    const returning = containing(loss.core).filter((piece) => isReturning(piece, loss) && !sources.has(piece));
    const claims = withReturns(capacity, candidates, returning) ?? grantedClaims(loss, capacity, candidates, kinds);
    for (const claim of claims) {
      for (const piece of claim.pieces) sources.set(piece, loss.compartment);
    }
  }
  pairRenamedStages(pieces, sources, kinds);
  return sources;
}

/**
 * Progression whose two ends have different names, as in E' = ... - k*E and I' = sigma*E - ... It is told from shedding
 * and births in that the source infects nobody and leads nowhere else, and those who arrive move on as people do.
 */
function pairRenamedStages(
  pieces: readonly Piece[],
  sources: Map<Piece, number>,
  { isInfected }: CompartmentKinds,
): void {
  const leadsOn = new Set(sources.values());
  const variablesOf = ({ factors }: Piece) => factors.filter((f) => isVariable(f) && f.role !== 'divisor');
  const contacts = pieces.filter((piece) => piece.coefficient > 0 && variablesOf(piece).length > 1);
  const infectious = new Set(contacts.flatMap(variablesOf).flatMap(({ compartments }) => [...compartments]));
  const linear = groupBy(pieces, ({ factors }) => {
    const variables = factors.filter(isVariable);
    return variables.length === 1 && isCompartment(variables[0]) ? variables[0].compartments : [];
  });
  for (const [stage, terms] of linear) {
    if (!isInfected(stage) || leadsOn.has(stage) || infectious.has(stage)) continue;
    const capacity = -total(terms.filter(({ compartment }) => compartment === stage));
    const gains = terms.filter(
      (piece) =>
        piece.compartment !== stage && isInfected(piece.compartment) && !piece.isDeclared && piece.coefficient > 0,
    );
    const isPeople = ({ compartment }: Piece) => leadsOn.has(compartment);
    if (gains.every(isPeople) && total(gains) <= capacity * ROUNDED_SHARES)
      for (const gain of gains) sources.set(gain, stage);
  }
}

type Search = (part: readonly Factor[]) => Piece[];

function indexByFactor(pieces: readonly Piece[]): Search {
  const index = groupBy(pieces, ({ factors }) => new Set(factors.map(({ key }) => key)));
  return (part) => {
    const lists = part.map(({ key }) => index.get(key) ?? []);
    const shortest = lists.reduce((best, list) => (list.length < best.length ? list : best), pieces);
    return shortest.filter(({ factors }) => withoutFactors(factors, part));
  };
}

/** Those of uninfected compartments first, so that infection is accounted for; then the most specific first. */
function lossesOf(pieces: readonly Piece[], { isInfected }: CompartmentKinds): Loss[] {
  const coreOf = ({ factors }: Piece) => factors.filter((factor) => factor.role !== 'share' || isVariable(factor));
  const losses = pieces.filter((piece) => isLoss(piece, piece.compartment));
  return [...groupBy(losses, (piece) => [`${piece.compartment} ${keyOf(coreOf(piece))}`]).values()]
    .map((group) => ({ compartment: group[0].compartment, core: coreOf(group[0]), pieces: group }))
    .sort(
      (a, b) => Number(isInfected(a.compartment)) - Number(isInfected(b.compartment)) || b.core.length - a.core.length,
    );
}

function isPairable(piece: Piece, { pieces }: Loss): boolean {
  if (!piece.isDeclared || pieces.some(({ isDeclared }) => !isDeclared)) return true;
  return pieces.some((loss) => loss.coefficient === -piece.coefficient && keyOf(loss.factors) === keyOf(piece.factors));
}

/** With births mu*N, the deaths mu*I go nowhere: a gain p*mu*I is newborns. An uninfected mu*S in S' gives that away. */
function isBalancedByBirths({ core, pieces }: Loss, containing: Search, { isInfected }: CompartmentKinds): boolean {
  const rate = core.filter((factor) => !isVariable(factor));
  if (rate.length === 0 || rate.length !== core.length - 1 || pieces.length > 1) return false;
  return containing(rate).some(({ coefficient, compartment, factors }) => {
    if (coefficient <= 0 || isInfected(compartment)) return false;
    const parents = factors.filter(isVariable);
    const isOwn = parents.length === 1 && isCompartment(parents[0]) && parents[0].compartments.has(compartment);
    return isOwn && withoutFactors(factors, [...rate, ...parents])?.every(({ role }) => role === 'share');
  });
}

/** A gain that an uninfected compartment forgoes, as in S' = mu*(N - p*I), is taken from its births. */
function isNewborn(gain: Piece, others: readonly Piece[], { isInfected }: CompartmentKinds): boolean {
  if (gain.coefficient < 0 || !isInfected(gain.compartment)) return false;
  return others.some(
    ({ compartment, coefficient, factors }) =>
      !isInfected(compartment) &&
      coefficient === -gain.coefficient &&
      keyOf(factors) === keyOf(gain.factors) &&
      !others.some((other) => other.compartment === compartment && other.coefficient > 0),
  );
}

function claimsOf(pieces: readonly Piece[]): Claim[] {
  return [...groupBy(pieces, ({ compartment }) => [compartment])]
    .map(([compartment, group]) => ({ compartment, pieces: group, amount: total(group) }))
    .filter((claim) => claim.amount >= 0 && claim.pieces.some(({ coefficient }) => coefficient > 0));
}

/** A constant share of a loss, gained by the compartment that loses it. */
function isReturning(piece: Piece, loss: Loss): boolean {
  const isShare = withoutFactors(piece.factors, loss.core)?.some(isVariable) === false;
  return piece.compartment === loss.compartment && piece.coefficient > 0 && !piece.isDeclared && isShare;
}

/** Those whose treatment fails may come back where they were. That is believed only where the shares add up exactly. */
function withReturns(capacity: number, leaving: Piece[], returning: Piece[]): Claim[] | undefined {
  const claims = claimsOf([...leaving, ...returning]);
  return returning.length > 0 && claims.length > 1 && isSame(capacity, total(claims)) ? claims : undefined;
}

function grantedClaims(loss: Loss, capacity: number, candidates: Piece[], kinds: CompartmentKinds): Claim[] {
  const proportional = candidates.filter(({ factors }) => !withoutFactors(factors, loss.core)?.some(isVariable));
  const claims = claimsOf(proportional);
  // A share that varies with the state is believed only where the shares add up exactly.
  const all = claimsOf(candidates);
  const exact = [claims, all]
    .flatMap((group) => [
      group.filter(({ compartment }) => kinds.isInfected(compartment)),
      group.filter(({ compartment }) => !kinds.isSink(compartment)),
      group,
    ])
    .find((group) => capacity > 0 && isSame(capacity, total(group)));
  if (exact) return exact;

  const rank = (claim: Claim) => priority(claim, loss, capacity, kinds);
  let left = capacity * ROUNDED_SHARES;
  return claims
    .toSorted((a, b) => rank(a) - rank(b) || a.amount - b.amount)
    .filter(({ amount }) => amount <= left && (left -= amount) >= 0);
}

/** Who is served first when a loss cannot supply every claim. */
function priority({ compartment, amount }: Claim, { core }: Loss, capacity: number, kinds: CompartmentKinds): number {
  const takesAll = isSame(capacity, amount);
  if (kinds.isInfected(compartment)) return takesAll ? 0 : 3;
  if (!kinds.isSink(compartment)) return takesAll ? 1 : 2;
  // Any gain has the factors of a loss such as 0.2*I, so there an exact match is the better evidence.
  return takesAll && core.every(isVariable) ? 2 : 4;
}
