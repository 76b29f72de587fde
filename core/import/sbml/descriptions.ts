/** What an SBML file says in words: names, notes, the citation and the unit of time. */
import { distinct } from '../../collections';
import { shortened } from '../../text/list';
import { childOf, descendantsOf, listOf, textOf, type Element } from './xml';

const LONGEST_DESCRIPTION = 100;
const LONGEST_SUMMARY = 300;

const oneLine = (text = ''): string => text.replace(/\s+/g, ' ').trim();
const lettersOf = (text = ''): string => text.replace(/[^\p{L}\d]/gu, '').toLowerCase();

function firstSentence(element: Element | undefined, longest: number): string | undefined {
  const [sentence] = oneLine(element && textOf(element)).split(/(?<=[a-z)]{3}\.) (?=[A-Z])/, 1);
  return shortened(sentence, longest) || undefined;
}

/** Its name, where that says more than its id, or else the start of its notes. */
export function descriptionOf(element: Element): string | undefined {
  const name = oneLine(element.attributes.get('name'));
  if (name && lettersOf(name) !== lettersOf(element.attributes.get('id'))) return shortened(name, LONGEST_DESCRIPTION);
  return firstSentence(childOf(element, 'notes'), LONGEST_DESCRIPTION);
}

/** The keys `name`, `description` and `source`. BioModels marks the parts of its notes by their classes. */
export function headingOf(model: Element): Record<string, string | undefined> {
  const notes = descendantsOf(childOf(model, 'notes'));
  const marked = (mark: string) => notes.find(({ attributes }) => attributes.get('class') === mark);
  const citation = ['bibo:authorList', 'bibo:title', 'bibo:Journal']
    .flatMap((mark) => marked(mark) ?? [])
    .map((part) => oneLine(textOf(part)).replace(/\.?$/, '.'));
  const summary = marked('dc:description') ?? marked('bibo:abstract') ?? childOf(model, 'notes');
  return {
    name: oneLine(model.attributes.get('name') ?? model.attributes.get('id')) || undefined,
    description: firstSentence(summary, LONGEST_SUMMARY),
    source: [...citation, ...linksOf(model)].join(' ') || undefined,
  };
}

/** The paper that describes the model, and its entry in a database, from the MIRIAM annotation. */
function linksOf(model: Element): string[] {
  const links = descendantsOf(childOf(childOf(model, 'annotation'), 'RDF'))
    .filter(
      ({ name, namespace }) => name === 'isDescribedBy' || (name === 'is' && namespace.includes('model-qualifiers')),
    )
    .flatMap((qualifier) => descendantsOf(qualifier))
    .flatMap(({ attributes }) => attributes.get('resource') ?? []);
  // A curated model also keeps the number under which it was submitted.
  const isCurated = links.some((link) => link.includes('BIOMD'));
  return distinct(links).filter((link) => !(isCurated && /MODEL\d/.test(link)));
}

const DAY = 86_400;
const SECONDS_IN = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: DAY,
  week: 7 * DAY,
  month: 30.4 * DAY,
  year: 365.25 * DAY,
};
/** A month may have 30 days, and a year 360. */
const CALENDAR_TOLERANCE = 0.02;

/** Only one that the file states: Level 2's default of seconds is seldom meant. */
export function timeUnitOf(model: Element): string | undefined {
  const id = model.attributes.get('timeUnits') ?? 'time';
  const definition = listOf(model, 'listOfUnitDefinitions').find(({ attributes }) => attributes.get('id') === id);
  if (!definition) return id === 'second' ? id : undefined;
  const units = listOf(definition, 'listOfUnits');
  const stated = (key: string, byDefault: number) => Number(units[0].attributes.get(key) ?? byDefault);
  if (units.length !== 1 || units[0].attributes.get('kind') !== 'second' || stated('exponent', 1) !== 1)
    return undefined;
  const seconds = stated('multiplier', 1) * 10 ** stated('scale', 0);
  const named = Object.entries(SECONDS_IN).find(([, each]) => Math.abs(seconds / each - 1) < CALENDAR_TOLERANCE);
  return named?.[0] ?? (seconds > 0 ? `${seconds} s` : undefined);
}
