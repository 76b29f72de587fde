import { splitName } from '../../expression/latex-names';
import type { Compartment, Model } from '../../model/model';
import type { Block, Cell, Section } from '../block';
import { paragraph } from '../builders';
import { timeTitle } from '../charts/axes';
import { colourAt } from '../charts/palette';
import { smallMultiples, type TimeSeriesOptions } from '../charts/time-series';
import { keyOf, linesOf, sumOf, type Picture } from './lines';
import type { Solution } from './solve';

const MAX_GROUPS = 12;

/** R0 and J beside those of the pinned results and overlaid files. */
export function comparisonTable({ solution, comparisons }: Picture): Block[] {
  if (comparisons.length === 0) return [];
  const objective = ({ optimal: { value } }: Solution): Cell =>
    value ? (value.converged ? value.objective : 'not converged') : null;
  const all = [{ label: 'Now', solution }, ...comparisons];
  const rows = all.map((each) => [each.label, each.solution.r0.value?.r0 ?? null, objective(each.solution)]);
  const columns = ['', { latex: 'R_0', text: 'R0' }, { latex: 'J', text: 'J' }];
  const unit = solution.scenario.model.time.unit;
  const warnings = comparisons.flatMap(({ label, solution: { scenario } }): Block[] => {
    const other = scenario.model.time.unit;
    const text = `Time in ${label} is counted by the ${other ?? ''}, not the ${unit ?? ''}. The plots do not convert it.`;
    return unit && other && other !== unit ? [{ kind: 'paragraph', text, tone: 'warning' }] : [];
  });
  const shown = new Set(solution.r0.value?.warnings.map(({ message }) => message));
  const cautions = comparisons.flatMap(({ label, solution: { r0 } }) =>
    (r0.value?.warnings ?? [])
      .filter(({ message }) => !shown.has(message))
      .map(({ message, severity }) => paragraph(`${label}: ${message}`, severity === 'info' ? undefined : severity)),
  );
  return [{ kind: 'table', id: 'comparisons', caption: '', columns, rows }, ...warnings, ...cautions];
}

/** If an overlaid model has other compartments, plots sums that both have, such as S against S_C + S_A. */
export function sumsSection(picture: Picture): Section[] {
  const { model } = picture.solution.scenario;
  const others = picture.comparisons.map(({ solution }) => solution.scenario.model);
  const members = ({ compartments }: Model, belongs: (compartment: Compartment) => boolean) =>
    compartments.filter(belongs).map(({ name }) => name);
  const isDividedOtherwise = (belongs: (compartment: Compartment) => boolean) =>
    others.some((other) => {
      const [ours, theirs] = [members(model, belongs), members(other, belongs)];
      return ours.length > 0 && theirs.length > 0 && ours.toSorted().join() !== theirs.toSorted().join();
    });
  const bases = new Set(model.compartments.map(({ name }) => splitName(name).base));
  const groups = [
    ...Array.from(bases, (base) => ({
      title: `All ${base}`,
      belongs: ({ name }: Compartment) => splitName(name).base === base,
    })),
    { title: 'All infected', belongs: ({ infected }: Compartment) => infected },
  ].filter(({ belongs }) => isDividedOtherwise(belongs));
  if (groups.length === 0) return [];

  const charts = groups.slice(-MAX_GROUPS).map(({ title, belongs }): TimeSeriesOptions => ({
    id: `sum-${title}`,
    caption: `${title}: ${members(model, belongs).join(' + ')}`,
    xTitle: timeTitle(model),
    lines: linesOf(picture, colourAt(model.compartments.findIndex(belongs)), (run, { scenario }) =>
      sumOf(run, members(scenario.model, belongs)),
    ),
  }));
  const section = smallMultiples('sums', 'Sums that the models share', charts);
  return [{ ...section, blocks: [...keyOf(picture), ...section.blocks] }];
}
