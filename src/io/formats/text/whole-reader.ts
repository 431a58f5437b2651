import { constants } from "node:buffer";
import { gather, mapStream } from "../../../flow/streams.js";
import { InputError } from "../../../messages/errors.js";
import { inputSystemOf } from "../../file-systems/registry.js";
import { packWholeFiles } from "../../listing/splits.js";
import type { FileReader } from "../format.js";
import { checkEncoding, type EncodedOptions, TextFile } from "./text-file.js";

export const wholeTextReader: FileReader<EncodedOptions> = {
  options: ["encoding"],
  async plan(files, minPartitions, options) {
    await checkEncoding(options);
    return packWholeFiles(files, minPartitions);
  },
  async read(split, options, io) {
    const file = await TextFile.open(split, options, io, "text");
    const checkLength = (length: number): void => {
      if (length < constants.MAX_STRING_LENGTH) return;
      throw new InputError(`${split.label} is too large for one string`, { fix: "read it by line, with textFile" });
    };
    if (file.isStoredAsUtf8) checkLength(split.fileLength);
    let length = 0;
    const pieces = mapStream(file.content().bytes, (piece) => {
      length += piece.length;
      checkLength(length);
      return piece;
    });
    const bytes = await gather(pieces, Infinity);
    const uri = (await inputSystemOf(split.path, io)).toUri(split.path);
    return [[[uri, file.decode({ bytes, offset: 0 })]]];
  },
};
