/**
 * A model as SBML Level 3 Version 2 (Hucka et al., Journal of Integrative Bioinformatics 16, 2019). Compartments are
 * species, counted as amounts. All the dynamics stand in the core; `annotation.ts` keeps the rest.
 */
import { DAYS_IN, unitNamed } from '../../data/units';
import { TIME_NAME } from '../../expression/expression';
import type { Declared, Model } from '../../model/model';
import { createScenario, type ScenarioOptions } from '../../model/scenario';
import { provenanceOf } from '../provenance';
import { annotationOf } from './annotation';
import { replaced, SbmlDocument } from './document';
import { writeEvents } from './events';
import { writeReactions } from './reactions';
import { element, listOf, notes } from './xml';

const NAMESPACE = 'http://www.sbml.org/sbml/level3/version2/core';
const SECONDS_IN_A_DAY = 86_400;

export function exportSbml(model: Model, options: ScenarioOptions): string {
  const document = new SbmlDocument(createScenario(model, options));
  const { ids } = document;
  const container = ids.fresh('population');
  addParameters(document);
  const species = writeSpecies(document, container);
  const reactions = writeReactions(document);
  const events = writeEvents(document);
  const timeUnits = unitNamed(model.time.unit);
  const second = timeUnits && {
    kind: 'second',
    exponent: 1,
    scale: 0,
    multiplier: DAYS_IN[timeUnits] * SECONDS_IN_A_DAY,
  };
  const units = second
    ? [element('unitDefinition', { id: timeUnits }, [listOf('Units', [element('unit', second)])])]
    : [];
  const core = [
    listOf('FunctionDefinitions', document.math.functionDefinitions()),
    listOf('UnitDefinitions', units),
    listOf('Compartments', [
      element('compartment', { id: container, spatialDimensions: 3, size: 1, units: 'dimensionless', constant: true }),
    ]),
    listOf('Species', species),
    listOf('Parameters', document.parameters),
    listOf('InitialAssignments', document.initialAssignments),
    listOf('Rules', document.rules),
    listOf('Reactions', reactions.xml),
    listOf(
      'Events',
      events.flatMap(({ xml }) => xml),
    ),
  ];
  const id = ids.fresh(model.name?.slice(0, 60) ?? 'model');
  const body = element('model', { id, name: model.name, substanceUnits: 'item', timeUnits, extentUnits: 'item' }, [
    notes(model.description, model.source, provenanceOf(model, options).join(' ')),
    annotationOf(document, { container, reactions, events, core: core.join('') }),
    ...core,
  ]);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('sbml', { xmlns: NAMESPACE, level: 3, version: 2 }, [body])}\n`;
}

function addParameters(document: SbmlDocument): void {
  const { ids, scenario, switched, clock, start, math } = document;
  const { parameters, controls, definitions, events } = scenario.model;
  const targets = new Set(events.flatMap(({ set }) => [...set.keys()]));
  const add = ({ name, description }: Declared, value: number | undefined, constant: boolean) =>
    document.addParameter({ id: ids.of(name), name, value, constant }, notes(description));

  if (clock) {
    document.addParameter({ id: clock, constant: false });
    document.rules.push(element('assignmentRule', { variable: clock }, [math.timeFrom(start)]));
  }
  for (const declared of [...parameters, ...controls]) {
    const { name } = declared;
    const formula = document.formulaOf(name);
    const follows = switched.has(name) && !targets.has(name) && formula.expr.kind !== 'number';
    const varies = follows || formula.dependence !== 'constant';
    document.assign(ids.of(name), formula, varies);
    add(declared, varies ? undefined : scenario.valueOf(name), !varies && !targets.has(name));
  }
  for (const definition of definitions)
    add(definition, document.assign(ids.of(definition.name), definition.value, true), false);
}

function writeSpecies(document: SbmlDocument, compartment: string): string[] {
  const { ids, scenario, start } = document;
  const { compartments, delays } = scenario.model;
  return compartments.map(({ name, description }) => {
    const { expr, range } = document.formulaOf(name);
    // An initial assignment holds before the start too, where the default history is constant.
    const initial = delays.length > 0 ? replaced(expr, (used) => (used === TIME_NAME ? start : undefined)) : expr;
    const id = ids.of(name);
    document.assign(id, { expr: initial, range }, false);
    const kind = { hasOnlySubstanceUnits: true, boundaryCondition: false, constant: false };
    const attributes = { id, name, compartment, initialAmount: scenario.valueOf(name), ...kind };
    return element('species', attributes, [notes(description)]);
  });
}
