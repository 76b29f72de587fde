/** The values of arrays as tables: vectors side by side with a row for each group, and a matrix as it stands. */
import { groupBy } from '../../collections';
import { latexLabel } from '../../expression/latex-names';
import { labelsAt } from '../../model/arrays';
import type { Index } from '../../model/model';
import type { Cell, Maths, TableBlock } from '../block';

export interface ArrayCells {
  symbol: Maths;
  indices: readonly Index[];
  /** The last index runs fastest. */
  cells: readonly Cell[];
  /** The same as numbers, which a matrix shows rounded. */
  values?: readonly number[];
}

/** A page holds no more; a larger table is for a CSV file. */
const MOST = { rows: 72, matrixColumns: 20, arrays: 7 };

const isMatrix = ({ indices }: ArrayCells): boolean =>
  indices.length === 2 && indices[0].labels.length <= MOST.rows && indices[1].labels.length <= MOST.matrixColumns;

/** Whether `arrayTables` puts it on a page. */
export const isPrinted = (array: ArrayCells): boolean => isMatrix(array) || array.cells.length <= MOST.rows;

export function arrayTables(id: string, subject: string, arrays: readonly ArrayCells[]): TableBlock[] {
  const lists = groupBy(
    arrays.filter((array) => !isMatrix(array)),
    ({ indices }) => [indices.map(({ root }) => root).join('-')],
  );
  const byGroup = [...lists].flatMap(([roots, own]) =>
    Array.from({ length: Math.ceil(own.length / MOST.arrays) }, (_, part): TableBlock => {
      const shown = own.slice(part * MOST.arrays, (part + 1) * MOST.arrays);
      const [{ indices, cells }] = shown;
      return {
        kind: 'table',
        id: `${id}-by-${roots}${part > 0 ? `-${part + 1}` : ''}`,
        caption: `${subject} by group`,
        columns: [...indices.map(({ name }) => indexHeading(name)), ...shown.map(({ symbol }) => symbol)],
        rows: cells.map((_, nth) => [...labelsAt(indices, nth), ...shown.map((array) => array.cells[nth])]),
        ...(!isPrinted(shown[0]) && { fileOnly: true }),
      };
    }),
  );
  const matrices = arrays.filter(isMatrix).map(({ symbol, indices: [rows, columns], cells, values }): TableBlock => {
    const width = columns.labels.length;
    const entries = width > MOST.arrays ? (values ?? cells) : cells;
    return {
      kind: 'table',
      id: `${id}-${symbol.text}`,
      caption: `${symbol.text}, with a row for each ${rows.name} and a column for each ${columns.name}`,
      columns: ['', ...columns.labels],
      rows: rows.labels.map((label, row) => [label, ...entries.slice(row * width, (row + 1) * width)]),
    };
  });
  return [...byGroup, ...matrices];
}

const indexHeading = (name: string): Maths => ({ latex: latexLabel(name), text: name });
