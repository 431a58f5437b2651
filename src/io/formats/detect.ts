import { codecOfPath } from "../codecs/registry.js";
import { isColumnFolder } from "../column-folders.js";
import type { IoContext } from "../context.js";
import { type InputPath, type ListingOptions, listInputs } from "../listing/list-inputs.js";
import { ListedFile } from "../listing/listed-file.js";
import { KIND_BYTES, kindOf } from "./file-kinds.js";
import type { ReaderName } from "./registry.js";
import { Skipper } from "./skipping.js";
import { tableKindOf } from "./tables/kinds.js";

/** The reader that an input's first file calls for, by its first bytes and then by its name. */
export async function detectFormat(
  path: InputPath,
  recursive: boolean | undefined,
  io: IoContext,
): Promise<ReaderName> {
  let hasTable = false;
  const filesOf: ListingOptions["filesOf"] = async ({ fs }, entries) => {
    hasTable ||= (await tableKindOf(entries, fs)) !== undefined;
    return hasTable ? [] : undefined;
  };
  const skips = (error: unknown): boolean => new Skipper(io, false).skipsPath(error);
  const files = await listInputs(path, { recursive, enters: isColumnFolder, filesOf, skips, isRepeat: true }, io);
  if (hasTable) return "parquet";
  const file = files.find(({ length }) => length > 0);
  if (!file) return "text";
  const head = await (await ListedFile.open(file, io)).readFully(0, KIND_BYTES);
  const name = codecOfPath(file.name) ? file.name.replace(/\.\w+$/, "") : file.name;
  return kindOf(head)?.reader ?? (/\.[ct]sv$/i.test(name) ? "csv" : /\.(jsonl?|ndjson)$/i.test(name) ? "json" : "text");
}
