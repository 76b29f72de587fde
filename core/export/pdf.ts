/**
 * A figure as a vector PDF file (ISO 32000-1), in ASCII. Its text is in the standard fonts, which every reader has:
 * Helvetica, and Symbol for Greek.
 */
import type { Figure } from './figures';
import {
  POINTS_PER_PIXEL,
  rounded,
  shapesOf,
  type Paint,
  type Shape,
  type Step,
  type TextShape,
  type VegaReaders,
} from './shapes';

const FONTS = {
  H: 'Helvetica /Encoding << /BaseEncoding /WinAnsiEncoding /Differences [1 /dotaccent /caron /breve] >>',
  S: 'Symbol',
  I: 'Times-Italic',
};

/** The width is in thousandths of the font's size. */
interface Glyph {
  font: keyof typeof FONTS;
  code: number;
  width: number;
  /** The code of an accent that stands on it. */
  accent?: number;
}

/** From the space to the tilde. */
const HELVETICA_WIDTHS =
  `278 278 355 556 556 889 667 191 333 333 389 584 278 333 278 278 556 556 556 556 556 556 556 556
  556 556 278 278 584 584 584 556 1015 667 667 722 722 667 611 778 722 278 500 667 556 833 722 778 667 778 722 667 611 722
  667 944 667 667 611 278 278 278 469 556 333 556 556 500 556 556 278 556 556 222 222 500 222 833 556 556 556 556 333 500
  278 556 500 722 500 500 500 334 260 334 584`
    .split(/\s+/)
    .map(Number);

/** Each entry is a character, its code and its width. */
const glyphsIn = (font: Glyph['font'], entries: string): [string, Glyph][] =>
  Array.from(entries.matchAll(/(\S) (\d+) (\d+)/gu), ([, character, code, width]) => [
    character,
    { font, code: Number(code), width: Number(width) },
  ]);

const GLYPHS = new Map([
  ...glyphsIn('H', '€ 128 556 … 133 1000 ‘ 145 222 ’ 146 222 “ 147 333 ” 148 333 – 150 556 — 151 1000 · 183 278'),
  ...glyphsIn('I', 'ℓ 108 278'),
  ...glyphsIn(
    'S',
    `Α 65 722 Β 66 667 Χ 67 722 Δ 68 612 Ε 69 611 Φ 70 763 Γ 71 603 Η 72 722 Ι 73 333 ϑ 74 631 Κ 75 722 Λ 76 686
    Μ 77 889 Ν 78 722 Ο 79 722 Π 80 768 Θ 81 741 Ρ 82 556 Σ 83 592 Τ 84 611 Υ 85 690 ς 86 439 Ω 87 768 Ξ 88 645 Ψ 89 795
    Ζ 90 611 α 97 631 β 98 549 χ 99 549 δ 100 494 ε 101 439 ϕ 102 521 γ 103 411 η 104 603 ι 105 329 φ 106 603 κ 107 549
    λ 108 549 μ 109 576 ν 110 521 ο 111 549 π 112 549 θ 113 521 ρ 114 549 σ 115 603 τ 116 439 υ 117 576 ϖ 118 713
    ω 119 686 ξ 120 493 ψ 121 686 ζ 122 494 − 45 549 ′ 162 247 ≤ 163 549 ∞ 165 713 → 174 987 ≥ 179 549 ∂ 182 494
    ≠ 185 549 ≈ 187 549 √ 214 549 ⋅ 215 250`,
  ),
]);

/** Helvetica's codes for the combining accents, which are all equally wide. */
const ACCENTS = new Map(
  Object.entries({
    '\u0300': 96,
    '\u0301': 180,
    '\u0302': 136,
    '\u0303': 152,
    '\u0304': 175,
    '\u0305': 175,
    '\u0306': 3,
    '\u0307': 1,
    '\u0308': 168,
    '\u030c': 2,
  }),
);
const ACCENT_WIDTH = 333;

/** A character that no font has becomes its plain letter, with one accent at most. Failing that it prints as its code point, as in LaTeX. */
function glyphsOf(character: string): Glyph[] {
  const known = GLYPHS.get(character);
  if (known) return [known];
  const code = character.codePointAt(0) ?? 0;
  const plain = character.normalize('NFKD').replace(/\p{M}/gu, '');
  if (/^[ -~¡-ÿ]$/.test(character))
    return [{ font: 'H', code, width: HELVETICA_WIDTHS.at(plain.charCodeAt(0) - 32) ?? 584 }];
  const spelled = /[\p{C}\p{Z}]/u.test(character) ? ' ' : `[U+${code.toString(16).toUpperCase().padStart(4, '0')}]`;
  const accent = Array.from(character.normalize('NFD'), (mark) => ACCENTS.get(mark)).find(Boolean);
  return Array.from(plain === character ? spelled : plain)
    .flatMap(glyphsOf)
    .map((glyph) => ({ ...glyph, accent }));
}

/** As fractions of the text's size. */
const SCRIPT = { size: 0.75, lowered: -0.22, raised: 0.36, accent: 0.2 };
/** Bold text is outlined with a line this wide, since only one weight's widths are known. */
const BOLD_OUTLINE = 0.03;

function setGlyphs({ runs, size }: Pick<TextShape, 'runs' | 'size'>): (Glyph & { size: number; rise: number })[] {
  return runs.flatMap(({ text, isSubscript }) =>
    (text.normalize('NFC').match(/\P{M}\p{M}*/gu) ?? []).flatMap((character) => {
      const isRaised = /[⁰¹²³⁴-ⁿ]/.test(character);
      const isLowered = isSubscript || /[₀-ₜᵢ-ᵪ]/.test(character);
      const rise = size * (isRaised ? SCRIPT.raised : isLowered ? SCRIPT.lowered : 0);
      const glyphs = glyphsOf(isRaised ? character.normalize('NFKC') : character);
      return glyphs.map((glyph) => ({ ...glyph, size: rise === 0 ? size : SCRIPT.size * size, rise }));
    }),
  );
}

