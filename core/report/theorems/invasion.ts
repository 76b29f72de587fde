/** Invasion numbers, and what follows from them near each equilibrium. */
import type { Equilibrium } from '../../analysis/equilibria/result';
import { invasionsOf, type Boundary, type Invader, type Invasions } from '../../analysis/theorems/invasion';
import type { Expr } from '../../expression/expression';
import { printText } from '../../expression/print-text';
import { elementOf } from '../../model/arrays';
import type { Scenario } from '../../model/scenario';
import type { Block, Maths, Paragraph } from '../block';
import { inlineList, paragraph, prose, table } from '../builders';
import { brokenLatex } from '../derivation/line-breaks';
import { equationsOf } from '../derivation/typesetter';
import { mathsName } from '../main/lines';
import { cite } from '../references';
import { FormulaSetter } from '../thresholds/formula-sections';

const MOST = { rows: 60, described: 8, names: 4 };

const labelOf = (equilibrium: number): Maths => mathsName(`E${equilibrium}`);

function listOf(names: readonly string[]): Maths {
  const shown = names.slice(0, MOST.names).map(mathsName);
  if (names.length > MOST.names) shown.push({ latex: '\\ldots', text: '…' });
  return { latex: shown.map(({ latex }) => latex).join(', '), text: shown.map(({ text }) => text).join(', ') };
}

/** Empty where no equilibrium has one infection present and another absent. Equilibria are labelled by their places. */
export function invasionBlocks(scenario: Scenario, equilibria: readonly Equilibrium[], room: number): Block[] {
  const invasions = invasionsOf(scenario, equilibria);
  const { boundaries } = invasions;
  const pairs = boundaries.flatMap((boundary) => boundary.invaders.map((invader) => ({ ...boundary, ...invader })));
  if (pairs.length === 0) return [];
  if (boundaries.length > MOST.described && pairs.some(({ compartments: [first] }) => elementOf(scenario.model, first)))
    return [
      paragraph(
        `There are ${pairs.length} invasion numbers, for each absent group at each equilibrium. The JSON output has them.`,
      ),
    ];
  const setter = new FormulaSetter(scenario.model, room);
  const formulas = pairs.flatMap(({ equilibrium, compartments: [first], formula }) => {
    if (!formula) return [];
    const at = labelOf(equilibrium);
    return {
      latex: `\\mathcal{R}^{\\mathrm{inv}}_{${mathsName(first).latex}}(${at.latex}) &= ${brokenLatex(formula, setter)}`,
      text: `R_inv(${first} at ${at.text}) = ${printText(formula)}`,
    };
  });
  const cut = pairs.length > MOST.rows ? `: the first ${MOST.rows} of ${pairs.length}` : '';
  return [
    prose`An invasion number is the reproduction number of an absent infection at an equilibrium where others are present:
      the spectral radius of the next-generation matrix of its compartments there, as in ${cite('vanDenDriessche2002')}.
      A few cases multiply if it exceeds 1, and fade if it is below 1.`,
    ...table(
      'invasion-numbers',
      `Invasion numbers${cut}`,
      ['at', 'resident', 'invader', 'invasion number', 'growth rate'],
      pairs
        .slice(0, MOST.rows)
        .map((each) => [
          labelOf(each.equilibrium),
          listOf(each.residents),
          listOf(each.compartments),
          each.number,
          each.growthRate,
        ]),
    ),
    ...(pairs.some(({ number }) => number === null) ? [paragraph(NO_THRESHOLD)] : []),
    ...(formulas.length > 0
      ? [paragraph('With all compartments and totals at their levels in each equilibrium,')]
      : []),
    ...equationsOf('invasion-formulas', formulas),
    ...(boundaries.length <= MOST.described ? boundaries.map(readingOf) : []),
    ...contestParagraph(invasions, equilibria),
  ];
}

const NO_THRESHOLD =
  'Where no number is given, the split into new infections and transitions has no threshold at 1 (F has a negative entry, or V is not an M-matrix), and the sign of the growth rate decides.';

function readingOf({ equilibrium, residentStability, invaders }: Boundary<Expr>): Paragraph {
  const at = labelOf(equilibrium);
  const named = (some: Invader<Expr>[]) => inlineList(some.map(({ compartments }) => listOf(compartments.slice(0, 1))));
  const growing = invaders.filter(({ growthRate }) => growthRate > 0);
  if (residentStability === 'unstable')
    return prose`${at} is unstable even while the invaders are absent. The resident infection may cycle or settle elsewhere,
      and these numbers do not tell whether it can be invaded there.`;
  if (growing.length > 0)
    return prose`${at} is ${residentStability === 'stable' ? 'locally stable while the invaders are absent, but ' : ''}unstable
      to invasion by ${named(growing)}.`;
  if (residentStability !== 'stable' || invaders.some(({ growthRate }) => growthRate === 0))
    return prose`At ${at} no invader grows, but an eigenvalue has no real part, so the Jacobian does not decide stability.`;
  return prose`${at} is stable while the invaders are absent, and a few cases of them fade, so it is locally asymptotically stable.`;
}

function contestParagraph({ contest, boundaries }: Invasions<Expr>, equilibria: readonly Equilibrium[]): Paragraph[] {
  if (!contest) return [];
  const [firm, other] = boundaries.toSorted((a, b) => a.invaders[0].growthRate - b.invaders[0].growthRate);
  const together = equilibria.flatMap(({ kind, stability }, k) =>
    kind === 'endemic' && boundaries.every(({ equilibrium }) => equilibrium !== k)
      ? [prose`${labelOf(k)} (${stability})`.parts ?? []]
      : [],
  );
  const found =
    together.length === 0
      ? ['No other endemic equilibrium was found.']
      : ['The search also found ', ...together.flatMap((parts, k) => (k > 0 ? [', ', ...parts] : parts)), '.'];
  return [
    {
      'mutual-invasibility': prose`Each infection can invade the other. This mutual invasibility points to coexistence, though
        by itself it does not prove that both persist. ${found}`,
      bistability: prose`Neither infection can invade the other. The model is bistable: which of them prevails depends on the
        start. ${found}`,
      'one-way-invasion': prose`The infection at ${labelOf(firm.equilibrium)} can invade that at ${labelOf(other.equilibrium)}, and
        resists it. This points to competitive exclusion, but the numbers describe only runs that start near the two
        states. ${found}`,
    }[contest],
  ];
}
