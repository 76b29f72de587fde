/** The ranking by repeated elimination of Fatmawati, Purwati, Riyudha and Tasman (2020), doi:10.1016/j.heliyon.2019.e03030. */
import { dominates, exceeds, icerBetween, isTied, type Option } from './option';

/** The two least effective strategies that are left, and which of them goes. */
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

/** `options` are without the baseline. Those that avert nothing have no meaningful ratio: they come last, least harm first. */
export function rankByElimination(options: readonly Option[]): { ranking: string[]; elimination: EliminationRound[] } {
  let left = options.filter(({ averted }) => averted > 0).sort((a, b) => a.averted - b.averted);
  const elimination: EliminationRound[] = [];
  while (left.length > 0) {
    const round = playRound(left);
    elimination.push(round);
    left = left.filter(({ name }) => name !== round.winner);
  }
  const useless = options
    .filter(({ averted }) => averted <= 0)
    .sort((a, b) => b.averted - a.averted || a.cost - b.cost);
  return { ranking: [...elimination.map(({ winner }) => winner), ...useless.map(({ name }) => name)], elimination };
}

function playRound(byEffect: readonly Option[]): EliminationRound {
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
 * The higher ICER goes; of equal ones, the less effective. Dominance is asked first. That changes nothing for positive
 * costs, but between two savings the ratios alone could keep the one that saves less and averts less.
 */
function keepsFirst(first: Option, second: Option): boolean {
  if (isTied(first, second) || dominates(first, second)) return true;
  return !dominates(second, first) && exceeds(icerBetween(first, second), icerBetween(ORIGIN, first));
}
