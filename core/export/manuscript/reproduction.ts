/** The section on the basic reproduction number. */
import { writtenLength } from '../../algebra/factorise';
import { notationOf } from '../../analysis/derivation/notation';
import { byArray } from '../../analysis/reindex';
import { noteOn } from '../../analysis/reproduction/formula/describe';
import { formulaOf, type ClosedForm, type FormulaRequest } from '../../analysis/reproduction/formula/formula';
import { indexedFormulaOf } from '../../analysis/reproduction/formula/indexed';
import { graphOf } from '../../analysis/reproduction/inputs';
import { reproductionOf } from '../../analysis/reproduction/r0-value';
import { isPeriodic, type NumericR0 } from '../../analysis/reproduction/result';
import { sensitivityOf } from '../../analysis/reproduction/sensitivity';
import { splitOf } from '../../analysis/reproduction/split';
import { isZero, type Expr } from '../../expression/expression';
import { splitElement } from '../../expression/latex-names';
import { writtenNumberLatex } from '../../expression/print-latex';
import { printText } from '../../expression/print-text';
import { namesIn, symbolsOf } from '../../expression/traverse';
import { bareName, elementOf } from '../../model/arrays';
import type { Model } from '../../model/model';
import { unsupported } from '../../model/support';
import { sumOf } from '../../numerics/statistics';
import type { Block, Paragraph } from '../../report/block';
import { paragraph, prose } from '../../report/builders';
import { ROOM } from '../../report/derivation/line-breaks';
import { levelsOf, subjectsOf, symbolOf } from '../../report/derivation/names';
import { equationsOf, Typesetter } from '../../report/derivation/typesetter';
import { nextGenerationCharts } from '../../report/groups/matrices';
import { readR0 } from '../../report/main/r0-reading';
import { cite } from '../../report/references';
import { contributionBlocks } from '../../report/tables/contributions';
import { arrayColumns, gridTables, totalIn } from '../../report/tables/groups';
import { routesByArray } from '../../report/tables/r0';
import { FormulaSetter } from '../../report/thresholds/formula-sections';
import { indexedFormulaBlocks } from '../../report/thresholds/indexed-formula';
import { formatPercent } from '../../text/format-number';
import {
  chartsIn,
  float,
  floatsOf,
  listOf,
  maths,
  numeral,
  partsOf,
  passage,
  R0,
  ref,
  refsTo,
  type Item,
  type Study,
} from './study';

const VERDICTS = {
  above: 'This exceeds 1, so a few cases can start an outbreak.',
  below: 'This is below 1, so a few cases die out.',
  at: 'At this threshold each case replaces itself.',
  varying: 'The rates vary in time, so this value holds only at the start, and is not a threshold.',
  unsure: 'It has not been established that this value is a threshold for invasion.',
};
/** With more, the terms and the matrices fill pages. */
const MOST_INFECTED = 10;
/** With more, the disease-free levels of arrays are a table. */
const MOST_LEVELS = 6;

/** Names and numbers, in a formula that names the elements of arrays one by one. */
const LONGEST_BY_ELEMENT = 40;

const isReadable = (model: Model, formulas: readonly Expr[]): boolean =>
  !namesIn(formulas).some((name) => elementOf(model, name)) ||
  sumOf(formulas.filter((each) => !isZero(each)).map(writtenLength)) <= LONGEST_BY_ELEMENT;

