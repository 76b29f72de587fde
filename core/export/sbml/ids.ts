import { greekName } from '../../expression/latex-names';
import { KEYWORDS } from '../../expression/tokenize';

const VALID_ID = /^[A-Za-z_]\w*$/;

/** SBML's ids are ASCII, and share one namespace. A name that is a valid id stays as it is. */
export class Ids {
  private readonly byName = new Map<string, string>();
  private readonly taken = new Set<string>();
  private readonly lastSuffix = new Map<string, number>();

  constructor(names: readonly string[]) {
    for (const name of names) if (VALID_ID.test(name)) this.taken.add(name);
    for (const name of names) this.byName.set(name, VALID_ID.test(name) ? name : this.fresh(name));
  }

  has = (name: string): boolean => this.byName.has(name);

  /** An id from `fresh` stands for itself, so it can be a symbol in an expression. */
  of = (name: string): string => this.byName.get(name) ?? name;

  /** An id that nothing has yet, and that resembles the text: β₁ gives beta1, and S[65+] gives S_65. */
  fresh(text: string): string {
    const spelt = Array.from(text, (character) => greekName(character) ?? character.normalize('NFKD')).join('');
    const words = spelt.replace(/\p{M}/gu, '').match(/\w+/g) ?? ['x'];
    const stem = words.join('_').replace(/^(?=\d)/, '_');
    let [id, suffix] = [stem, this.lastSuffix.get(stem) ?? 1];
    while (this.taken.has(id) || RESERVED.includes(id)) id = `${stem}_${++suffix}`;
    this.lastSuffix.set(stem, suffix);
    this.taken.add(id);
    return id;
  }
}

/** They are valid ids, but an import would have to rename them. */
const RESERVED = ['t', 'pi', ...KEYWORDS];
