/** What a script calls the model's names, and which names it needs for itself. */
import { greekName } from '../../expression/latex-names';

/** As much of a language as it takes to find the variables in our own templates. */
export interface Syntax {
  /** Comments and strings. What a string holds in braces is code. */
  text: RegExp;
  /** Fields, and the like. */
  notVariables: RegExp;
  /** Its groups hold the names that a function binds for itself. */
  locals: RegExp;
}

const wordsOf = (code: string): string[] => code.match(/\b[A-Za-z]\w*/g) ?? [];

/** The names that a template defines at its top level or takes from the language: a parameter would hide them. */
export function globalNamesIn(template: string, { text, notVariables, locals }: Syntax): string[] {
  const code = template.replace(text, (found) => (found.startsWith('f"') ? (found.match(/{.*?}/g) ?? []).join() : ''));
  // A statement of the top level goes on until the next line that starts with a name.
  return code.split(/^(?=\w)/m).flatMap((statement) => {
    const bound = Array.from(statement.matchAll(locals), ([, ...groups]) => groups.join());
    const own = new Set(wordsOf(bound.join()));
    return wordsOf(statement.replace(notVariables, ' ')).filter((name) => !own.has(name));
  });
}

/** MATLAB allows 63 characters, and a name may still gain a prefix and a suffix. */
const LONGEST_NAME = 48;

/** A name that Python, MATLAB and R all accept, unless it is reserved. */
function asciiName(name: string): string {
  const spelled = name.replace(/[^\w]/gu, (character) => {
    const plain = greekName(character) ?? character.normalize('NFKD').replace(/\p{M}/gu, '');
    if (/^\w*$/.test(plain)) return plain;
    return /\p{L}/u.test(character) ? `u${(character.codePointAt(0) ?? 0).toString(16)}` : '_';
  });
  return (/^[A-Za-z]/.test(spelled) ? spelled : `x${spelled}`).slice(0, LONGEST_NAME);
}

/** What the script calls each name. The user's names keep their spelling wherever the language allows it. */
export class CodeNames {
  readonly renamed: [from: string, to: string][] = [];
  private readonly given = new Map<string, string>();
  private readonly taken: Set<string>;

  constructor(own: readonly string[], reserved: Iterable<string>) {
    this.taken = new Set(reserved);
    for (const name of own) if (asciiName(name) === name && !this.taken.has(name)) this.give(name, name);
    for (const name of own) if (!this.given.has(name)) this.renamed.push([name, this.give(name, name)]);
  }

  /** The name that was given before, or else the free one that is nearest to `wanted`. */
  give(name: string, wanted: string): string {
    let code = this.given.get(name);
    if (code !== undefined) return code;
    code = asciiName(wanted);
    for (let attempt = 1; this.taken.has(code); attempt++) code = `${asciiName(wanted)}_${attempt > 1 ? attempt : ''}`;
    this.taken.add(code);
    this.given.set(name, code);
    return code;
  }
}
