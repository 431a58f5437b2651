import { JobError, suggest } from "../../messages/errors.js";
import type { FileWriter } from "../file-systems/file-system.js";
import type { Codec } from "./codec.js";

export interface CodecEntry {
  readonly name: string;
  /** The first is the one that we write. */
  readonly suffixes: readonly string[];
  /** Its classes in `org.apache.hadoop.io.compress`. The first is the one that we write. */
  readonly hadoopClasses: readonly string[];
  readonly isReadOnly?: boolean;
  readonly isSplittable?: boolean;
  load(): Promise<Codec>;
}

/** The codecs that the writers of text, CSV, JSON, SequenceFiles and object files take. */
export type Compression = "gzip" | "deflate" | "zstd" | "snappy" | "none";

export const CODECS: readonly CodecEntry[] = [
  {
    name: "gzip",
    suffixes: [".gz", ".gzip"],
    hadoopClasses: ["GzipCodec"],
    load: async () => (await import("./zlib.js")).gzip,
  },
  {
    name: "deflate",
    suffixes: [".deflate"],
    hadoopClasses: ["DefaultCodec", "DeflateCodec"],
    load: async () => (await import("./zlib.js")).deflate,
  },
  {
    name: "zstd",
    suffixes: [".zst", ".zstd"],
    hadoopClasses: ["ZStandardCodec"],
    load: async () => (await import("./zstd.js")).zstd,
  },
  {
    name: "snappy",
    suffixes: [".snappy"],
    hadoopClasses: ["SnappyCodec"],
    load: async () => (await import("./snappy.js")).snappy,
  },
  {
    name: "lz4",
    suffixes: [".lz4"],
    hadoopClasses: ["Lz4Codec"],
    isReadOnly: true,
    load: async () => (await import("./lz4.js")).lz4,
  },
  {
    name: "bzip2",
    suffixes: [".bz2"],
    hadoopClasses: ["BZip2Codec"],
    isReadOnly: true,
    isSplittable: true,
    load: async () => (await import("./bzip2.js")).bzip2,
  },
];

export const CODEC_PACKAGE = "org.apache.hadoop.io.compress.";

export function codecOfClass(className: string | undefined): CodecEntry | undefined {
  return CODECS.find(({ hadoopClasses }) => hadoopClasses.some((name) => CODEC_PACKAGE + name === className));
}

export function codecOfPath(path: string): CodecEntry | undefined {
  const lower = path.toLowerCase();
  return CODECS.find(({ suffixes }) => suffixes.some((suffix) => lower.endsWith(suffix)));
}

/** The codec that a writer's `compression` option asks for, if any. */
export function codecNamed(name: string | undefined): CodecEntry | undefined {
  if (name === undefined || name === "none") return undefined;
  const codec = CODECS.find((entry) => entry.name === name);
  if (codec && !codec.isReadOnly) return codec;
  const written = CODECS.filter((entry) => !entry.isReadOnly).map((entry) => entry.name);
  throw new JobError(codec ? `${name} can be read, but not written` : `There is no compression ${name}`, {
    fix: codec ? `use one of ${written.join(", ")}` : suggest(String(name), written),
  });
}

/** What the `compression` option adds to a part's name. */
export function compressionSuffix(name: string | undefined): string {
  return codecNamed(name)?.suffixes[0] ?? "";
}

export function whyCompressedIsWhole({ path }: { path: string }): string | undefined {
  const codec = codecOfPath(path);
  return codec && !codec.isSplittable ? `${codec.name} can only be read from its start` : undefined;
}

export async function compressing(file: FileWriter, name: string | undefined): Promise<FileWriter> {
  const { compress, compressBuffer } = (await codecNamed(name)?.load()) ?? {};
  if (compress || !compressBuffer) return compress?.(file) ?? file;
  let isEmpty = true;
  return {
    write(bytes) {
      isEmpty = false;
      return file.write(compressBuffer(bytes));
    },
    async close() {
      if (isEmpty) await file.write(compressBuffer(new Uint8Array(0)));
      await file.close();
    },
    abort: () => file.abort(),
  };
}
