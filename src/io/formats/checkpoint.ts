// A checkpoint is read only by the run that wrote it: batches, each behind its length and checksum.
import { crc32 } from "node:zlib";
import type { Chunk } from "../../flow/chunks.js";
import { transform } from "../../flow/streams.js";
import { InputError } from "../../messages/errors.js";
import { ByteWriter } from "../../values/encoding/byte-writer.js";
import { readBatches } from "../../values/encoding/decode.js";
import { writeBatch } from "../../values/encoding/encode.js";
import { ListedFile } from "../listing/listed-file.js";
import { wholeFile } from "../listing/splits.js";
import type { FileReader, FileWriterFormat } from "./format.js";

const HEADER = 8;

export const checkpointWriter: FileWriterFormat = {
  options: [],
  suffix: () => "",
  async open(file, _options, io) {
    const out = new ByteWriter();
    const flush = async (): Promise<void> => {
      await file.write(out.written());
      out.length = 0;
    };
    return {
      async write(records) {
        const start = out.reserve(HEADER);
        writeBatch(out, [records], io.types);
        const batch = out.written().subarray(start + HEADER);
        out.view.setUint32(start, batch.length, true);
        out.view.setUint32(start + 4, crc32(batch), true);
        if (out.length > 1 << 20) await flush();
      },
      async close() {
        await flush();
        await file.close();
      },
    };
  },
};

export const checkpointReader: FileReader = {
  options: [],
  isSealed: true,
  async plan(files, minPartitions) {
    const inOrder = files.toSorted((a, b) => a.name.length - b.name.length);
    const totalSize = files.reduce((total, file) => total + file.length, 0);
    return { totalSize, minPartitions, goalSize: 0, partitions: inOrder.map((file) => [wholeFile(file)]) };
  },
  async read(split, _options, io) {
    const damaged = (): InputError =>
      new InputError(`The checkpoint file ${split.label} is damaged`, { fix: "run the job again" });
    const held = new ByteWriter();
    let total = 0;
    return transform((await ListedFile.open(split, io)).read(), {
      *push(piece): Iterable<Chunk> {
        held.append(piece);
        total += piece.length;
        let start = 0;
        while (held.length - start >= HEADER) {
          const end = start + HEADER + held.view.getUint32(start, true);
          if (end > held.length) break;
          const batch = held.bytes.subarray(start + HEADER, end);
          if (crc32(batch) !== held.view.getUint32(start + 4, true)) throw damaged();
          for (const [records] of readBatches(batch, io.types)) yield records;
          start = end;
        }
        if (start > 0) held.length = held.bytes.copy(held.bytes, 0, start, held.length);
      },
      end() {
        if (held.length > 0 || total !== split.length) throw damaged();
        return [];
      },
    });
  },
};
