/** Who contributes to R0, in words and as a grid. */
import { isPeriodic, type NumericR0 } from '../../analysis/reproduction/result';
import { distinct } from '../../collections';
import { elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import { formatNumber } from '../../text/format-number';
import { listInWords } from '../../text/list';
import type { Block } from '../block';
import { paragraph, table } from '../builders';
import { mathsName } from '../main/lines';
import { abridged, gridTables, totalIn } from './groups';

const CAPTION = 'Who contributes to R0';
const MOST_NAMED = 6;
const MEANING =
  'The new infections are those of the early epidemic, once it has settled (the right eigenvector of K). A reproductive value is what one of them adds to later generations, where the average is 1 (the left eigenvector). Their product is the contribution: a 1% cut in the infections that a group causes lowers R0 by that part of 1%.';

/** Nothing where new infections enter no more than one element of an array, or K is not what sets R0. */
export function contributionBlocks(model: Model, result: NumericR0, withElements = false): Block[] {
  const { compartments, structure, blocks, distribution, contributions } = result.nextGeneration;
  const elements = compartments.flatMap((name) => elementOf(model, name) ?? []);
  if (elements.length < 2 || structure === 'degenerate' || isPeriodic(result)) return [];
  const named = (names: readonly string[]) => listInWords(abridged(model, names), MOST_NAMED);
  if (!distribution || !contributions) {
    const leaders = blocks.filter(({ r0 }) => Math.fround(r0) === Math.fround(blocks[0].r0));
    const text = `${leaders.length} sets of groups, which do not all infect each other, have the same reproduction number: those of ${named(leaders.flatMap((each) => each.compartments))}. No one of them sets R0, so no contributions are given. To lower R0, lower it in all of them.`;
    return [paragraph(structure === 'repeated' ? text : 'The eigenvectors of K could not be found.')];
  }
  const [shareOf, contributionOf] = [distribution, contributions].map((values) =>
    totalIn(Object.fromEntries(compartments.map((name, k) => [name, 100 * values[k]]))),
  );
  const valueOf = (names: string[]): number | null => {
    if (names.length === 1) return result.nextGeneration.reproductiveValues?.[compartments.indexOf(names[0])] ?? null;
    const share = shareOf(names);
    return share ? (contributionOf(names) ?? 0) / share : null;
  };
  const cells = Object.entries({
    '% of new infections': shareOf,
    'reproductive value': valueOf,
    '% of R0': contributionOf,
  });
  const arrays = distinct(elements.map(({ array }) => array));
  const plain = compartments.filter((name) => !elementOf(model, name));
  const reducible = `Not all groups infect each other. R0 is that of ${named(blocks[0].compartments)} alone; the next largest reproduction number is ${formatNumber(blocks.at(1)?.r0 ?? 0)}.`;
  return [
    ...arrays.flatMap((array) =>
      gridTables(
        `contributions-${array.name}`,
        arrays.length + plain.length > 1 ? `${CAPTION}: new infections in ${array.name}` : CAPTION,
        cells.map(([title, cellOf]) => ({ title, array, cellOf })),
        withElements,
      ),
    ),
    ...table(
      'contributions-others',
      `${CAPTION}: other new infections`,
      ['in', ...cells.map(([title]) => title)],
      plain.map((name) => [mathsName(name), ...cells.map(([, cellOf]) => cellOf([name]))]),
    ),
    paragraph(MEANING),
    ...(structure === 'reducible' ? [paragraph(reducible)] : []),
  ];
}
