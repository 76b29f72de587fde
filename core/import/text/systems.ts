/** Which derivatives belong together, and which of those groups are models: a paper also differentiates in its proofs. */
import { intersect } from '../../collections';
import { systemProblems as problems } from '../../diagnostics/catalogue/import-systems';
import type { Finding } from '../../diagnostics/diagnostic';
import { LIMITS } from '../../limits';
import type { Range } from '../../text/range';
import type { Relation } from './relation';
import { gapBetween, NEARBY, summedNames, type Statements } from './statements';

export interface System {
  readonly equations: readonly Relation[];
  /** Whether it has an equation for each of the text's compartments that it uses. */
  readonly isComplete: boolean;
  /** They are reported if this system is taken. */
  readonly findings: readonly Finding[];
}

type Group = readonly Relation[];

const ADJOINT_NAME = /^(lambda|λ|psi|ψ)_?[\p{L}\d]/u;
const ADJOINT_WORDS = /adjoint|co-?state/i;
const PROOF_WORDS = /l[yi]apuno[vf]/i;

const namesOf = (group: Group) => new Set(group.map(({ name }) => name));
export const rangeOf = (group: Group): Range => ({
  start: group[0].range.start,
  end: group[group.length - 1].range.end,
});

/** In the order of the text. */
export function systemsOf(text: Statements, findings: Finding[]): System[] {
  const all = groupsOf(text.of('derivative').filter((each) => !isAtRest(text, each)));
  if (all.length > LIMITS.importedSystems)
    findings.push({
      range: all[LIMITS.importedSystems][0].range,
      problem: problems.tooManySystems(LIMITS.importedSystems),
    });

  const groups: Group[] = [];
  for (const group of all.slice(0, LIMITS.importedSystems)) {
    const last = groups.at(-1);
    if (last && isOfProof(text, group, groups)) continue;
    if (last && belongTogether(text, last, group)) groups[groups.length - 1] = [...last, ...group];
    else groups.push(group);
  }

  const models = groups.filter(
    (group) => group.length > 1 || !groups.some((other) => other.length > 1 && isPartOf(text, group, other)),
  );
  const systems = new Map<string, System>();
  for (const group of models) {
    const system = asSystem(text, group, models);
    const key = system.equations.map((each) => `${each.name}=${text.plain.read(each).text ?? each.range.start}`);
    if (!systems.has(key.sort().join())) systems.set(key.join(), system);
  }
  return [...systems.values()];
}

/** dS/dt = 0 seeks an equilibrium, and dN/dt = 0 beside N = 1000 says that N is constant. */
function isAtRest(text: Statements, derivative: Relation): boolean {
  const isZero = (each: Relation) => text.plain.read(each).text === '0';
  const { name } = derivative;
  return isZero(derivative) && (text.of('value', name).length > 0 || !text.of('derivative', name).every(isZero));
}

/** A new block or a repeated name starts a new group. */
function groupsOf(derivatives: Group): Group[] {
  const groups: Relation[][] = [];
  const names = new Set<string>();
  derivatives.forEach((each, k) => {
    if (each.block !== derivatives[k - 1]?.block || names.has(each.name)) {
      groups.push([]);
      names.clear();
    }
    groups[groups.length - 1].push(each);
    names.add(each.name);
  });
  return groups;
}

const usedBy = (text: Statements, group: Group) => new Set(group.flatMap((each) => text.plain.namesIn(each)));

/** With what its definitions use, since S' = -λ·S needs I by way of λ. */
function neededBy(text: Statements, group: Group): Set<string> {
  const names = usedBy(text, group);
  const own = namesOf(group);
  for (const name of names) {
    if (!own.has(name)) for (const used of usedBy(text, text.of('value', name).slice(0, 1))) names.add(used);
  }
  return names;
}

/** A single equation that repeats one of a system, or differentiates something that is made of its compartments. */
function isPartOf(text: Statements, [single]: Group, system: Group): boolean {
  const names = namesOf(system);
  const isDefinedHere = (each: Relation) =>
    (gapBetween(each.range, single.range) < NEARBY || summedNames(text.plain.read(each).text).length > 0) &&
    text.plain.namesIn(each).some((name) => names.has(name));
  return names.has(single.name) || text.of('value', single.name).some(isDefinedHere);
}

/** Adjoints, Lyapunov functions and totals. */
function isOfProof(text: Statements, group: Group, earlier: readonly Group[]): boolean {
  const states = namesOf(earlier.flat());
  if (intersect(namesOf(group), states))
    return group.length === 1 && earlier.some((each) => each.length > 1) && !startsAnew(text, group);
  const { start } = group[0].range;
  const before = text.source.slice(Math.max(rangeOf(earlier[earlier.length - 1]).end, start - NEARBY), start);
  const isNeeded = intersect(namesOf(group), usedBy(text, earlier.flat()));
  if (!isNeeded && (areAdjoints(text, group, earlier) || ADJOINT_WORDS.test(before))) return true;
  if (!isNeeded && isAbstract(text, group)) return true;
  return group.length === 1 && ((!isNeeded && PROOF_WORDS.test(before)) || isPartOf(text, group, earlier.flat()));
}

