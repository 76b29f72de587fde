/** What an SBML file may lack, or hold beyond what a model file can. */
import { formatCount } from '../../text/format-number';
import { error, info, warning } from '../diagnostic';

const unreadable = (message: string) => error('unreadable', message);
const notExpressible = (message: string) => error('not-expressible', message);

export const sbmlProblems = {
  invalidXml: (fault: string) => unreadable(`This is not well-formed XML: ${fault}.`),
  doctype: () => unreadable('What a DOCTYPE declares, such as an entity, is never read. Remove it.'),
  tooDeep: (most: number) => error('limit', `Elements or calls of functions are nested more than ${most} deep.`),
  tooLarge: (most: number) =>
    error('limit', `With their functions written out, the formulas have more than ${formatCount(most)} terms.`),
  tooMany: (what: string, most: number) => error('limit', `The model has more than ${formatCount(most)} ${what}.`),
  notSbml: (root: string) => unreadable(`An SBML file starts with <sbml>, and this one with <${root}>.`),
  missing: (element: string, part: string) => unreadable(`<${element}> lacks ${part}.`),
  invalidValue: (what: string, value: string, wanted: string) => unreadable(`${what} is "${value}", not ${wanted}.`),
  unexpected: (element: string, place: string) => unreadable(`SBML has no <${element}> in ${place}.`),
  argumentCount: (name: string, given: number) => unreadable(`"${name}" cannot take ${given} arguments.`),
  undeclared: (id: string, what: string) => unreadable(`The model has no ${what} with the id "${id}".`),
  twice: (id: string, what: string) => unreadable(`"${id}" has more than one ${what}.`),
  overdetermined: (id: string, by: string) => unreadable(`"${id}" has a rule, so ${by} cannot change it too.`),
  circular: (id: string) => unreadable(`"${id}" is defined in terms of itself.`),

  level: (level: string) =>
    notExpressible(`This is SBML Level ${level}. Only Levels 2 and 3 are read: convert it with libSBML or COPASI.`),
  requiredPackage: (name: string) =>
    notExpressible(
      `The model requires the SBML package "${name}", and only the core is read.` +
        (name === 'comp' ? ' Flatten it first, with libSBML or COPASI.' : ''),
    ),
  algebraicRule: () =>
    notExpressible('An algebraic rule cannot be expressed. Solve it for one variable, as an assignment rule.'),
  fastReaction: (id: string) =>
    notExpressible(`"${id}" is a fast reaction, which cannot be expressed. Give it large rate constants instead.`),
  eventDelay: (id: string) =>
    notExpressible(`The event "${id}" has a delay between its trigger and its effect, which cannot be expressed.`),
  priority: (id: string, other: string) =>
    notExpressible(
      `The order of the events "${id}" and "${other}" matters, and a priority that varies or is equal cannot be expressed.`,
    ),
  cancelled: (id: string, other: string) =>
    notExpressible(`The event "${id}" is not persistent, so "${other}" may cancel it, which cannot be expressed.`),
  varyingDelay: () => notExpressible('A delay whose length varies cannot be expressed. It must be a constant.'),
  rateOfFormula: (what: string) => notExpressible(`rateOf cannot be expressed for ${what}, which a formula gives.`),

  mayBeCancelled: (id: string, other: string) =>
    warning(
      'ambiguous',
      `The event "${id}" is not persistent. Should it be triggered together with "${other}", it fires here even if that makes its trigger false.`,
    ),
  noValue: (name: string) => warning('no-value', `The file gives no value for "${name}", so it is written as 1.`),
  noKineticLaw: (id: string) => warning('left-out', `The reaction "${id}" has no kinetic law, so it is left out.`),
  constraint: () => info('left-out', 'This constraint is left out. It does not change the run, and is not checked.'),
};
