/** What the readers of displays, prose and tables share. */
import type { Finding } from '../../../diagnostics/diagnostic';
import type { Range } from '../../../text/range';
import type { Relation } from '../relation';

/** Two copies of a text, with the same offsets. */
export interface Page {
  /** With its delimiters, environments, & and \\. */
  readonly text: string;
  /** Without them, as formulas are read. */
  readonly bare: string;
}

/** One statement, which may be a chain such as A(0) = R(0) = 0. */
export interface Passage extends Range {
  readonly standing: Relation['standing'];
  /** Where its display starts. */
  readonly display?: number;
  /** With an error among them, the right side is not read. */
  readonly doubts?: readonly Finding[];
}

export const RELATION_SIGN =
  /[=≈≃≡≔≤≥⩽⩾<>∈]|\\(?:[lg]eq?(?:slant)?|lt|gt|in|approx|simeq|equiv|coloneqq|triangleq)(?![a-zA-Z])/;
/** The star of T^* is part of a name. */
export const ENDS_OPEN = /(?:[-+−–/×·⋅^=([]|(?<!\^)\*|\\(?:times|cdot))$/;
export const STARTS_OPEN = /^(?:[-+−–*/×·⋅^)\]]|\\(?:times|cdot|right|[bB]igg?r)(?![a-zA-Z]))/;
export const CONNECTIVE = /(?:and|with|where|for|if|when|subject to|such that|s\.t\.|otherwise|so|then|or)(?!\p{L})/u;
/** (3), (2.1a) and (A.2). */
export const EQUATION_NUMBER = /\((?:[A-Z]\.?)?[1-9]\d?(?:\.\d{1,2})?[a-z]?\)/;
/** The left side of an equation, such as \frac{dS}{dt}, \dot S, dS/dt or S'. */
export const DERIVATIVE = /\\(?:dot|dv|od)(?![a-z])|[d∂]\}?\s?\}?\s?t(?![a-z])|\u0307|['′ṠĖİṘȦḂĊḊḢṀṄṖṪẆẊẎẋẏ]|\\prime/;

/** The doubts are reported only if the model needs this value. */
export function withDoubts(right: Relation['right'], doubts: readonly Finding[] = []): Relation['right'] {
  if (!right || doubts.length === 0) return right;
  if (doubts.some(({ problem }) => problem.severity === 'error'))
    return (names) => ({ uses: right(names).uses, findings: doubts });
  return (names) => {
    const reading = right(names);
    return { ...reading, findings: [...reading.findings, ...doubts] };
  };
}
