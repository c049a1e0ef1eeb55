/** A text as an `env` value of the config spells it. */
export const escapeDollars = (text: string) => text.replaceAll('$', '$$$$');
