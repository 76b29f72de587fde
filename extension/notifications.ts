/** A notification turns [label](command:...) into a link, and messages quote the model's text. */
export const plain = (message: string): string => message.replaceAll('](', '] (');