const widthOf = (glyphs: ReturnType<typeof setGlyphs>): number =>
  glyphs.reduce((total, { width, size }) => total + (width * size) / 1000, 0);

/** In pixels, like `size`. */
export const textWidth = (text: string, size: number): number =>
  widthOf(setGlyphs({ runs: [{ text, isSubscript: false }], size }));

const numbers = (...values: number[]): string => values.map(rounded).join(' ');
const octal = (code: number): string => `\\${code.toString(8).padStart(3, '0')}`;
const OPERATORS = { move: 'm', line: 'l', curve: 'c', close: 'h' };
const pathOf = (outline: readonly Step[]): string =>
  outline.map(({ kind, points }) => `${numbers(...points.flat())} ${OPERATORS[kind]}`.trim()).join('\n');

class Page {
  /** The graphics states that set an opacity, by name. */
  readonly opacities = new Map<string, string>();

  draw(shape: Shape): string {
    return `q ${this.operators(shape)} Q`;
  }

  private operators(shape: Shape): string {
    if (shape.kind === 'text') return this.text(shape);
    const path = pathOf(shape.outline);
    if (shape.kind === 'clip') return `${path} W n\n${shape.shapes.map((each) => this.draw(each)).join('\n')}`;
    const { fill, stroke, width, dash } = shape;
    const pen = stroke ? `${rounded(width)} w [${numbers(...dash)}] 0 d ` : '';
    return `${this.ink(fill, stroke)} ${pen}${path} ${fill && stroke ? 'B' : fill ? 'f' : 'S'}`;
  }

  private ink(fill?: Paint, stroke?: Paint): string {
    const rgb = ({ hex }: Paint) =>
      [0, 2, 4].map((at) => Number((parseInt(hex.slice(at, at + 2), 16) / 255).toFixed(3))).join(' ');
    const operators = [fill && `${rgb(fill)} rg`, stroke && `${rgb(stroke)} RG`];
    const [inside, edge] = [fill?.opacity ?? 1, stroke?.opacity ?? 1];
    if (inside < 1 || edge < 1) {
      const name = `/A${inside}_${edge}`;
      this.opacities.set(name, `${name} << /ca ${inside} /CA ${edge} >>`);
      operators.push(`${name} gs`);
    }
    return operators.filter(Boolean).join(' ');
  }

  private text(shape: TextShape): string {
    const { at, anchor, angle, size, isBold, fill } = shape;
    const glyphs = setGlyphs(shape);
    let current = '';
    const shown = glyphs.map(({ font, size, rise, code, width, accent }) => {
      const setting = `) Tj /${font} ${rounded(size)} Tf ${rounded(rise)} Ts (`;
      const change = setting === current ? '' : setting;
      current = setting;
      const character = String.fromCharCode(code);
      const glyph = change + (/[\w ]/.test(character) ? character : octal(code));
      if (!accent) return glyph;
      current = '';
      // Back to the middle of the letter, and on again to its end.
      const steps = `${(width + ACCENT_WIDTH) / 2} (${octal(accent)}) ${(ACCENT_WIDTH - width) / 2}`;
      return `${glyph}) Tj /H ${rounded(size)} Tf ${rounded(rise + SCRIPT.accent * size)} Ts [${steps}] TJ (`;
    });
    if (shown.length === 0) return '';
    const [cos, sin] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
    const weight = isBold ? `2 Tr ${rounded(BOLD_OUTLINE * size)} w ` : '';
    // The page's y runs down, so the text's own is turned back up.
    const place = `${numbers(cos, -sin, -sin, -cos, ...at)} Tm ${numbers(-anchor * widthOf(glyphs), 0)} Td`;
    return `${this.ink(fill, fill)} ${weight}BT ${place} ${shown.join('').replace(') Tj ', '')}) Tj ET`;
  }
}

/** `comment` is a line of ASCII for the file's head. */
export function pdfOf({ svg, width, height }: Figure, vega: VegaReaders, comment: string): string {
  const page = new Page();
  const [across, down] = [width * POINTS_PER_PIXEL, height * POINTS_PER_PIXEL];
  const content = [
    `${numbers(POINTS_PER_PIXEL, 0, 0, -POINTS_PER_PIXEL, 0, down)} cm 1 j`,
    ...shapesOf(svg, vega).map((shape) => page.draw(shape)),
  ].join('\n');
  const fonts = Object.entries(FONTS).map(
    ([name, font]) => `/${name} << /Type /Font /Subtype /Type1 /BaseFont /${font} >>`,
  );
  const resources = `/Font << ${fonts.join('\n')} >> /ExtGState << ${[...page.opacities.values()].join('\n')} >>`;
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${numbers(across, down)}] /Contents 4 0 R /Resources << ${resources} >> >>`,
    `<< /Length ${content.length} >>\nstream\n${content}\nendstream`,
  ];
  // The lone carriage return makes Git take the file for binary, and so leave its line ends and its offsets alone.
  let file = `%PDF-1.4\r% ${comment}\n`;
  const entries = objects.map((object, k) => {
    const entry = `${String(file.length).padStart(10, '0')} 00000 n \n`;
    file += `${k + 1} 0 obj\n${object}\nendobj\n`;
    return entry;
  });
  const count = objects.length + 1;
  return `${file}xref\n0 ${count}\n0000000000 65535 f \n${entries.join('')}trailer\n<< /Size ${count} /Root 1 0 R >>\nstartxref\n${file.length}\n%%EOF\n`;
}
