/** Which strategies are compared. */
import type { Model, Strategy } from '../../model/model';
import { findStrategy, type ScenarioOptions } from '../../model/scenario';

/** n controls have 2ⁿ − 1 subsets, and each is an optimal control problem: 63 for this many. */
export const MAX_COMBINED_CONTROLS = 6;

/** The controls that `set` leaves to be optimised. */
export const freeControls = ({ controls }: Model, { set = {} }: ScenarioOptions): string[] =>
  controls.map(({ name }) => name).filter((name) => !Object.hasOwn(set, name));

/** The strategy in `options`, or else the file's strategies, or else subsets of the controls. */
export function strategiesToCompare(model: Model, options: ScenarioOptions = {}): readonly Strategy[] {
  const chosen = findStrategy(model, options.strategy);
  if (chosen) return [chosen];
  if (model.strategies.length > 0) return model.strategies;
  const chosenAlone = model.choose.filter((name) => !Object.hasOwn(options.set ?? {}, name));
  if (freeControls(model, options).length === 0 && chosenAlone.length > 0) {
    const name = chosenAlone.join('+');
    return [{ ...baselineStrategy(model, []), name, description: name, choose: chosenAlone }];
  }
  const declared = new Map(model.controls.map((control) => [control.name, control]));
  return subsetsOf(freeControls(model, options)).map((controls) => ({
    name: controls.join('+'),
    range: declared.get(controls[0])?.range ?? model.range,
    description: controls.map((name) => declared.get(name)?.description ?? name).join(' + '),
    controls,
    choose: model.choose,
    fixed: new Map(),
    parameters: new Map(),
  }));
}

/** The non-empty subsets, smallest first. With too many names: each name alone, and all together. */
function subsetsOf(names: string[]): string[][] {
  if (names.length > MAX_COMBINED_CONTROLS) return [...names.map((name) => [name]), names];
  const subsets = names.reduce<string[][]>((known, name) => [...known, ...known.map((each) => [...each, name])], [[]]);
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
