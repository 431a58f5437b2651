// What the file systems that are reached over a network have in common.
import { posix } from "node:path";
import { InputError, UsageError } from "../../messages/errors.js";
import { parseBytes } from "../../messages/units.js";
import { hadoopSetting, type IoContext } from "../context.js";

export interface Uri {
  readonly scheme: string;
  readonly authority: string;
  /** As written: Hadoop gives `%`, `?` and `#` no meaning in a path. */
  readonly path: string;
}

/** A path without a scheme has neither scheme nor authority. */
export function parseUri(text: string): Uri {
  // A whole comma list comes here before it is split, so a comma ends the authority.
  const [, scheme = "", authority = "", path = text] = /^([a-z0-9]+):(?:\/\/([^/,]*)|(?=\/))(.*)$/is.exec(text) ?? [];
  // A secret key may hold a slash, which hides the @ in the path.
  if (authority.includes("@") || (/:(?!\d*$)[^\]]*$/.test(authority) && path.includes("@"))) {
    throw new InputError(`A path that starts with ${scheme}:// cannot hold a user or a key`, {
      fix: "give HADOOP_USER_NAME for HDFS, and AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY for S3",
    });
  }
  return { scheme: scheme.toLowerCase(), authority, path };
}

/** Paths of the form `scheme://authority/folder/name`. */
export class UriPaths {
  readonly #origin: string;
  readonly #home: string;

  constructor({ scheme, authority }: Uri, home: string) {
    this.#origin = `${scheme}://${authority}`;
    this.#home = home;
  }

  qualify(text: string): string {
    const { scheme, path } = parseUri(text);
    return this.#origin + posix.resolve(scheme ? "/" : this.#home, path);
  }

  toUri(path: string): string {
    return path;
  }

  join(folder: string, name: string): string {
    return this.within(folder) === "/" ? folder + name : `${folder}/${name}`;
  }

  parent(path: string): string {
    return this.#origin + posix.dirname(this.within(path));
  }

  /** The part after the authority, from its first slash. */
  within(path: string): string {
    return path.slice(this.#origin.length);
  }
}

export function sizeSetting(key: string, text: string | undefined): number | undefined {
  const bytes = text === undefined ? undefined : parseBytes(text);
  if (text === undefined || bytes) return bytes;
  throw new UsageError(`${key} cannot be ${text}`, { fix: "give a size, such as 64m" });
}

/** The URI with the default file system's authority, if it has none: `hdfs:///data`. */
export function withAuthority(text: string, io: IoContext): Uri {
  const uri = parseUri(text);
  if (uri.authority) return uri;
  const { scheme, authority } = parseUri(hadoopSetting(io, "fs.defaultFS") ?? "");
  if (authority && scheme === uri.scheme) return { ...uri, authority };
  throw new InputError(`${text} names no ${uri.scheme.startsWith("s3") ? "bucket" : "host"}`, {
    fix: `write it after ${uri.scheme}://, or set fs.defaultFS`,
  });
}

/** Gives a function that opens each place once in a thread, and again only if the settings differ. */
export function openedOnce<T>(
  open: (uri: Uri, io: IoContext) => Promise<T>,
): (uri: string, io: IoContext) => Promise<T> {
  const opened = new Map<string, Promise<T>>();
  return (text, io) => {
    const uri = withAuthority(text, io);
    const settings = Object.entries(io.settings).filter(([key]) =>
      /^(spark\.hadoop|rdd\.store|rdd\.output)\./.test(key),
    );
    const key = JSON.stringify([uri.scheme, uri.authority, settings, process.env.HADOOP_USER_NAME]);
    let place = opened.get(key);
    if (!place) {
      place = open(uri, io);
      opened.set(key, place);
      place.catch(() => opened.delete(key));
    }
    return place;
  };
}
