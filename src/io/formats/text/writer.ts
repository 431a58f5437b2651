import { toText } from "../../../values/text.js";
import { compressing, compressionSuffix } from "../../codecs/registry.js";
import type { FileWriter } from "../../file-systems/file-system.js";
import type { FileWriterFormat, NamedPartOptions, PartWriter, WriteOptions } from "../format.js";
import { extensionSuffix } from "../options.js";
import { TextOutput } from "./text-output.js";

export async function openLineWriter(
  file: FileWriter,
  { compression }: WriteOptions,
  toLine: (record: unknown) => string,
): Promise<PartWriter> {
  const output = new TextOutput(await compressing(file, compression));
  return {
    write(records) {
      const lines = records.map((record) => toLine(record));
      lines.push("");
      return output.write(lines.join("\n"));
    },
    writeLines: toLine === toText ? (bytes) => output.writeBytes(bytes) : undefined,
    close: () => output.close(),
  };
}

export const textWriter: FileWriterFormat<NamedPartOptions> = {
  options: ["extension"],
  suffix: ({ extension, compression }) => extensionSuffix(extension) + compressionSuffix(compression),
  open: (file, options) => openLineWriter(file, options, toText),
};
