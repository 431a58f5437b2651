import { compressing } from "../../codecs/registry.js";
import type { NamedPartOptions, PartitionOptions } from "../common-options.js";
import type { FileWriterFormat } from "../format.js";
import { Losses } from "../rows/losses.js";
import { isRow } from "../rows/rows.js";
import { DataAudit } from "../text/audits.js";
import { TextOutput } from "../text/text-output.js";
import { textWriter } from "../text/writer.js";
import { JsonPrinter } from "./printer.js";

export interface JsonWriteOptions extends NamedPartOptions, PartitionOptions {}

export const jsonWriter: FileWriterFormat<JsonWriteOptions> = {
  ...textWriter,
  table: {
    skipsHiddenFolders: true,
    contentOf: (record) => (isRow(record) && typeof record.toJSON === "function" ? record.toJSON("") : record),
  },
  async open(file, { compression }, io) {
    const output = new TextOutput(await compressing(file, compression));
    const printer = new JsonPrinter(new DataAudit(new Losses(io)));
    return {
      write: (records) => output.writeBytes(printer.print(records)),
      encoded: { form: "json", write: (bytes) => output.writeBytes(bytes) },
      close: () => output.close(),
    };
  },
};
