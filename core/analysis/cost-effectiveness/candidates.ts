/** Which strategies are compared. */
import { distinct, namesOf } from '../../collections';
import { bareName, byBareName } from '../../model/arrays';
import type { Control, Model, Strategy } from '../../model/model';
import { findStrategy, type ScenarioOptions } from '../../model/scenario';
import { byElement } from '../../model/selection';

/** n controls have 2ⁿ − 1 subsets, and each is an optimal control problem: 63 for this many. */
export const MAX_COMBINED_CONTROLS = 6;

/** The controls that `set` leaves to be optimised. An array counts as one. */
export function freeControls(model: Model, { set = {} }: ScenarioOptions): Map<string, Control[]> {
  const held = byElement(model, set);
  return byBareName(
    model,
    model.controls.filter(({ name }) => !held.has(name)),
  );
}

/** The strategy in `options`, or else the file's strategies, or else subsets of the controls. */
export function strategiesToCompare(model: Model, options: ScenarioOptions = {}): readonly Strategy[] {
  const chosen = findStrategy(model, options.strategy);
  if (chosen) return [chosen];
  if (model.strategies.length > 0) return model.strategies;
  const held = byElement(model, options.set ?? {});
  const chosenAlone = model.choose.filter((name) => !held.has(name));
  const free = freeControls(model, options);
  if (free.size === 0 && chosenAlone.length > 0) {
    const name = distinct(chosenAlone.map((each) => bareName(model, each))).join('+');
    return [{ ...baselineStrategy(model, []), name, description: name, choose: chosenAlone }];
  }
  return subsetsOf([...free]).map((subset) => ({
    name: subset.map(([name]) => name).join('+'),
    range: subset[0][1][0].range,
    description: subset.map(([name, [first]]) => first.description ?? name).join(' + '),
    controls: subset.flatMap(([, controls]) => namesOf(controls)),
    choose: model.choose,
    fixed: new Map(),
    parameters: new Map(),
  }));
}

/** The non-empty subsets, smallest first. With too many names: each name alone, and all together. */
function subsetsOf<Name>(names: Name[]): Name[][] {
  if (names.length > MAX_COMBINED_CONTROLS) return [...names.map((name) => [name]), names];
  const subsets = names.reduce<Name[][]>((known, name) => [...known, ...known.map((each) => [...each, name])], [[]]);
  return subsets.slice(1).sort((a, b) => a.length - b.length);
}

/** Every control at its baseline, as a strategy. It is called "baseline" unless one of the others is. */
export function baselineStrategy(model: Model, others: readonly Strategy[]): Strategy {
  const taken = new Set(others.map(({ name }) => name.toLowerCase()));
  let name = taken.has('baseline') ? 'baseline run' : 'baseline';
  while (taken.has(name)) name += '′';
  const description = 'every control at its baseline';
  return {
    name,
    range: model.objective.range,
    description,
    controls: [],
    choose: [],
    fixed: new Map(),
    parameters: new Map(),
  };
}
