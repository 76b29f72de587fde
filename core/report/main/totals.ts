import { memoised } from '../../collections';
import { flowGraphOf } from '../../flows/flow-graph';
import type { Model } from '../../model/model';

export interface Total {
  /** No identifier has a space, so no user's name is this. */
  name: string;
  members: string[];
  isShownAtFirst: boolean;
}

const WHOLE = 'total population';
/** More groups than this are the strata of one population. */
const MOST_POPULATIONS = 4;

/** Hosts and their vectors, or people and the pathogen that they shed, must not be added up. */
export const totalsOf = memoised((model: Model): Total[] => {
  const names = model.compartments.map(({ name }) => name);
  const populations = flowGraphOf(model)
    .populations.filter((group) => group.length > 1)
    .map((group) => group.map((i) => names[i]));
  if (populations.length === 1) return [{ name: WHOLE, members: populations[0], isShownAtFirst: true }];
  if (populations.length === 0 || populations.length > MOST_POPULATIONS) {
    return [{ name: WHOLE, members: names, isShownAtFirst: populations.length > 0 }];
  }
  return [
    ...populations.map((members) => ({ name: `total with ${members[0]}`, members, isShownAtFirst: true })),
    { name: WHOLE, members: populations.flat(), isShownAtFirst: false },
  ];
});
