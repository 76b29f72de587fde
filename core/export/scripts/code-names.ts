import { greekName } from '../../expression/latex-names';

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
