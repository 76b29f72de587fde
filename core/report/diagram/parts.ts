/** The boxes and arrows of a diagram. */
import { memoised } from '../../collections';
import type { Expr } from '../../expression/expression';
import type { Flow } from '../../flows/flow-graph';
import type { Summand } from '../../flows/rate-terms';
import { arrayNamed, byBareName } from '../../model/arrays';
import type { Compartment, Model } from '../../model/model';
import { declaredForm } from '../../model/template';
import type { Range } from '../../text/range';

export interface DrawnCompartment extends Pick<
  Compartment,
  'name' | 'description' | 'infected' | 'reservoir' | 'range'
> {
  members: readonly string[];
}

/** The boxes of the diagram: an array is one, under a name such as `S[i]`. */
export const drawnCompartments = memoised((model: Model): DrawnCompartment[] =>
  Array.from(byBareName(model, model.compartments), ([name, members]) => {
    const array = arrayNamed(model, name);
    return {
      name: array ? declaredForm(array) : name,
      description: members[0].description,
      infected: members.some(({ infected }) => infected),
      reservoir: members.every(({ reservoir }) => reservoir),
      range: (array ?? members[0]).range,
      members: members.map((each) => each.name),
    };
  }),
);

/** All that flows from one compartment to another, or in or out of the model. The ends are places in `drawnCompartments`. */
export interface Arrow extends Pick<Flow, 'from' | 'to' | 'evidence' | 'isInfection'> {
  /** In the units of `to`, where it has one. */
  rate: Expr;
  /** Where its ends are in different units: how much arrives for each that leaves. */
  ratio?: Expr;
  isControlled: boolean;
  /** The flow or the equation that gives it. */
  range: Range;
  /** The names of its ends, with their subscripts as written. */
  ends: [from?: string, to?: string];
  /** What sets it apart among the groups, such as "ageing, i → i+1". */
  note?: string;
}

/** The same between elements. Its ends are places in the model's compartments. */
export interface ElementArrow extends Arrow, Pick<Flow, 'declared'>, Pick<Summand, 'reaction'> {}
