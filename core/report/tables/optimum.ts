import type { Arc, OptimizeResult } from '../../control/result';
import type { Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import { counted } from '../../text/list';
import type { Block } from '../block';
import { headline, table } from '../builders';
import { formatTime } from '../main/controls';
import { mathsName } from '../main/lines';
import { simulationTables } from './simulation';

const J_DIGITS = 6;
const ARC_WORDS: Record<Arc['kind'], string> = {
  min: 'at its minimum',
  max: 'at its maximum',
  interior: 'between its bounds',
  singular: 'on a singular arc',
};

/** An optimal control for the terminal. */
export function optimumTables(result: OptimizeResult, model: Model): Block[] {
  return [
    objectiveHeadline(result),
    ...arcTable(result, 'Controls'),
    ...constraintTable(result),
    ...simulationTables(result, model.time.unit),
  ];
}

function objectiveHeadline(result: OptimizeResult): Block {
  const { objective, baselineObjective, converged, iterations, residual, errorEstimate } = result;
  const against = baselineObjective === null ? '' : `The baseline gives ${formatNumber(baselineObjective, J_DIGITS)}. `;
  const ending = `${converged ? 'Converged in' : 'Gave up after'} ${counted(iterations, 'iteration')}`;
  const accuracy = `residual ${formatNumber(residual, 2)}, estimated relative error ${formatNumber(errorEstimate, 2)}`;
  const label = converged ? 'J' : 'NOT CONVERGED: the last J';
  return headline('objective', label, formatNumber(objective, J_DIGITS), `${against}${ending}; ${accuracy}.`);
}

export function arcTable({ arcs, time }: OptimizeResult, caption: string): Block[] {
  const rows = Object.entries(arcs).flatMap(([name, own]) =>
    own.map(({ kind, from, to }) => [mathsName(name), formatTime(from, time), formatTime(to, time), ARC_WORDS[kind]]),
  );
  return table('arc-table', caption, ['control', 'from', 'to', 'is'], rows);
}

function constraintTable({ constraints }: OptimizeResult): Block[] {
  const rows = Object.entries(constraints).map(([name, { kind, value, min, max, satisfied, active, shadowPrice }]) => {
    const status = active ? 'binding' : 'slack';
    return [name, kind, value, min, max, satisfied ? status : 'NOT MET', shadowPrice];
  });
  const columns = ['constraint', 'kind', 'value', 'min', 'max', 'status', 'shadow price'];
  return table('constraints', 'Constraints', columns, rows);
}
