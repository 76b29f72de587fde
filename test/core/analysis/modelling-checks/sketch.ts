/**
 * A model file from a sketch of statements split by ";": `X' = ...` is an equation, `X*' = ...` that of an infected
 * compartment, `x := ...` a definition, `x = ...` a parameter and `A -> B: ...` a flow. Names that begin with u are
 * controls, and any other name is a parameter with a value of its own.
 */
export function sketch(source) {
  const file = {
    time: { end: 100 },
    parameters: {},
    compartments: {},
    definitions: {},
    equations: {},
    flows: [],
    controls: {},
  };
  for (const statement of source.split(';').map((each) => each.trim())) {
    const [, name, star, operator, expr] = /^(\S+?)(\*?)(' =| :=| =) (.*)$/.exec(statement) ?? [];
    const flow = /^(\w*) ?-> ?(\w*): (.*)$/.exec(statement);
    if (flow) file.flows.push({ from: flow[1] || undefined, to: flow[2] || undefined, rate: flow[3] });
    else if (operator === ' :=') file.definitions[name] = expr;
    else if (operator === ' =') file.parameters[name] = Number.isNaN(Number(expr)) ? expr : Number(expr);
    else {
      file.compartments[name] = { initial: 100, infected: star === '*' };
      file.equations[name] = expr;
    }
  }
  const isDeclared = (name) =>
    name === 't' ||
    name === 'pi' ||
    [file.parameters, file.compartments, file.definitions].some((section) => name in section);
  for (const [name] of source.matchAll(/\b[A-Za-z]\w*\b(?!\()/g)) {
    if (name.startsWith('u')) file.controls[name] = {};
    else if (!isDeclared(name)) file.parameters[name] = 0.11 + 0.013 * Object.keys(file.parameters).length;
  }
  return JSON.stringify(file, null, 2);
}