/** λ_1, ..., or any one letter with as many subscripts as an earlier system has compartments, far below it. */
function areAdjoints(text: Statements, group: Group, earlier: readonly Group[]): boolean {
  const stems = new Set(group.map(({ name }) => name.split(/[_\d]/)[0]));
  const mirrors = (system: Group) =>
    system.length === group.length &&
    gapBetween(rangeOf(system), rangeOf(group)) > NEARBY &&
    intersect(usedBy(text, group), namesOf(system));
  return (
    group.every(({ name }) => ADJOINT_NAME.test(name)) ||
    (group.length > 1 && stems.size === 1 && earlier.some(mirrors))
  );
}

/** A system restated in general terms, as x' = f(x, u) or S*' = ∂H/∂λ is. */
const isAbstract = (text: Statements, group: Group): boolean =>
  group.every(
    (each) =>
      each.name.endsWith('_star') ||
      (group.length === 1 &&
        /^[xyz]$/i.test(each.name) &&
        !text.plain.namesIn(each).some((name) => text.numberOf(name))),
  );

/** Whether another equation follows closely, as where a second system is given one equation at a time. */
function startsAnew(text: Statements, [{ name, range }]: Group): boolean {
  const next = text.of('derivative').find((each) => each.range.start > range.start);
  return next !== undefined && next.name !== name && gapBetween(range, next.range) < NEARBY;
}

/** Whether prose has split one system. What the first part does not need must follow closely. */
function belongTogether(text: Statements, first: Group, second: Group): boolean {
  if (intersect(namesOf(first), namesOf(second))) return false;
  if (intersect(neededBy(text, first), namesOf(second))) return true;
  const isClose = gapBetween(rangeOf(first), rangeOf(second)) < NEARBY;
  const isUnread = [...first, ...second].some((each) => text.plain.read(each).text === undefined);
  return isClose && (isUnread || intersect(neededBy(text, second), namesOf(first)));
}

function asSystem(text: Statements, group: Group, all: readonly Group[]): System {
  const findings: Finding[] = [];
  const names = namesOf(group);
  const isTotal = ({ name }: Relation) =>
    text.of('value', name).some((each) => {
      const parts = summedNames(text.plain.read(each).text);
      return parts.length > 0 && parts.every((part) => part !== name && names.has(part));
    });
  const totals = group.filter(isTotal);
  for (const { name, range } of totals) findings.push({ range, problem: problems.leftOut(name, 'total') });

  // The optimality system lists the adjoints with the states, which do not depend on them.
  const states = group.filter(({ name }) => !ADJOINT_NAME.test(name));
  const adjoints = states.length * 2 === group.length ? group.filter((each) => !states.includes(each)) : [];
  const dropped = adjoints.length > 1 && !intersect(usedBy(text, states), namesOf(adjoints)) ? adjoints : [];
  if (dropped.length > 0)
    findings.push({ range: dropped[0].range, problem: problems.leftOut(dropped[0].name, 'adjoint') });

  const kept = group.filter((each) => !totals.includes(each) && !dropped.includes(each));
  const used = usedBy(text, kept);
  const elsewhere = namesOf(all.flat());
  const isLacking = (name: string) =>
    !names.has(name) &&
    text.of('value', name).every((each) => text.plain.read(each).text === '0') &&
    (elsewhere.has(name) || text.of('initial', name).length > 0);
  const lacking = [...used].filter(isLacking);

  // dE/dt = ... - γ·L, where all else says L.
  const isStranger = (each: Relation) =>
    !used.has(each.name) &&
    text.about(each.name).every(({ kind, block }) => kind === 'derivative' && block === each.block);
  const slip =
    lacking.length === 1 && kept.find((each) => isStranger(each) && text.plain.namesIn(each).includes(lacking[0]));
  const isSlip =
    slip && all.some((other) => other !== group && other.length === group.length && namesOf(other).has(lacking[0]));
  if (isSlip) findings.push({ range: slip.range, problem: problems.wrongLeftSide(slip.name, lacking[0]) });
  const equations = kept.map((each) => (isSlip && each === slip ? { ...each, name: lacking[0] } : each));
  return {
    equations: equations.length > 0 ? equations : group,
    isComplete: states.length > 0 && (isSlip || lacking.length === 0),
    findings,
  };
}
