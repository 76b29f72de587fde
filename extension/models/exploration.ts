import { canOptimise } from '../../core/model/size';
import { sourceOf } from '../../core/model/load';
import type { Model, ModelSource } from '../../core/model/model';
import type { ScenarioOptions } from '../../core/model/scenario';
import type { Run } from '../../core/protocol/worker';
import { formatNumber } from '../../core/text/format-number';
import { changesOf, elementValues, isScaled, writtenAs, type Changes } from './settable';

/** A slider's value, which for an array is a factor, and what the file said when it was moved. */
interface Override {
  name: string;
  value: number;
  written: string;
}

/** A pinned run, or one of another file, which has a `uri`. */
export interface Reference extends Run {
  id: number;
  label: string;
  uri?: string;
}

export interface SavedExploration {
  overrides: Override[];
  strategy?: string;
  optimise: boolean;
  choices: Record<string, Record<string, string>>;
  references: Reference[];
}

/** More lines than this cannot be told apart in a small plot. The oldest gives way. */
const MOST_REFERENCES = 4;
const MOST_VALUES_IN_LABEL = 3;

/** What the user has chosen for one model, on top of its file. */
export class Exploration {
  constructor(readonly state: SavedExploration = { overrides: [], optimise: true, choices: {}, references: [] }) {}

  /** A value that was edited in the file wins over its slider. */
  optionsFor(model: Model): ScenarioOptions {
    const set = Object.fromEntries(elementValues(model, this.changesFor(model)));
    return { set, strategy: model.strategies.find(({ name }) => name === this.state.strategy)?.name };
  }

  changesFor(model: Model): Changes {
    return changesOf(model, this.overridesFor(model));
  }

  runOf(model: Model): Run {
    return { ...sourceOf(model), options: this.optionsFor(model), optimise: this.state.optimise };
  }

  /** Another file is optimised or not as this one is; a pin stays as it was. */
  get references(): Reference[] {
    const { references, optimise } = this.state;
    return references.map((each) => (each.uri === undefined ? each : { ...each, optimise }));
  }

  /** Forgets the sliders that `model` has overtaken. */
  adopt(model: Model): void {
    this.state.overrides = this.overridesFor(model);
  }

  set(model: Model, name: string, value: number): void {
    const written = writtenAs(model, name);
    const resting = isScaled(model, name) ? 1 : Number(written?.split(';')[0]);
    this.reset([name]);
    if (written !== undefined && resting !== value) this.state.overrides.push({ name, value, written });
  }

  reset(names?: readonly string[]): void {
    this.state.overrides = this.state.overrides.filter(({ name }) => names && !names.includes(name));
  }

  choicesFor(tab: string): Record<string, string> {
    return Object.hasOwn(this.state.choices, tab) ? this.state.choices[tab] : {};
  }

  setChoices(tab: string, choices: Record<string, string>): void {
    this.state.choices = { ...this.state.choices, [tab]: choices };
  }

  pin(model: Model): void {
    const run = this.runOf(model);
    const isSame = ({ text, readings, options, optimise }: Run) =>
      JSON.stringify({ text, readings, options, optimise }) === JSON.stringify(run);
    if (this.state.references.some(isSame)) return;
    const changes = describe(run, model, this.changesFor(model));
    this.addReference({ ...run, label: `Pin ${this.nextId()}${changes && `: ${changes}`}` });
  }

  overlay(uri: string, label: string, source: ModelSource): void {
    this.state.references = this.state.references.filter((each) => each.uri !== uri);
    this.addReference({ uri, label, ...sourceOf(source), options: {}, optimise: true });
  }

  dropReference(id: number): void {
    this.state.references = this.state.references.filter((each) => each.id !== id);
  }

  private nextId(): number {
    return Math.max(0, ...this.state.references.map(({ id }) => id)) + 1;
  }

  private addReference(reference: Omit<Reference, 'id'>): void {
    const kept = this.state.references.slice(1 - MOST_REFERENCES);
    const id = this.nextId();
    const label = kept.some((each) => each.label === reference.label) ? `${reference.label} (${id})` : reference.label;
    this.state.references = [...kept, { ...reference, id, label }];
  }

  private overridesFor(model: Model): Override[] {
    return this.state.overrides.filter(({ name, written }) => writtenAs(model, name) === written);
  }
}

function describe({ options: { strategy }, optimise }: Run, model: Model, changes: Changes): string {
  const values = [
    ...Array.from(changes.values, ([name, value]) => `${name} = ${formatNumber(value)}`),
    ...Array.from(changes.factors, ([name, factor]) => `${name} × ${formatNumber(factor)}`),
  ];
  const more = values.length - MOST_VALUES_IN_LABEL;
  return [
    ...values.slice(0, MOST_VALUES_IN_LABEL),
    ...(more > 0 ? [`${more} more`] : []),
    ...(strategy === undefined ? [] : [`strategy ${strategy}`]),
    ...(optimise || !canOptimise(model) ? [] : ['not optimised']),
  ].join(', ');
}
