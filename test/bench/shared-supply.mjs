/** Who gets a limited supply of vaccine first: `count` age groups of two or four compartments, to minimise deaths. */
export function sharedSupply(count, { isSeir = false, cost = 0 } = {}) {
  const groups = Array.from({ length: count }, (_, i) => i);
  const each = (entries) => Object.fromEntries(groups.flatMap((i) => Object.entries(entries(i))));
  const total = (term) => groups.map(term).join(' + ');
  const age = (i) => (i + 0.5) / count;
  const size = (i) => Math.round((6.7e7 * (1.25 - 0.5 * age(i))) / count);
  // Most contacts are with one's own age, and the old have fewer.
  const contacts = (i, j) =>
    Number(
      (
        (4 / count) *
        (1 + 8 * Math.exp(-5 * Math.abs(age(i) - age(j)))) *
        (1.15 - 0.45 * (age(i) + age(j)))
      ).toPrecision(4),
    );
  return {
    time: { end: 240 },
    parameters: { q: 0.02 },
    compartments: each((i) => ({
      [`S${i}`]: 0.9 * size(i),
      ...(isSeir && { [`E${i}`]: { initial: 0, infected: true } }),
      [`I${i}`]: { initial: size(i) / 1000, infected: true },
      ...(isSeir && { [`R${i}`]: 0 }),
    })),
    definitions: each((i) => ({ [`force${i}`]: `q*(${total((j) => `${contacts(i, j)}*I${j}/${size(j)}`)})` })),
    equations: each((i) => ({
      [`S${i}`]: `-force${i}*S${i} - u${i}*S${i}`,
      ...(isSeir && { [`E${i}`]: `force${i}*S${i} - E${i}/3`, [`R${i}`]: `I${i}/6 + u${i}*S${i}` }),
      [`I${i}`]: `${isSeir ? `E${i}/3` : `force${i}*S${i}`} - I${i}/6`,
    })),
    controls: each((i) => ({ [`u${i}`]: { max: 0.1, ...(cost > 0 && { cost: `${cost / count}*u${i}^2` }) } })),
    objective: { running: total((i) => `${Number((1e-5 * Math.exp(9.5 * age(i))).toPrecision(3))}*I${i}/6`) },
    constraints: { supply: { always: total((i) => `u${i}*S${i}`), max: 3e5 } },
  };
}
