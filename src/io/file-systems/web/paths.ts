// The path of a web address holds none of its secrets, so no message can: `https+1://host/a.csv`. The number tells
// apart the addresses of one input that differ only in their user or query.
import { InputError } from "../../../messages/errors.js";
import { withoutKind } from "../stream-paths.js";

/** For each address as it is shown, up to any archive in it: the users and queries that it has come with. */
export type Variants = Map<string, string[]>;

const PATH = /^(https?)\+(\d+)(:\/\/[^/]*)(.*)$/s;

const keyOf = (shown: string): string => shown.replace(/(?<=\.zip)\/.*/is, "");

export function pathOfAddress(address: string, variants: Variants): string {
  if (PATH.test(address)) return address;
  // The rest stays as it was written, since its end may name an entry of an archive.
  const rest = /^https?:\/\/[^/?#\\]+(\/[^?#]*)?(?:[?#]|$)/is.exec(address);
  if (!rest || !URL.canParse(address)) {
    throw new InputError("An input starts with http: or https:, but is not a valid address", {
      fix: "check its two slashes, host and port, and write a password's / ? # and @ as %2F %3F %23 and %40",
    });
  }
  const { protocol, host, username, password, search } = new URL(address);
  const place = `://${host}${rest[1] ?? "/"}`;
  const scheme = protocol.slice(0, -1);
  const secrets = JSON.stringify({ username, password, search });
  const known = variants.get(keyOf(scheme + place)) ?? [];
  if (!known.includes(secrets)) variants.set(keyOf(scheme + place), [...known, secrets]);
  return `${scheme}+${known.indexOf(secrets) + 1 || known.length + 1}${place}`;
}

function partsOf(path: string): { bare: string; variant: number } {
  const [, scheme, variant, host, rest] = PATH.exec(withoutKind(path)) as RegExpExecArray;
  return { bare: scheme + host + rest, variant: Number(variant) };
}

/** The whole address, given the variants with which the path was made. */
export function addressOf(path: string, variants: Variants): string {
  const { bare, variant } = partsOf(path);
  return Object.assign(new URL(bare), JSON.parse(variants.get(keyOf(bare))?.[variant - 1] ?? "{}")).href;
}

export function shownAddress(path: string): string {
  const { bare, variant } = partsOf(path);
  return variant > 1 ? `${bare}#${variant}` : bare;
}
