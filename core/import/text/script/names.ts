/** What the names in a script suggest. */

const SURE_DERIVATIVES = [
  /^d_?(.+?)[_.]?dt$/,
  /^(.+?)[_.]?(?:dot|prime)$/,
  /^(?:dot|deriv)[_.](.+)$/,
  /^deriv\((.+)\)$/,
];

/** S for dSdt, S_dot and odin's deriv(S). */
export const sureStateOf = (name: string): string | undefined =>
  SURE_DERIVATIVES.map((form) => form.exec(name)?.[1]).find(Boolean);

/** S for dS too, though that may be a death rate, and "elta" for delta. */
export const stateOf = (name: string): string | undefined =>
  sureStateOf(name) ?? (name === 'dt' ? undefined : /^d[_.]?(\p{L}.*)$/u.exec(name)?.[1]);

/** S, Sh and x1, but not "elta". */
export const looksLikeState = (name: string): boolean => /^(\p{Lu}|\p{L}(\d*$|_))/u.test(name);

export const isTime = (name: string): boolean => /^(t|tt|times?|_t?|(current|curr)[_.]?time(point)?)$/i.test(name);

export const isTimeSpan = (name: string): boolean =>
  /^(t|ts|times?|t(ime)?[_.]?(span|range|grid|points|eval|vec))$/i.test(name);

export const isInitialVector = (name: string): boolean =>
  /^([uxyz][_.]?(0|ini\w*|start)|init.*|ics?|states?[_.]?0?|start)$/i.test(name);

export const initialNamesOf = (state: string): string[] => [
  `initial(${state})`,
  ...['0', '_0', '.0', '_init', '.init', '_ini', 'init', '_initial'].map((suffix) => state + suffix),
  ...['init_', 'initial_'].map((prefix) => prefix + state),
];

/** As the model language can spell it. Python's lambda_ has its underscore only because the word is taken there. */
export function modelName(name: string): string {
  const plain = name.replace(/^lambda_$/, 'lambda').replace(/[^\p{L}\p{Nd}_₀-₉]+/gu, '_');
  return /^[\p{L}_]/u.test(plain) ? plain : `x${plain}`;
}
