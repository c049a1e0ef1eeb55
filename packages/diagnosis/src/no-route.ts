/** How Spring, Flask, Nest and Express name a missing route. */
const NO_ROUTE =
  /\bNo(Resource|Handler)FoundException\b|\bNo static resource\b|404 Not Found: The requested URL|\bCannot GET \/|\bNotFoundError: Not Found\b/;

/** A handler that turns every error into a 500 does so to a 404 too, and the app is none the worse. */
export const meansNoRoute = (lines: readonly string[]) => lines.some((line) => NO_ROUTE.test(line));
