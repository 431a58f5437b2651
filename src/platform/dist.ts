/** The built package. Once built, this file is in it; tests also load it as source. */
export const DIST_URL: string = new URL(import.meta.url.endsWith(".ts") ? "../../dist/" : "./", import.meta.url).href;

/** The URL of one of the build's entry points. */
export function entryUrl(name: string): string {
  return `${DIST_URL}${name}.js`;
}
