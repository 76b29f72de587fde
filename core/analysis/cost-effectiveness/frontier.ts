/** The efficient frontier (Drummond et al., Methods for the Economic Evaluation of Health Care Programmes, 2015). */
import { dominates, exceeds, icerBetween, isTied, type Option } from './option';

export type Dominance = 'frontier' | 'dominated' | 'extended';

export interface Standing {
  status: Dominance;
  icer: number | null;
  comparator: string | null;
  dominatedBy: string[];
  tiedWith: string[];
}

/** What has the highest net benefit, willingness to pay × averted − cost, over a range of that willingness. */
export interface BestOption {
  from: number;
  /** Null where the range has no end. */
  to: number | null;
  /** Several where they are tied. */
  strategies: string[];
}

export interface Frontier {
  /** In the order of the options. */
  standings: Standing[];
  frontier: string[];
  best: BestOption[];
}

/** Costs and effects are taken as exact: merge ties first. */
export function efficientFrontier(options: readonly Option[]): Frontier {
  const corners = cornersOf(options);
  const namesAt = (corner: Option): string[] => options.filter((each) => isTied(each, corner)).map(({ name }) => name);
  return {
    standings: options.map((option) => ({
      ...standingOf(option, options, corners),
      tiedWith: namesAt(option).filter((name) => name !== option.name),
    })),
    frontier: corners.flatMap(namesAt),
    best: bestRanges(corners, namesAt),
  };
}

/** The lower convex hull of what is not strongly dominated. The first of tied options stands for them all. */
function cornersOf(options: readonly Option[]): Option[] {
  const corners: Option[] = [];
  const candidates = options.filter((option) => !options.some((other) => dominates(other, option)));
  for (const option of candidates.sort((a, b) => a.averted - b.averted)) {
    if (corners.at(-1)?.averted === option.averted) continue;
    while (corners.length > 1 && isLastBypassed(corners, option)) corners.pop();
    corners.push(option);
  }
  return corners;
}

function isLastBypassed(corners: readonly Option[], next: Option): boolean {
  const [before, last] = corners.slice(-2);
  return exceeds(icerBetween(before, last), icerBetween(last, next));
}

function standingOf(
  option: Option,
  options: readonly Option[],
  corners: readonly Option[],
): Omit<Standing, 'tiedWith'> {
  const noRatio = { icer: null, comparator: null };
  const better = [...corners, ...options].find((other) => dominates(other, option));
  if (better) return { status: 'dominated', ...noRatio, dominatedBy: [better.name] };

  const place = corners.findIndex(({ averted }) => averted >= option.averted);
  if (place === 0) return { status: 'frontier', ...noRatio, dominatedBy: [] };
  const [before, next] = [corners[place - 1], corners[place]];
  if (!isTied(next, option)) return { status: 'extended', ...noRatio, dominatedBy: [before.name, next.name] };
  return { status: 'frontier', icer: icerBetween(before, option), comparator: before.name, dominatedBy: [] };
}

/** An option in line with its neighbours is best at one value only, and gets no range. */
function bestRanges(corners: readonly Option[], namesAt: (corner: Option) => string[]): BestOption[] {
  const ranges: BestOption[] = [];
  for (const [place, corner] of corners.entries()) {
    const from = ranges.at(-1)?.to ?? 0;
    const to = place + 1 < corners.length ? icerBetween(corner, corners[place + 1]) : null;
    if (to === null || exceeds(to, from)) ranges.push({ from, to, strategies: namesAt(corner) });
  }
  return ranges;
}
