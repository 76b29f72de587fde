import { describe, expect, it } from 'vitest';
import type { Names } from '../../../core/import/text/relation';
import { isScript, relationsOfScript } from '../../../core/import/text/script';

/** The relations as S', S(0), start, end and plain names, and each finding with the text that it marks. */
function read(...lines: string[]) {
  const source = lines.join('\n');
  const formulas: Record<string, string | undefined> = {};
  const { relations, findings: general } = relationsOfScript(source);
  const findings = general.map(({ problem }) => `${problem.severity} ${problem.code}`);
  for (const { kind, name, right } of relations) {
    const reading = right?.({} as Names);
    const key = kind === 'derivative' ? `${name}'` : kind === 'initial' ? `${name}(0)` : kind === 'value' ? name : kind;
    formulas[key] = reading?.formula;
    for (const { range, problem } of reading?.findings ?? [])
      findings.push(`${problem.severity} ${problem.code}: ${source.slice(range.start, range.end)}`);
  }
  return { formulas, findings };
}

const SI = { "S'": '-b*S*I', "I'": 'b*S*I - g*I' };
const SOLVED = { ...SI, 'S(0)': '99', 'I(0)': '1', b: '0.3', g: '0.1', start: '0', end: '50' };

const SCRIPTS = {
  'MATLAB, with a vector of parameters': [
    'function main',
    "p = [0.3 0.1]; [t, y] = ode45(@(t, y) f(t, y, p), [0 50], [99 1]');",
    "plot(t, y(:, 1), 'r%'); hold on",
    'end',
    'function dy = f(~, y, p)',
    'b = p(1); g = p(2); S = y(1); I = y(2);',
    'dy = zeros(2, 1);',
    'dy(1) = -b.*S.*I;',
    'dy(2) = b*S*I ... new cases',
    '  - g*I;',
    'end',
  ],
  'MATLAB, with states named by comments': [
    'q.b = 0.3; q.g = .1;',
    'f = @(t, x) [-q.b*x(1)*x(2) % S',
    '  q.b*x(1)*x(2) - q.g*x(2)]; % I',
    '[t, x] = ode15s(f, 0:0.5:50, [99; 1]);',
  ],
  'Python, with arguments by position': [
    'def f(y, t, contact, recovery=9):',
    '    """dS/dt = 0"""',
    '    S, I = y',
    '    return np.array([-contact*S*I,',
    '                     contact*S*I - recovery*I])',
    'b, g = 0.3, 0.1',
    'out = odeint(f, (99, 1.), np.linspace(0, 50, 1_000), args=(b, g))',
  ],
  'Python, with a dataclass': [
    '@dataclass',
    'class P:',
    '    b: float = 0.3',
    '    g: float = 7',
    'def f(t: float, y, p: P) -> list:',
    '    dS = -p.b*y[0]*y[1]; dI = p.b*y[0]*y[1] - p.g*y[1]',
    '    return dS, dI',
    "if __name__ == '__main__':",
    '    solve_ivp(lambda t, y: f(t, y, P(g=0.1)), y0=[99, 1], t_span=(0, 50))',
  ],
  'R, inside a function': [
    'run <- function(parms = list(b = 0.3, g = 0.1), times = seq(0, 50, by = 1)) {',
    '  f <- function(time, x, p) with(as.list(c(x, p)), {',
    '    dS <- -b*S*I',
    '    dI <- b*x[["S"]]*x[2] -',
    '      p$g*I',
    '    return(list(c(dS, dI), N = S + I))',
    '  })',
    '  deSolve::ode(func = f, c(S = 99L, I = 1), times, parms)',
    '}',
  ],
  'Julia, in Markdown': [
    "Here's the model (roughly:",
    '```julia',
    'function f!(du, u, p, t)',
    '  S, I = u; b, g = p',
    '  du[1] = -b*S*I; du[2] = b*S*I - g*I',
    'end',
    'ODEProblem(f!, [99.0, 1.0], (0.0, 50.0), [0.3, 0.1])',
    '```',
  ],
};