export function reproductionItems(study: Study): Item[] {
  const { model, scenario, solution } = study;
  const { value: result, errors } = solution.r0;
  if (!result) return errors ? study.failed('R0', errors.map(({ message }) => message).join(' '), errors) : [];
  if (isPeriodic(result) || unsupported(model, 'R0')) return changingItems(study, result);
  const reproduction = reproductionOf(scenario);
  const request = { scenario, reproduction, balanced: sensitivityOf(scenario, reproduction).balanced };
  const outcome = formulaOf(request);
  const indexed = indexedFormulaBlocks('r0', R0, request);
  const isShort = outcome.form !== undefined && isReadable(model, [outcome.form.r0]);
  const hasFormula = isShort || indexed.length > 0;
  const { value, verdict, assumption } = readR0(result);
  const values = ref(model.parameters.length > 0 ? 'parameters' : 'compartments');
  return [
    prose`We use the next-generation matrix of ${cite('vanDenDriessche2002')}. The infection is carried by
      ${listOf(subjectsOf(model, result.infected))}.`,
    ...newInfections(study, result),
    ...nextGeneration(study, result, outcome.form, indexed),
    passage(
      indexed.length === 0 && (isShort || !outcome.form) && noteOn(outcome),
      prose`With the values of ${values}, ${hasFormula ? [ref('r0'), ' gives '] : []}${maths(`R_0 = ${writtenNumberLatex(value)}`)}.`,
      VERDICTS[verdict],
      routesOf(study, result),
    ),
    ...(assumption ? [paragraph(assumption, 'warning')] : []),
    ...study.notes(result.warnings),
    ...groupItems(study, result),
    ...controlNumber(request),
  ];
}

/** The periodic R0, or that at the start of a model with events at times. Neither has a formula here. */
function changingItems(study: Study, result: NumericR0): Item[] {
  const { value, verdict } = readR0(result);
  const method = isPeriodic(result)
    ? prose`The model is periodic, so we use the reproduction number of ${cite('bacaer2006')}, computed along the periodic
        disease-free solution by the method of ${cite('wang2008')}.`
    : prose`We use the next-generation matrix of ${cite('vanDenDriessche2002')}, for the model as it is at the start.`;
  return [
    passage(method, prose`The infection is carried by ${listOf(subjectsOf(study.model, result.infected))}.`),
    ...newInfections(study, result),
    passage(prose`Numerically, ${maths(`R_0 = ${writtenNumberLatex(value)}`)}.`, VERDICTS[verdict]),
    ...study.notes(result.warnings),
  ];
}

function newInfections({ model, scenario }: Study, { infected }: NumericR0): Item[] {
  const typeset = new Typesetter(notationOf(model), ROOM.page);
  const rates = splitOf(graphOf(scenario)).newInfections.flatMap((expr, k) =>
    isZero(expr) ? [] : { name: infected[k], expr },
  );
  const rows = byArray(model, rates).map(({ name, expr }) =>
    typeset.row(maths(`\\mathcal{F}_{${typeset.nameOf(name)}}`), expr),
  );
  if (rows.length === 0 || rows.length > MOST_INFECTED) return [];
  return [
    paragraph(`New infections arise at the rate${rows.length > 1 ? 's' : ''}`),
    ...equationsOf('new-infections', rows),
  ];
}

/** The disease-free state, F and V, and the formula. `indexed` is the formula with indices, if there is one. */
function nextGeneration(study: Study, result: NumericR0, form: ClosedForm | undefined, indexed: Block[]): Item[] {
  const { model, names } = study;
  // V is often the vaccinated.
  const [F, V] = ['F', 'V'].map((letter) =>
    names.includes('F') || names.includes('V') ? `\\mathbf{${letter}}` : letter,
  );
  const jacobians = prose`Let ${maths(F)} and ${maths(V)} be the Jacobians of the new infections and of the transitions at the disease-free state.`;
  const radius = prose`The basic reproduction number is the spectral radius of ${maths(`${F}${V}^{-1}`)}`;
  const state = diseaseFreeItems(study, result, form);
  if (indexed.length > 0) return [...state, passage(jacobians, radius, 'and equals'), ...indexed];
  if (!form || !isReadable(model, [form.r0]))
    return [...state, passage(jacobians, radius, 'and was computed numerically.')];

  const setter = setterOf(model);
  const isShown = form.F.length <= MOST_INFECTED && isReadable(model, form.F.flat());
  return [
    ...state,
    passage(jacobians, isShown && 'With the infected compartments in the order above,'),
    ...(isShown ? [...setter.matrix(F, form.F), ...setter.matrix(V, form.V)] : []),
    passage(radius, 'and equals'),
    ...equationsOf('r0', [setter.row(R0, form.r0)]),
    ...setter.where('r0', form, [form.r0, ...(isShown ? [...form.F, ...form.V].flat() : [])]),
  ];
}

