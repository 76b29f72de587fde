/** Writes XML. Whatever a user wrote goes through `escaped`. */

export type Attributes = Readonly<Record<string, string | number | boolean | undefined>>;

/** XML 1.0 cannot hold these, not even as references. */
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

export const escaped = (text: string): string =>
  text.replace(FORBIDDEN, '\ufffd').replace(/[&<>]/g, (character) => ENTITIES[character]);

function attributeText(value: string | number | boolean): string {
  if (typeof value !== 'string') return String(value).replace('Infinity', 'INF');
  return escaped(value).replace(/["\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The children are XML already. Empty ones and undefined attributes are left out. */
export function element(name: string, attributes: Attributes, children: readonly string[] = []): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${attributeText(value)}"`,
  );
  const start = `<${name}${written.join('')}`;
  const body = children.filter(Boolean).join('\n');
  return body ? `${start}>\n  ${body.replaceAll('\n', '\n  ')}\n</${name}>` : `${start}/>`;
}

export const listOf = (kind: string, items: readonly string[]): string =>
  items.length > 0 ? element(`listOf${kind}`, {}, items) : '';

/** What other tools show to their users. */
export function notes(...paragraphs: (string | undefined)[]): string {
  const written = paragraphs.flatMap((text) => (text ? `<p>${escaped(text.replace(/\s+/g, ' '))}</p>` : []));
  if (written.length === 0) return '';
  return element('notes', {}, [element('body', { xmlns: 'http://www.w3.org/1999/xhtml' }, written)]);
}
