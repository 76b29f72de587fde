// VS Code's page for an extension follows only absolute links, and the project has no address to resolve others against.
const RELATIVE = String.raw`(?![a-z][a-z0-9+.-]*:|#)`;
const RELATIVE_IMAGE = new RegExp(
  String.raw`!\[[^\]]*\]\(${RELATIVE}[^)]*\)|<img\b[^>]*\bsrc="${RELATIVE}[^>]*>`,
  'gi',
);
const RELATIVE_LINK = new RegExp(String.raw`\[([^\]]*)\]\(${RELATIVE}[^)]*\)`, 'gi');
const CODE_BLOCK = /(^```[\s\S]*?^```)/m;

/** The README without what would show as broken there: relative images go, and relative links become their text. */
export function packagedReadme(markdown) {
  const unlink = (prose) => prose.replace(RELATIVE_IMAGE, '').replace(RELATIVE_LINK, '$1');
  return markdown
    .split(CODE_BLOCK)
    .map((part) => (part.startsWith('```') ? part : unlink(part)))
    .join('');
}