/** A star is for the endemic state. */
const setterOf = (model: Model) => new FormulaSetter(model, ROOM.page, '0');

function diseaseFreeItems({ model }: Study, { diseaseFree }: NumericR0, form: ClosedForm | undefined): Item[] {
  const filled = Object.keys(diseaseFree).filter((name) => diseaseFree[name] !== 0);
  const levels = [...(form?.diseaseFree ?? [])].flatMap(([name, expr]) => (isZero(expr) ? [] : { name, expr }));
  const stated = byArray(model, levels);
  const isByGroup = filled.some((name) => elementOf(model, name));
  const opening = prose`At the disease-free state of ${ref('system')} every compartment is empty`;
  if (isByGroup && (!form || stated.length > MOST_LEVELS)) {
    const total = totalIn(diseaseFree);
    const plain = filled.filter((name) => !elementOf(model, name));
    const tables = floatsOf(gridTables('disease-free', 'The disease-free state', arrayColumns(model, filled, total)));
    const others = [
      ...levelsOf({ model, valueOf: (name) => diseaseFree[name] }, plain),
      ...subjectsOf(
        model,
        filled.filter((name) => !plain.includes(name)),
      ),
    ];
    return [
      prose`${partsOf(opening)}, except for ${listOf(others)}${tables.length > 0 ? [' (', ...refsTo(tables), ')'] : []}.`,
      ...tables,
    ];
  }
  if (!form) return [];
  if (stated.length === 0) return [prose`${partsOf(opening)}.`];
  const setter = setterOf(model);
  const rows = stated.flatMap(({ name, expr }) => {
    if (printText(expr) !== name) return setter.row(maths(setter.nameOf(name)), expr);
    // A level without a closed form is given by its value.
    const own = levels.filter(
      (each) =>
        each.name === name ||
        (!Object.hasOwn(diseaseFree, name) && bareName(model, each.name) === splitElement(name)[0]),
    );
    return own.map((each) => maths(`${setter.nameOf(each.name)} &\\approx ${numeral(diseaseFree[each.name]).latex}`));
  });
  return [prose`${partsOf(opening)}, except for`, ...equationsOf('r0-state', rows)];
}

/** The next-generation matrix, and who contributes to R0. */
function groupItems({ model, request }: Study, result: NumericR0): Item[] {
  const { blocks } = nextGenerationCharts(model, result.nextGeneration, request.choices.overview ?? {}, '');
  const charts = chartsIn(blocks, /^next-generation$/);
  const contributions = contributionBlocks(model, result);
  const tables = floatsOf(contributions);
  if (charts.length + contributions.length === 0) return [];
  return [
    passage(
      charts.length > 0 && prose`${ref('next-generation')} shows the next-generation matrix ${maths('K')}.`,
      tables.length > 0 && prose`What each group contributes to ${R0} is in ${refsTo(tables)}.`,
      ...contributions.filter((block) => block.kind === 'paragraph'),
    ),
    ...charts.map((chart) => float('next-generation', `${chart.caption}.`, [chart])),
    ...tables,
  ];
}

function controlNumber(request: FormulaRequest): Item[] {
  const { model } = request.scenario;
  if (model.controls.length === 0) return [];
  const withControls = { ...request, withControls: true };
  const formula = indexedFormulaOf(withControls)?.expr ?? formulaOf(withControls).form?.r0;
  if (!formula || !isReadable(model, [formula])) return [];
  const used = new Set(Array.from(symbolsOf([formula]), (name) => splitElement(name)[0]));
  if (!model.controls.some(({ name }) => used.has(bareName(model, name)))) return [];
  return [
    paragraph('With the controls held at constant levels, the same steps give the control reproduction number'),
    ...new FormulaSetter(model, ROOM.page).reproduction('rc', maths('R_c'), withControls),
  ];
}

function routesOf({ model }: Study, result: NumericR0): Paragraph | false {
  const routes = routesByArray(model, result, false);
  const shares = routes.map(({ from, share }) => prose`${formatPercent(share)} from ${symbolOf(model, from)}`);
  return routes.length > 1 && prose`By source of infection, it is made up of ${listOf(shares, 5)}.`;
}
