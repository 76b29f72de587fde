type Child = Node | string | false | undefined;
export type Attributes = Record<string, string | number | boolean | undefined>;

/** An attribute that is false or undefined is left out. Children that are strings stay text. */
export function fill<Target extends Element>(target: Target, attributes: Attributes, ...children: Child[]): Target {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === false) target.removeAttribute(name);
    else target.setAttribute(name, value === true ? '' : String(value));
  }
  target.append(...children.filter((child) => child !== undefined && child !== false));
  return target;
}

export const html = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
) => fill(document.createElement(tag), attributes, ...children);

export const svg = <Tag extends keyof SVGElementTagNameMap>(tag: Tag, attributes: Attributes, ...children: Child[]) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, ...children);

/** Moves only what is out of place, since moving an element takes its focus away. */
export function arrange(parent: Element, children: readonly Element[]): void {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  children.forEach((child, i) => {
    const present = parent.children.item(i);
    if (present !== child) parent.insertBefore(child, present);
  });
}

/** Wraps `redraw` so that it runs only when its argument differs from the last. */
export function whenChanged<Value>(redraw: (value: Value) => void): (value: Value) => void {
  let last: string | undefined;
  return (value) => {
    const key = JSON.stringify([value]);
    if (key !== last) redraw(value);
    last = key;
  };
}
