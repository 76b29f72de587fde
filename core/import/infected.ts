/** Marks the compartments that seem to be infected, and says that it is a guess. infected-set.ts finds them. */
import { distinct, namesOf } from '../collections';
import { importProblems as problems } from '../diagnostics/catalogue/import';
import { flowGraphOf } from '../flows/flow-graph';
import { bareName, beforeBrackets } from '../model/arrays';
import type { Model } from '../model/model';
import type { Draft } from './draft';
import { infectedSet } from './infected-set';

export const GUESS = 'Which are infected is a guess from the equations. Check it.';

/** Does nothing where the source has said which are infected. Returns whether it marked any. */
export function proposeInfected(draft: Draft, model: Model): boolean {
  if (model.compartments.some(({ infected }) => infected)) return false;
  const found = infectedSet(model);
  if (found.size === 0) return false;
  const compartments = model.compartments.map((each, i) => ({ ...each, infected: found.has(i) }));
  const { likelyReservoirs } = flowGraphOf({ ...model, compartments });
  const [infected, reservoirs] = [found, likelyReservoirs].map((set) =>
    distinct(namesOf(compartments.filter((_, i) => set.has(i))).map((name) => bareName(model, name))),
  );

  const keys = draft.keysOf(['compartments']).filter((key) => infected.includes(beforeBrackets(key)));
  for (const key of keys) {
    const path = ['compartments', key];
    const { value } = draft.at(path) ?? {};
    if (typeof value === 'string' || typeof value === 'number') draft.set(path, { initial: value });
    draft.set([...path, reservoirs.includes(beforeBrackets(key)) ? 'reservoir' : 'infected'], true);
  }
  const comment = [draft.at(['compartments'])?.comment, GUESS];
  draft.annotate(['compartments'], { comment: comment.join(' ').trim() });
  const origin = draft.originOf(['compartments', keys[0]]) ?? { start: 0, end: 0 };
  draft.report(origin, problems.infectedProposed(infected, reservoirs));
  return true;
}
