import { distinct } from '../../collections';
import { EpisweepError, UsageError } from '../../diagnostics/errors';
import { arrayNamed, bareName, elementName, elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import { paragraph } from '../builders';
import type { View, ViewContent, ViewInput, ViewRequest } from '../view';

/** Reads what the user entered, and keeps a field for each value that is read. */
export class Form {
  readonly inputs: ViewInput[] = [];

  constructor(private readonly entered: Readonly<Partial<ViewRequest['choices']>>) {}

  choice<Choice extends string>(id: string, label: string, choices: readonly Choice[], fallback = choices[0]): Choice {
    const value = choices.find((each) => each === this.entered[id]) ?? fallback;
    this.inputs.push({ kind: 'choice', id, label, choices, value });
    return value;
  }

  /** One of a model's names. The list has each array once, and further lists then pick the element's labels. */
  name(id: string, label: string, model: Model, names: readonly string[], fallback = names[0]): string {
    const bare = this.choice(
      id,
      label,
      distinct(names.map((name) => bareName(model, name))),
      bareName(model, fallback),
    );
    const array = arrayNamed(model, bare);
    if (!array) return bare;
    let elements = names.flatMap((name) => (bareName(model, name) === bare ? (elementOf(model, name) ?? []) : []));
    const usual = bareName(model, fallback) === bare ? elementOf(model, fallback)?.labels : undefined;
    const labels: string[] = [];
    for (const [d, index] of array.indices.entries()) {
      const whole = d === 0 && names.includes(bare) ? [`every ${index.name}`] : [];
      const offered = [...whole, ...distinct(elements.map((element) => element.labels[d]))];
      const proposed = offered.find((each) => each === usual?.[d]);
      labels.push(this.choice(`${id} ${bare} ${d}`, `${bare}: ${index.name}`, offered, proposed));
      if (whole.includes(labels[d])) return bare;
      elements = elements.filter((element) => element.labels[d] === labels[d]);
    }
    return elementName(bare, labels);
  }

  text(id: string, label: string, fallback: string): string {
    return this.typed('text', id, label, fallback);
  }

  /** NaN if the entry is not a number. The analysis then reports it. */
  number(id: string, label: string, fallback: number): number {
    return Number(this.typed('number', id, label, String(fallback)).replace('−', '-'));
  }

  private typed(kind: 'text' | 'number', id: string, label: string, fallback: string): string {
    const value = (Object.hasOwn(this.entered, id) && this.entered[id]?.trim()) || fallback;
    this.inputs.push({ kind, id, label, value });
    return value;
  }
}

type Body = Omit<ViewContent, 'inputs'>;

/** The fields stay when the analysis fails, since changing one is often the remedy. */
export function withForm(
  render: (model: Model, request: ViewRequest, form: Form) => Body | Promise<Body>,
): View['render'] {
  return async (model, request) => {
    const form = new Form(request.choices);
    try {
      return { ...(await render(model, request, form)), inputs: form.inputs };
    } catch (error) {
      if (!(error instanceof EpisweepError)) throw error;
      const { message, diagnostics } = error;
      const failed = { inputs: form.inputs, failure: message };
      // A wrong entry has no place in the file to point at.
      if (error instanceof UsageError) return { ...failed, blocks: [paragraph(message, 'warning')] };
      return { ...failed, blocks: [], diagnostics };
    }
  };
}
