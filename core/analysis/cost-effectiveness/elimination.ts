/** The ranking by repeated elimination of Fatmawati, Purwati, Riyudha and Tasman (2020), doi:10.1016/j.heliyon.2019.e03030. */
import { dominates, exceeds, icerBetween, isTied, type Option } from './frontier';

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