describe('a script', () => {
  it.each(Object.entries(SCRIPTS))('is read: %s', (_, lines) => {
    expect(isScript(lines.join('\n'))).toBe(true);
    expect(read(...lines)).toEqual({ formulas: SOLVED, findings: [] });
  });

  it.each([
    'dSdt = -b*S*I\ndI_dt = b*S*I - g*I',
    'dS.dt <- -b*S*I\ndI.dt <- b*S*I - g*I',
    'Sdot = -b*S*I; I_dot = b*S*I - g*I;',
    'deriv(S) <- -b*S*I\nderiv(I) <- b*S*I - g*I\nb <- user()',
    'S = y(1); I = y(2);\ndy(1) = -b*S*I;\ndy(2) = b*S*I - g*I;',
    'def f(t, y):\n  S, I = y\n  dS = -b*S*I\n  dI = b*S*I - g*I',
    'S, I = y\nreturn [-b*S*I, b*S*I - g*I]',
    'The rates are these.\ndS = -b*S*I\ndI = b*S*I - g*I\ndelta = 2*g\ndE = 0.1',
  ])('is read from a few lines: %s', (source) => {
    expect(isScript(source)).toBe(true);
    expect(read(source).formulas).toEqual(SI);
  });

  it.each(['dS/dt = -b*S*I\ndI = 2*mu', "S' = -βSI\ndelta = 2*g", 'dS\ndt = -βSI\ndelta = 2*g', 'dSdt = −βSI'])(
    'is not a paper: %s',
    (source) => {
      expect(isScript(source)).toBe(false);
    },
  );

  it.each([
    ['% MATLAB\ndxdt = 2^3^x - a^-b*c;', '(2^3)^x - a^(-b)*c'],
    ['% MATLAB\ndxdt = ~a == x && 1 < t < 2;', '(not a) == x and (1 < t) < 2'],
    ['dxdt = 2**3**x - (a if 1 < t < 2 else np.exp(-np.pi))', '2^(3^x) - if(1 < t and t < 2, a, exp(-pi))'],
    ['dxdt <- a*t %% 7 + ifelse(!x > 1, p.max, log(x, 2))', 'a*mod(t, 7) + if(not x > 1, p_max, log(x)/log(2))'],
  ])("keeps its language's precedence: %s", (source, formula) => {
    expect(read(source).formulas["x'"]).toBe(formula);
  });

  it('turns conditions and helpers into formulas', () => {
    const { formulas } = read(
      'def contact(t):',
      '    if t < 20: return 1',
      '    return 0.5',
      'def f(t, y):',
      '    k = 2',
      '    if t > 5:',
      '        k *= contact(t - 5)',
      '    return [-k*y[0]]',
    );
    expect(formulas).toEqual({ "y1'": '-k*y1', k: 'if(t > 5, k_2*if(t - 5 < 20, 1, 0.5), k_2)', k_2: '2' });
  });

  it('writes out matrices, which R fills by columns', () => {
    const { formulas } = read(
      'C <- matrix(c(1, 2, 3, 4), nrow = 2)',
      'f <- function(t, y, p) list(C %*% y)',
      'ode(c(A = 1, B = 0), 0:9, f, NULL)',
    );
    expect(formulas).toMatchObject({ "A'": 'C1_1*A + C1_2*B', C1_2: '3', C2_1: '2' });
  });

  it('reads values that commas separate', () => {
    const { formulas } = read('dSdt = -a*b*S', 'a = 1, b = 2, S(0) = 3');
    expect(formulas).toEqual({ "S'": '-a*b*S', a: '1', b: '2', 'S(0)': '3' });
  });

  it('tells the start of R from the reproduction number', () => {
    const lines = ['dI = b*I - g*I', 'dR = g*I'];
    expect(read('R0 = 5', ...lines).formulas['R(0)']).toBe('5');
    expect(read('R0 = 5; b = R0*g', ...lines).formulas).not.toHaveProperty(['R(0)']);
    expect(read('R0 = b/g', ...lines).formulas).not.toHaveProperty(['R(0)']);
  });

  it('follows the order of the returned vector, and warns of it', () => {
    const { formulas, findings } = read('def f(t, y):', '  S, I = y', '  dS = -S; dI = S - I', '  return dI, dS');
    expect(formulas).toEqual({ "S'": 'S - I', "I'": '-S' });
    expect(findings).toEqual(['warning ambiguous: dI = S - I', 'warning ambiguous: dS = -S']);
  });

  it("reads Euler's loop, in which an earlier total is a constant", () => {
    const { formulas, findings } = read('S = 9; N = S + 1;', 'for k = 1:n', 'dS = -S/N;', 'S = S + dt*dS;', 'end');
    expect(formulas).toEqual({ "S'": '-S/N', 'S(0)': '9', N: 'S_2 + 1', S_2: '9' });
    expect(findings).toEqual(['warning ambiguous: for k = 1:n']);
  });

  it.each([
    ['k = interp1(a, b, t);\ndSdt = -k*S;', 'error unreadable: interp1(a, b, t)'],
    ['k = 1\nif t in holidays:\n  k = 0\ndSdt = -k*S', 'error unreadable: t in holidays'],
    ['k = 1;\nfor j = 1:3\nk = 2*k;\nend\ndSdt = -k*S;', 'error unreadable: for j = 1:3'],
    ['dS <- -k*S\n  + w*R\ndR <- k*S', 'warning ambiguous: + w*R'],
    ['def f(y, t): return -k*y\nfor k in [1, 2]: odeint(f, [1], [0, 5])', 'warning ambiguous: for k in [1, 2]'],
    ['def f(y, t): return [1, 2]\nodeint(f, [1, 2, 3], [0, 5])', 'error unreadable: def f(y, t): '],
  ])('says what it cannot follow: %s', (source, finding) => {
    expect(read(source).findings[0]).toBe(finding);
  });

  it.each([
    'def f(x): return f(x) + f(x)\ndSdt = f(S)*S',
    `dSdt = S*${'('.repeat(5000)}S${')'.repeat(5000)}`,
    `dSdt = S${'*S'.repeat(20_000)}`,
    `a = [1, 1]\n${'a = [a, a]\n'.repeat(500)}dSdt = S*sum(a)`,
  ])('refuses what has no bound (%#)', (source) => {
    expect(read(source).findings[0]).toMatch(/^error/);
  });

  it('marks places inside the source, however it is damaged', () => {
    let seed = 1;
    const random = (below: number) => (seed = (seed * 48271) % 2147483647) % below;
    const sources = Object.values(SCRIPTS).map((lines) => lines.join('\n'));
    for (let round = 0; round < 300; round++) {
      let source = sources[round % sources.length];
      for (let cuts = 1 + random(3); cuts > 0; cuts--) {
        const [at, donor] = [random(source.length + 1), sources[random(sources.length)]];
        const from = random(donor.length);
        source =
          source.slice(0, at) + donor.slice(from, from + random(8)) + (random(9) ? source.slice(at + random(8)) : '');
      }
      for (const { range } of relationsOfScript(source).relations)
        expect(0 <= range.start && range.start <= range.end && range.end <= source.length, source).toBe(true);
    }
  });
});
