/** Fonts are the reader's own: each system has one for mathematics among those named. */
export const STYLE = `
body { font: 16px/1.5 Georgia, 'Times New Roman', serif; color: #111; background: #fff; max-width: 56rem; margin: 0 auto; padding: 2rem 1rem; overflow-wrap: anywhere; }
h1, h2, h3, h4, nav, caption, figcaption, table, .headline, footer, .made { font-family: Helvetica, Arial, sans-serif; }
h1 { line-height: 1.2; }
h2 { margin-top: 2.2em; border-bottom: 1px solid #ccc; }
h2, h3, h4 { break-after: avoid; }
nav a { margin-right: 1em; color: #0b5c8c; white-space: nowrap; }
sup { line-height: 0; font-size: 0.75em; }
.key > span { display: inline-block; margin-right: 1em; font: 0.85rem Helvetica, Arial, sans-serif; }
.made { color: #555; font-size: 0.85rem; }
.headline strong { display: block; font-size: 1.3rem; }
.good, .warning, .error { border-left: 4px solid #009e73; padding-left: 0.7em; }
.warning { border-color: #e69f00; }
.error { border-color: #c22; }
.wide { overflow-x: auto; overflow-y: hidden; margin: 1em 0; padding: 2px 0; }
table { border-collapse: collapse; font-size: 0.9rem; border-bottom: 1.5px solid #111; overflow-wrap: normal; }
caption, figcaption { text-align: left; font-size: 0.9rem; font-weight: bold; padding-bottom: 0.3em; }
caption { min-width: 20rem; }
th, td { padding: 0.2em 0.7em; text-align: left; }
thead { border-top: 1.5px solid #111; border-bottom: 1px solid #111; }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap; }
figure { margin: 1em 0; break-inside: avoid; }
figure svg { max-width: 100%; height: auto; }
.grid figure { display: inline-block; vertical-align: bottom; margin: 0.4em 0.6em 0.4em 0; }
.grid figcaption { width: 0; min-width: 100%; font-weight: normal; }
math { font-family: 'Latin Modern Math', 'STIX Two Math', 'Cambria Math', 'DejaVu Math TeX Gyre', math; font-size: 1.1em; }
math[display='block'] { width: max-content; margin-left: 1.5em; }
mtd { padding: 0.2em 0.4em; }
mtable[columnalign^='right left'] > mtr > mtd:nth-child(odd) { text-align: right; text-align: -webkit-right; padding-right: 0; }
mtable[columnalign^='right left'] > mtr > mtd:nth-child(even) { text-align: left; text-align: -webkit-left; padding-left: 0; }
mtable[columnalign^='left'] > mtr > mtd { text-align: left; text-align: -webkit-left; }
@media print { nav { display: none; } body { padding: 0; } .wide { overflow: visible; } }
`;
