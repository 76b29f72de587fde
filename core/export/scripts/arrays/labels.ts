/** The labels in a script. They stand only in strings, and serve its plots and what it prints. */
import { namesOf } from '../../../collections';
import { commentLines, type Dialect } from '../dialect';
import type { CodeNames } from '../names';
import type { ArrayPlan } from './array-plan';
import { listLines } from './literals';

export class Labels {
  constructor(
    private readonly plan: ArrayPlan,
    private readonly dialect: Dialect,
    private readonly names: CodeNames,
  ) {}

  /** A list for each index. Its other names share it. */
  ofIndices(): string[] {
    const { indices } = this.plan.problem.model;
    return indices
      .filter(({ name, root }) => name === root)
      .flatMap(({ name, labels }) => [
        ...commentLines(
          `The labels of ${namesOf(indices.filter(({ root }) => root === name)).join(', ')}.`,
          this.dialect,
        ),
        ...this.textLines(this.variableOf(name), labels),
      ]);
  }

  /** The name of each array, and the labels of its elements in the order in which the solver has them. */
  captions(): string[] {
    const { dialect, plan } = this;
    const states = plan.compartments.map((shape) => ({ shape, slots: shape, members: [] }));
    return Object.entries<ArrayPlan['controls']>({ STATE: states, CONTROL: plan.controls }).flatMap(
      ([prefix, arrays]) => {
        if (arrays.length === 0) return [];
        const labels = arrays.map(({ shape, slots, members }) => {
          if (slots !== shape)
            return dialect.list(members.map((nth) => this.string(plan.arrays.labelsOf(shape, nth).join())));
          const [first = dialect.list([this.string('')]), ...others] = shape.indices.map((index) =>
            this.variableOf(index),
          );
          return others.reduce((pairs, next) => `label_pairs(${pairs}, ${next})`, first);
        });
        return [
          ...this.textLines(
            `${dialect.scope}${prefix}_NAMES`,
            arrays.map(({ shape }) => shape.name),
          ),
          ...listLines(`${dialect.scope}${prefix}_LABELS`, (items) => dialect.arrays.nested(items), labels, dialect),
        ];
      },
    );
  }

  private variableOf(index: string): string {
    const { root } = this.plan.arrays.written.scope.index(index);
    return `${this.dialect.scope}${this.names.give(`labels(${root})`, `${root}_labels`)}`;
  }

  private textLines(target: string, texts: readonly string[]): string[] {
    const strings = texts.map((text) => this.string(text));
    return listLines(target, (items) => this.dialect.list(items), strings, this.dialect);
  }

  /** Half of a surrogate pair cannot be saved or printed. */
  private string(text: string): string {
    return this.dialect.arrays.label(text.replace(/\p{Cs}/gu, '\uFFFD'));
  }
}
