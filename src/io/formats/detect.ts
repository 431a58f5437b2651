import { codecOfPath } from "../codecs/registry.js";
import { isColumnFolder } from "../column-folders.js";
import type { IoContext } from "../context.js";
import { type InputFile, type InputPath, type ListingOptions, listInputs } from "../listing/list-inputs.js";
import { ListedFile } from "../listing/listed-file.js";
import { KIND_BYTES, kindOf } from "./file-kinds.js";
import type { ReaderName } from "./registry.js";
import { Skipper } from "./skipping.js";
import { tableKindOf } from "./tables/kinds.js";

export interface Detection {
  readonly format: ReaderName;
  /** Those that are not empty. A table with a log has none. */
  readonly files: readonly InputFile[];
}

/** A file's name without the suffix of its compression. */
export const plainName = ({ name }: InputFile): string => (codecOfPath(name) ? name.replace(/\.\w+$/, "") : name);

/** The reader that an input's first file calls for, by its first bytes and then by its name. */
export async function detectFormat(path: InputPath, recursive: boolean | undefined, io: IoContext): Promise<Detection> {
  let hasTable = false;
  const filesOf: ListingOptions["filesOf"] = async ({ fs }, entries) => {
    hasTable ||= (await tableKindOf(entries, fs)) !== undefined;
    return hasTable ? [] : undefined;
  };
  const skips = (error: unknown): boolean => new Skipper(io, false).skipsPath(error);
  const listed = await listInputs(path, { recursive, enters: isColumnFolder, filesOf, skips, isRepeat: true }, io);
  if (hasTable) return { format: "parquet", files: [] };
  const files = listed.filter(({ length }) => length > 0);
  if (files.length === 0) return { format: "text", files };
  const head = await (await ListedFile.open(files[0], io)).readFully(0, KIND_BYTES);
  const name = plainName(files[0]);
  const byName = /\.[ct]sv$/i.test(name) ? "csv" : /\.(jsonl?|ndjson)$/i.test(name) ? "json" : "text";
  return { format: kindOf(head)?.reader ?? byName, files };
}
