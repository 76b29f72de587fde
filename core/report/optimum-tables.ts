import type { Arc, OptimizeResult } from '../control/result';
import type { Model } from '../model/model';
import { formatNumber } from '../text/format-number';
import type { Block } from './block';
import { simulationTables } from './dynamics-tables';

const ARC_WORDS: Record<Arc['kind'], string> = {
  min: 'at its min',
  max: 'at its max',
  interior: 'between its bounds',
  singular: 'on a singular arc',
};

/** An optimal control for the terminal. */
export function optimumTables(result: OptimizeResult, model: Model): Block[] {
  return [
    headline(result),
    ...arcTable(result),
    ...constraintTable(result),
    ...simulationTables(result, model.time.unit),
  ];
}

function headline({
  objective,
  baselineObjective,
  converged,
  iterations,
  residual,
  errorEstimate,
}: OptimizeResult): Block {
  const against = baselineObjective === null ? '' : `The baseline gives ${formatNumber(baselineObjective, 6)}. `;
  const evidence = `${iterations} iterations; residual ${formatNumber(residual, 2)}, estimated relative error ${formatNumber(errorEstimate, 2)}.`;
  return {
    kind: 'headline',
    id: 'objective',
    label: converged ? 'J' : 'NOT CONVERGED: the last J',
    value: formatNumber(objective, 6),
    meaning: `${against}${converged ? 'Converged in' : 'Gave up after'} ${evidence}`,
  };
}

function arcTable({ arcs }: OptimizeResult): Block[] {
  const rows = Object.entries(arcs).flatMap(([name, own]) =>
    own.map(({ kind, from, to }) => [name, from, to, ARC_WORDS[kind]]),
  );
  if (rows.length === 0) return [];
  return [{ kind: 'table', id: 'arcs', caption: 'Controls', columns: ['control', 'from', 'to', ''], rows }];
}

function constraintTable({ constraints }: OptimizeResult): Block[] {
  const rows = Object.entries(constraints).map(([name, { kind, value, min, max, satisfied, active, shadowPrice }]) => {
    const status = active ? 'binding' : 'slack';
    return [name, kind, value, min, max, satisfied ? status : 'NOT MET', shadowPrice];
  });
  if (rows.length === 0) return [];
  const columns = ['constraint', 'kind', 'value', 'min', 'max', 'status', 'shadow price'];
  return [{ kind: 'table', id: 'constraints', caption: 'Constraints', columns, rows }];
}
