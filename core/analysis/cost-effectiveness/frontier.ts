/**
 * The efficient frontier: the lower convex hull of the options in the cost-effectiveness plane, along which the ICERs
 * increase. An option off the frontier is dominated by one other option or, in extended dominance, by a mix of two
 * (Drummond et al., Methods for the Economic Evaluation of Health Care Programmes, 2015).
 */

/** A point of the cost-effectiveness plane. The baseline is at the origin. */
export interface Option {
  readonly name: string;
  readonly cost: number;
  readonly averted: number;
}

/** The relative tolerance for equal ICERs. Collinear fixed policies are collinear only within the integration error. */
const RATIO_TOLERANCE = 1e-7;

/** The incremental cost-effectiveness ratio of a move from one option to another. */
const icerBetween = (from: Omit<Option, 'name'>, to: Option): number =>
  (to.cost - from.cost) / (to.averted - from.averted);

const exceeds = (ratio: number, other: number): boolean => ratio - other > RATIO_TOLERANCE * Math.abs(other);

const isTied = (a: Option, b: Option): boolean => a.cost === b.cost && a.averted === b.averted;

/** Strong dominance: `a` costs no more and averts no less than `b`, and is not tied with it. */
const dominates = (a: Option, b: Option): boolean => a.cost <= b.cost && a.averted >= b.averted && !isTied(a, b);

export type Dominance = 'frontier' | 'dominated' | 'extended';

export interface DominanceStatus {
  status: Dominance;
  icer: number | null;
  comparator: string | null;
  dominatedBy: string[];
  tiedWith: string[];
}

/** The option with the highest net benefit, willingness to pay × averted − cost, over a range of willingness to pay. */
export interface BestOption {
  from: number;
  /** Null where the range has no end. */
  to: number | null;
  /** Several where they are tied. */
  strategies: string[];
}

interface Frontier {
  /** In the order of the options. */
  statuses: DominanceStatus[];
  frontier: string[];
  best: BestOption[];
}

/** Costs and effects are taken as exact: merge ties first. */
export function efficientFrontier(options: readonly Option[]): Frontier {
  const vertices = convexHull(options);
  const namesAt = (vertex: Option): string[] => options.filter((each) => isTied(each, vertex)).map(({ name }) => name);
  return {
    statuses: options.map((option) => ({
      ...statusOf(option, options, vertices),
      tiedWith: namesAt(option).filter((name) => name !== option.name),
    })),
    frontier: vertices.flatMap(namesAt),
    best: bestRanges(vertices, namesAt),
  };
}

/** The vertices of the frontier, by increasing effect. The first of several tied options represents them all. */
function convexHull(options: readonly Option[]): Option[] {
  const vertices: Option[] = [];
  const candidates = options.filter((option) => !options.some((other) => dominates(other, option)));
  for (const option of candidates.sort((a, b) => a.averted - b.averted)) {
    if (vertices.at(-1)?.averted === option.averted) continue;
    while (vertices.length > 1 && isLastExtendedlyDominated(vertices, option)) vertices.pop();
    vertices.push(option);
  }
  return vertices;
}

function isLastExtendedlyDominated(vertices: readonly Option[], next: Option): boolean {
  const [before, last] = vertices.slice(-2);
  return exceeds(icerBetween(before, last), icerBetween(last, next));
}

function statusOf(
  option: Option,
  options: readonly Option[],
  vertices: readonly Option[],
): Omit<DominanceStatus, 'tiedWith'> {
  const noRatio = { icer: null, comparator: null };
  const better = [...vertices, ...options].find((other) => dominates(other, option));
  if (better) return { status: 'dominated', ...noRatio, dominatedBy: [better.name] };

  const index = vertices.findIndex(({ averted }) => averted >= option.averted);
  if (index === 0) return { status: 'frontier', ...noRatio, dominatedBy: [] };
  const [before, next] = [vertices[index - 1], vertices[index]];
  if (!isTied(next, option)) return { status: 'extended', ...noRatio, dominatedBy: [before.name, next.name] };
  return { status: 'frontier', icer: icerBetween(before, option), comparator: before.name, dominatedBy: [] };
}

/** An option that is collinear with its neighbours is best at one value only, and gets no range. */
function bestRanges(vertices: readonly Option[], namesAt: (vertex: Option) => string[]): BestOption[] {
  const ranges: BestOption[] = [];
  for (const [index, vertex] of vertices.entries()) {
    const from = ranges.at(-1)?.to ?? 0;
    const to = index + 1 < vertices.length ? icerBetween(vertex, vertices[index + 1]) : null;
    if (to === null || exceeds(to, from)) ranges.push({ from, to, strategies: namesAt(vertex) });
  }
  return ranges;
}

/** The ranking by repeated elimination of Fatmawati, Purwati, Riyudha and Tasman (2020), doi:10.1016/j.heliyon.2019.e03030. */
/** One comparison of the two least effective strategies that remain. */
export interface EliminationStep {
  first: string;
  /** Against the baseline. */
  firstIcer: number;
  second: string;
  /** Against the first; null where they avert the same. */
  secondIcer: number | null;
  dropped: string;
}

export interface EliminationRound {
  steps: EliminationStep[];
  winner: string;
}

const ORIGIN = { cost: 0, averted: 0 };

/** `options` excludes the baseline. Strategies that avert nothing have no ICER: they come last, least harmful first. */
export function rankByElimination(options: readonly Option[]): { ranking: string[]; elimination: EliminationRound[] } {
  let remaining = options.filter(({ averted }) => averted > 0).sort((a, b) => a.averted - b.averted);
  const elimination: EliminationRound[] = [];
  while (remaining.length > 0) {
    const round = eliminationRound(remaining);
    elimination.push(round);
    remaining = remaining.filter(({ name }) => name !== round.winner);
  }
  const ineffective = options
    .filter(({ averted }) => averted <= 0)
    .sort((a, b) => b.averted - a.averted || a.cost - b.cost);
  return { ranking: [...elimination.map(({ winner }) => winner), ...ineffective.map(({ name }) => name)], elimination };
}

function eliminationRound(byEffect: readonly Option[]): EliminationRound {
  const steps: EliminationStep[] = [];
  let first = byEffect[0];
  for (const second of byEffect.slice(1)) {
    const [kept, dropped] = keepsFirst(first, second) ? [first, second] : [second, first];
    steps.push({
      first: first.name,
      firstIcer: icerBetween(ORIGIN, first),
      second: second.name,
      secondIcer: first.averted === second.averted ? null : icerBetween(first, second),
      dropped: dropped.name,
    });
    first = kept;
  }
  return { steps, winner: first.name };
}

/**
 * The strategy with the higher ICER is dropped; if the ICERs are equal, the less effective one. Dominance is checked
 * first. That changes nothing for positive costs, but of two cost-saving strategies the ratios alone could keep the one
 * that saves less and averts less.
 */
function keepsFirst(first: Option, second: Option): boolean {
  if (isTied(first, second) || dominates(first, second)) return true;
  return !dominates(second, first) && exceeds(icerBetween(first, second), icerBetween(ORIGIN, first));
}
