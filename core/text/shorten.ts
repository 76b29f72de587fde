/** At most `longest` characters, the last of which is an ellipsis where the text is cut. */
export const shortened = (text: string, longest: number): string =>
  text.length > longest ? `${text.slice(0, longest - 1)}…` : text;
