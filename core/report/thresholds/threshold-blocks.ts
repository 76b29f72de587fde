/** The page of R0: its formula, its routes and the values that bring it to 1. */
import { formulaOf, type FormulaOutcome } from '../../analysis/reproduction/formula/formula';
import { indexedFormulaOf } from '../../analysis/reproduction/formula/indexed';
import { reproductionOf } from '../../analysis/reproduction/r0-value';
import type { R0Result, Route } from '../../analysis/reproduction/result';
import { sensitivityOf } from '../../analysis/reproduction/sensitivity';
import type { CriticalValue, Crossing, ThresholdsResult } from '../../analysis/thresholds/result';
import { variedLabel } from '../../analysis/variable';
import { distinct, namesOf } from '../../collections';
import { splitElement } from '../../expression/latex-names';
import { symbolsOf } from '../../expression/traverse';
import { bareName, elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import type { Scenario } from '../../model/scenario';
import { formatNumber, formatPercent } from '../../text/format-number';
import { listInWords } from '../../text/list';
import type { Block, Cell } from '../block';
import { paragraph, section, table } from '../builders';
import { mathsName } from '../main/lines';
import { contributionBlocks } from '../tables/contributions';
import { namesByArray, omission } from '../tables/groups';
import { r0Headline, routesByArray } from '../tables/r0';
import { FormulaSetter } from './formula-sections';

const MOST_ROUTES = 20;
const MOST_NAMES = 30;
/** With more, F and V of a model with indices are written out only on request. */
const FEW_INFECTED = 6;

const listed = (names: readonly string[]): string => listInWords(names, MOST_NAMES);

export function thresholdBlocks(
  scenario: Scenario,
  result: ThresholdsResult,
  room: number,
  withElements = false,
): Block[] {
  const { model } = scenario;
  const reproduction = reproductionOf(scenario);
  const request = { scenario, reproduction, balanced: sensitivityOf(scenario, reproduction).balanced };
  const outcome = formulaOf(request);
  const typeset = new FormulaSetter(model, room);
  const controls = namesOf(model.controls);
  const withControls = { ...request, withControls: true };
  const controlled = controls.length > 0 && (indexedFormulaOf(withControls)?.expr ?? formulaOf(withControls).form?.r0);
  const used = new Set(controlled ? Array.from(symbolsOf([controlled]), (name) => splitElement(name)[0]) : []);
  const isControlled = controls.some((name) => used.has(bareName(model, name)));
  const levels = [...namesByArray(model, controls)].flatMap(([bare, members]) =>
    (distinct(members.map(scenario.valueOf)).length > 1 ? members : [bare]).map(
      (name, k) => `${name} = ${formatNumber(scenario.valueOf(members[k]))}`,
    ),
  );
  const hasFormula = outcome.form !== undefined || result.indexedFormula !== null;
  const isByArray = !withElements && result.infected.some((name) => elementOf(model, name));
  const routes = routesByArray(model, result, withElements);
  return [
    r0Headline(result),
    ...section('formula', 'Formula', [
      ...typeset.reproduction('r0-formula', { latex: 'R_0', text: 'R0' }, request),
      ...(hasFormula && isControlled ? [paragraph(`This takes ${listed(levels)}.`)] : []),
    ]),
    ...section(
      'controlled',
      'With the controls held constant',
      isControlled ? typeset.reproduction('controlled-formula', { latex: 'R_c', text: 'Rc' }, withControls) : [],
    ),
    ...section('groups', 'Groups', contributionBlocks(model, result, withElements)),
    ...section('routes', 'Routes of infection', [
      ...(isByArray && routes.length === 1 ? [] : routeBlocks(routes, outcome, typeset)),
      ...(isByArray ? [] : entryBlocks(result)),
    ]),
    ...section('critical', 'Where R₀ crosses 1', criticalBlocks(model, result, withElements)),
    ...(outcome.form && !(isByArray && (result.indexedFormula !== null || result.infected.length > FEW_INFECTED))
      ? [typeset.matrices(outcome.form, result.infected)]
      : []),
  ];
}

function routeBlocks(routes: Omit<Route, 'into'>[], { form }: FormulaOutcome, typeset: FormulaSetter): Block[] {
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

function criticalBlocks(model: Model, { criticalValues }: ThresholdsResult, withElements: boolean): Block[] {
  const all = Object.entries(criticalValues)
    .filter(([name]) => withElements || !elementOf(model, name))
    .sort(([, a], [, b]) => a.kind.localeCompare(b.kind));
  const rows = all.flatMap(([name, each]) =>
    each.crossings.map((crossing): Cell[] => [
      each.varies ? variedLabel(name, each) : mathsName(name),
      each.value,
      crossing.value,
      remarkOn(crossing, each.varies === 'factor' ? 0 : each.value),
    ]),
  );
  const sentence = (status: CriticalValue['status'], opening: string): Block[] => {
    const names = all.flatMap(([name, each]) => (each.status === status ? [name] : []));
    const alone = names.filter((name) => !elementOf(model, name) || !names.includes(bareName(model, name)));
    return names.length > 0 ? [paragraph(`${opening} ${listed(alone)}.`)] : [];
  };
  const hasArrays = all.some(([, { varies }]) => varies) && !withElements;
  const caption = 'Each alone, with controls held constant';
  const columns = ['', 'now', 'R₀ = 1 at', 'R₀ < 1'];
  return [
    ...table('critical-values', caption, columns, rows),
    ...sentence('never', 'No value was found that brings R₀ to 1 by itself for'),
    ...sentence('no-effect', 'R₀ does not change with'),
    ...sentence('not-searched', 'The model is too large to search'),
    ...(hasArrays ? [omission('An array is varied as one.')] : []),
  ];
}

function remarkOn({ value, belowOne, withinBounds, isJump }: Crossing, now: number): string {
  const factor = now !== 0 && !isJump && `×${formatNumber(value / now, 3)}`;
  const notes = [factor, isJump && 'R₀ jumps there', !withinBounds && 'out of bounds'].filter(Boolean);
  return `${belowOne} it${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`;
}
