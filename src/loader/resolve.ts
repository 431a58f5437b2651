import { realpathSync } from "node:fs";
import { isBuiltin } from "node:module";
import { pathToFileURL } from "node:url";
import type { Site } from "../messages/errors.js";
import { DIST_URL } from "../platform/dist.js";

const ON_BEHALF = "rdd-import:";
const CARRIES = "?rdd-code=";
const WANTS = "?rdd-names=";

/** A specifier that resolves as if `parentUrl` had imported it, for code that was lifted out of that file. */
export function onBehalfOf(parentUrl: string, specifier: string): string {
  return ON_BEHALF + encodeURIComponent(JSON.stringify([parentUrl, specifier]));
}

/** What a specifier asks for, and for which file. */
export function requestOf(specifier: string, parentUrl?: string): [specifier: string, parentUrl?: string] {
  if (!specifier.startsWith(ON_BEHALF)) return [specifier, parentUrl];
  const [parent, wanted] = JSON.parse(decodeURIComponent(specifier.slice(ON_BEHALF.length)));
  return [wanted, parent];
}

/** A URL that loads as `code`, and imports as the file at `url` would. The hooks may be on another thread. */
export function carrying(url: string, code: string): string {
  return url + CARRIES + Buffer.from(code).toString("base64url");
}

export function carriedCode(url: string): string | undefined {
  const start = url.startsWith("file:") ? url.indexOf(CARRIES) : -1;
  return start < 0 ? undefined : Buffer.from(url.slice(start + CARRIES.length), "base64url").toString();
}

const COPY = /\?rdd-copy=\d+$/;
let copies = 0;

/** A URL that loads one of our entry points anew, with all of ours that it imports. */
export const ownCopyOf = (url: string): string => `${url}?rdd-copy=${++copies}`;

/** The URL of what such a copy imports, if that is ours too. */
export function withinCopy(specifier: string, parentUrl = ""): string | undefined {
  const mark = parentUrl.startsWith(DIST_URL) ? COPY.exec(parentUrl)?.[0] : undefined;
  const isOurs = specifier.startsWith("./") || specifier.startsWith(DIST_URL);
  return mark && isOurs ? new URL(specifier, parentUrl).href + mark : undefined;
}

/** The names that an import takes from a module whose exports Node may not see. */
export interface Wanted {
  /** Each name, with the place to blame if it is missing. One without a place may be missing. */
  readonly names: [name: string, site?: Site][];
  /** Whether they may be mere types, of a module that may not exist at run time. */
  readonly areTypes?: boolean;
  /** Whether every key of a JSON file is wanted. */
  readonly all?: boolean;
}

export function wanting(specifier: string, wanted: Wanted): string {
  return specifier + WANTS + Buffer.from(JSON.stringify(wanted)).toString("base64url");
}

export function splitWanted(request: string): [specifier: string, wanted?: Wanted] {
  const start = request.indexOf(WANTS);
  if (start < 0) return [request];
  return [
    request.slice(0, start),
    JSON.parse(Buffer.from(request.slice(start + WANTS.length), "base64url").toString()),
  ];
}

/** A message of Node's, with the specifiers as the user wrote them. */
export function withoutWanted(message: string): string {
  return message.replace(new RegExp(`\\${WANTS}[\\w-]*`, "g"), "");
}

/** Of the files that the loader runs. A folder's index of the first group comes before a file of the second. */
export const SUFFIXES = [
  [".ts", ".mts", ".js", ".mjs"],
  [".tsx", ".jsx", ".cts", ".cjs"],
];

/** Whether it is TypeScript or JSX, which Node cannot run as it is. */
export const isTyped = (path: string): boolean => /\.([cm]?ts|[jt]sx)$/.test(path);

/** Whether it names rddjs or a module of Node, which no project can stand in for. */
export const isProvided = (specifier: string): boolean => specifier === "rddjs" || isBuiltin(specifier);

/** Whether the file is the one that the process was started with. */
export function isEntry(url: string): boolean {
  try {
    return pathToFileURL(realpathSync(process.argv[1])).href === url;
  } catch {
    return false;
  }
}

/** Whether the file is the user's own: TypeScript and JSX anywhere, and JavaScript or JSON outside packages. */
export function isUserFile(url: string): boolean {
  if (!url.startsWith("file:") || url.startsWith(DIST_URL)) return false;
  const { pathname } = new URL(url);
  return isTyped(pathname) || (/\.([cm]?js|json)$/.test(pathname) && !pathname.includes("/node_modules/"));
}
