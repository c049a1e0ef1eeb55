/** A line for scripts that need the system's tools, which a caller's PATH may lack. */
export const SYSTEM_PATH = 'export PATH="${PATH:+$PATH:}/usr/bin:/bin"';

/** Seconds, for a start that downloads an image or runs init files. */
export const FIRST_START_TIMEOUT = 600;
