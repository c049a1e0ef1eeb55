import picocolors from 'picocolors';

/** FORCE_COLOR wins over NO_COLOR, as it does in Node. */
export function wantsColour(stream: { isTTY?: boolean }, env = process.env): boolean {
  if (env.FORCE_COLOR !== undefined) return !['0', 'false'].includes(env.FORCE_COLOR);
  return !env.NO_COLOR && env.TERM !== 'dumb' && stream.isTTY === true;
}

/** Colours for stdout. */
export const style = picocolors.createColors(wantsColour(process.stdout));
/** Colours for stderr. */
export const errorStyle = picocolors.createColors(wantsColour(process.stderr));
