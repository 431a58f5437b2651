import { InputError } from "../../messages/errors.js";
import { compare } from "../../values/order.js";
import type { FileStatus, ReadableFileSystem } from "../file-systems/file-system.js";

export const GLOB_CHARACTERS = /[*?[{]/;
export const isHidden = (name: string): boolean => name.startsWith("_") || name.startsWith(".");
export const isZipName = (name: string): boolean => /\.zip$/i.test(name);

/** The last name of a path. The root's is empty. */
export const nameOf = (fs: ReadableFileSystem, path: string): string =>
  path.slice(fs.parent(path).length).replace(/^[\\/]/, "");

/** The patterns that braces stand for. An alternative may hold a slash, so this comes before the walk. */
function withoutBraces(pattern: string): string[] {
  const match = /\{([^{}]*)\}/.exec(pattern);
  if (!match) return [pattern];
  const [before, after] = [pattern.slice(0, match.index), pattern.slice(match.index + match[0].length)];
  return match[1].split(",").flatMap((choice) => withoutBraces(before + choice + after));
}

export async function expand(fs: ReadableFileSystem, pattern: string): Promise<FileStatus[]> {
  const matches = new Map<string, FileStatus>();
  for (const plain of withoutBraces(pattern)) for (const match of await walk(fs, plain)) matches.set(match.path, match);
  return [...matches.values()].sort((a, b) => compare(a.path, b.path));
}

/** What a pattern would match if `**` stood for any number of levels, as in a shell. It looks only as far as it is pulled. */
export async function* deepMatches(fs: ReadableFileSystem, pattern: string): AsyncIterable<FileStatus> {
  for (const plain of withoutBraces(pattern)) {
    const [, above, rest] = /^(.*?[\\/])\*\*+(.*)$/s.exec(plain) ?? [];
    if (above === undefined) continue;
    const below = /^[\\/]/.test(rest) ? rest.slice(1) : `*${rest}`;
    const folders = (await walk(fs, fs.qualify(above))).filter(({ isDirectory }) => isDirectory);
    // Links may lead in a circle.
    const seen = new Set<unknown>();
    for (const { path, version } of folders) {
      if (seen.has(version.id ?? path)) continue;
      seen.add(version.id ?? path);
      yield* await walk(fs, fs.join(path, below));
      if (below.includes("**")) yield* deepMatches(fs, fs.join(path, below));
      for (const entry of await fs.list(path)) if (entry.isDirectory && !isHidden(entry.name)) folders.push(entry);
    }
  }
}

async function walk(fs: ReadableFileSystem, pattern: string): Promise<FileStatus[]> {
  const exact = await fs.status(pattern);
  const parent = fs.parent(pattern);
  if (exact || parent === pattern || !GLOB_CHARACTERS.test(pattern)) return exact ? [exact] : [];
  const name = nameOf(fs, pattern);
  const matcher = GLOB_CHARACTERS.test(name) ? globToRegExp(name) : undefined;
  const matches: FileStatus[][] = [];
  for (const folder of await walk(fs, parent)) {
    // A wildcard alone leads into no archive.
    if (!folder.isDirectory && !(isZipName(parent) && (await fs.opensAsFolder?.(folder)))) continue;
    if (matcher)
      matches.push((await fs.list(folder.path)).filter((entry) => matcher.test(entry.name) && !isHidden(entry.name)));
    else matches.push([(await fs.status(fs.join(folder.path, name))) ?? []].flat());
  }
  return matches.flat();
}

/** Hadoop's glob syntax for one name: `*`, `?`, `[a-c]`, `[^a]` or `[!a]`, and a backslash that quotes. */
function globToRegExp(glob: string): RegExp {
  const source = glob.replace(/\\(.)|\[([!^]?)([^\]]+)\]|\*+|./gsu, (token, quoted, negated, members) => {
    if (members) return `[${negated && "^"}${members.replace(/[\\[^]/g, "\\$&")}]`;
    if (token.startsWith("*")) return ".*";
    return token === "?" ? "." : (quoted ?? token).replace(/[$()*+.?[\\\]^{|}]/, "\\$&");
  });
  try {
    return new RegExp(`^${source}$`, "su");
  } catch (cause) {
    throw new InputError(`${glob} is not a valid pattern`, {
      fix: "write a range from low to high, as in [a-c]",
      cause,
    });
  }
}
