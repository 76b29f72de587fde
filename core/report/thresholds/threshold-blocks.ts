/** The page of R0: its formula, its routes and the values that bring it to 1. */
import { formulaOf, type FormulaOutcome } from '../../analysis/reproduction/formula/formula';
import { reproductionOf } from '../../analysis/reproduction/r0-value';
import type { R0Result } from '../../analysis/reproduction/result';
import { sensitivityOf } from '../../analysis/reproduction/sensitivity';
import type { CriticalValue, Crossing, ThresholdsResult } from '../../analysis/thresholds/result';
import { symbolsOf } from '../../expression/traverse';
import type { Scenario } from '../../model/scenario';
import { formatNumber, formatPercent } from '../../text/format-number';
import { listInWords } from '../../text/list';
import type { Block, Cell } from '../block';
import { paragraph, section, table } from '../builders';
import { mathsName } from '../main/lines';
import { r0Headline } from '../tables/r0';
import { FormulaSetter } from './formula-sections';

const MOST_ROUTES = 20;
const MOST_NAMES = 30;

const listed = (names: readonly string[]): string => listInWords(names, MOST_NAMES);

export function thresholdBlocks(scenario: Scenario, result: ThresholdsResult, room: number): Block[] {
  const reproduction = reproductionOf(scenario);
  const request = { scenario, reproduction, balanced: sensitivityOf(scenario, reproduction).balanced };
  const outcome = formulaOf(request);
  const typeset = new FormulaSetter(scenario.model, room);
  const controls = scenario.model.controls.map(({ name }) => name);
  const controlled = controls.length > 0 ? formulaOf({ ...request, withControls: true }) : undefined;
  const isControlled = controlled?.form && controls.some((name) => symbolsOf([controlled.form.r0]).has(name));
  const levels = controls.map((name) => `${name} = ${formatNumber(scenario.valueOf(name))}`);
  return [
    r0Headline(result),
    ...section('formula', 'Formula', [
      ...typeset.formula('r0-formula', { latex: 'R_0', text: 'R0' }, outcome),
      ...(outcome.form && isControlled ? [paragraph(`This takes ${listed(levels)}.`)] : []),
    ]),
    ...section(
      'controlled',
      'With the controls held constant',
      isControlled ? typeset.formula('controlled-formula', { latex: 'R_c', text: 'Rc' }, controlled) : [],
    ),
    ...section('routes', 'Routes of infection', [...routeBlocks(result, outcome, typeset), ...entryBlocks(result)]),
    ...section('critical', 'Where R₀ crosses 1', criticalBlocks(result)),
    ...(outcome.form ? [typeset.matrices(outcome.form, result.infected)] : []),
  ];
}

function routeBlocks({ routes }: R0Result, { form }: FormulaOutcome, typeset: FormulaSetter): Block[] {
  if (routes.length === 0) return [];
  const terms = routes.map(({ from }) => form?.routes.get(from));
  const hasTerms = routes.length > 1 && terms.every(Boolean);
  const rows = routes.slice(0, MOST_ROUTES).map(({ from, contribution, share }, k): Cell[] => {
    const term = terms[k];
    return [mathsName(from), contribution, formatPercent(share), ...(hasTerms && term ? [typeset.maths(term)] : [])];
  });
  const caption = `What each infectious compartment adds to R₀${routes.length > MOST_ROUTES ? `: the largest ${MOST_ROUTES} of ${routes.length}` : ''}`;
  const columns = ['from', 'adds', 'share', ...(hasTerms ? ['formula'] : [])];
  const meaning = 'A share is the % fall in R₀ for a 1% cut in the infections from that compartment.';
  return [...table('routes', caption, columns, rows), ...(hasTerms || routes.length === 1 ? [] : [paragraph(meaning)])];
}

/** Where one compartment infects in several ways, such as by contact and at birth. */
function entryBlocks({ r0, routes }: R0Result): Block[] {
  const rows = routes.flatMap(({ from, into }) =>
    Object.entries(into).map(([name, part]): Cell[] => [
      mathsName(from),
      mathsName(name),
      part,
      formatPercent(part / r0),
    ]),
  );
  if (rows.length === routes.length || rows.length > MOST_ROUTES) return [];
  return table('route-entries', 'By where the new cases enter', ['from', 'into', 'adds', 'share'], rows);
}

function criticalBlocks({ criticalValues }: ThresholdsResult): Block[] {
  const all = Object.entries(criticalValues).sort(([, a], [, b]) => a.kind.localeCompare(b.kind));
  const rows = all.flatMap(([name, { value, crossings }]) =>
    crossings.map((crossing): Cell[] => [mathsName(name), value, crossing.value, remarkOn(crossing, value)]),
  );
  const sentence = (status: CriticalValue['status'], opening: string): Block[] => {
    const names = all.flatMap(([name, each]) => (each.status === status ? [name] : []));
    return names.length > 0 ? [paragraph(`${opening} ${listed(names)}.`)] : [];
  };
  const caption = 'Each alone, with controls held constant';
  const columns = ['', 'now', 'R₀ = 1 at', 'R₀ < 1'];
  return [
    ...table('critical-values', caption, columns, rows),
    ...sentence('never', 'No value was found that brings R₀ to 1 by itself for'),
    ...sentence('no-effect', 'R₀ does not change with'),
    ...sentence('not-searched', 'The model is too large to search'),
  ];
}

function remarkOn({ value, belowOne, withinBounds, isJump }: Crossing, now: number): string {
  const factor = now !== 0 && !isJump && `×${formatNumber(value / now, 3)}`;
  const notes = [factor, isJump && 'R₀ jumps there', !withinBounds && 'out of bounds'].filter(Boolean);
  return `${belowOne} it${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`;
}
