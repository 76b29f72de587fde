import type { Model } from '../model/model';
import type { Draft } from './draft';

/** Marks the compartments that seem to be infected, unless the source has said which are. Returns whether it did. */
export function proposeInfected(draft: Draft, model: Model): boolean {
  void [draft, model];
  return false;
}
