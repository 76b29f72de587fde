import { memoised } from '../../collections';
import { arrayNamed, byBareName } from '../../model/arrays';
import type { Compartment, Model } from '../../model/model';
import { declaredForm } from '../../model/template';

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
