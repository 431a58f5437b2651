import type { FileReader, FileWriterFormat } from "./format.js";
import { withSkipping } from "./skipping.js";

// Each format is imported on first use, so that a job pays only for those that it reads or writes.

const folders = () => import("./rows/folder-reader.js");

const READERS = {
  text: async () => (await import("./text/reader.js")).textReader,
  wholeText: async () => (await import("./text/whole-reader.js")).wholeTextReader,
  csv: async () =>
    (await folders()).withFolderColumns((await import("./csv/reader.js")).csvReader, ({ inferTypes }) => !!inferTypes),
  json: async () => (await folders()).withFolderColumns((await import("./json/reader.js")).jsonReader),
  parquet: async () => (await import("./tables/reader.js")).tableReader,
  sequence: async () => (await import("./sequence/reader.js")).sequenceReader,
  object: async () => (await import("./object/reader.js")).objectReader,
  binaryFiles: async () => (await import("./binary.js")).binaryFilesReader,
  binaryRecords: async () => (await import("./binary.js")).binaryRecordsReader,
  checkpoint: async () => (await import("./checkpoint.js")).checkpointReader,
} satisfies Record<string, () => Promise<FileReader>>;

const WRITERS = {
  text: async () => (await import("./text/writer.js")).textWriter,
  csv: async () => (await import("./csv/writer.js")).csvWriter,
  json: async () => (await import("./json/writer.js")).jsonWriter,
  parquet: async () => (await import("./parquet/writer.js")).parquetWriter,
  sequence: async () => (await import("./sequence/writer.js")).sequenceWriter,
  object: async () => (await import("./object/writer.js")).objectWriter,
  checkpoint: async () => (await import("./checkpoint.js")).checkpointWriter,
} satisfies Record<string, () => Promise<FileWriterFormat>>;

export type ReaderName = keyof typeof READERS;
export type WriterName = keyof typeof WRITERS;

export async function loadReader(name: ReaderName): Promise<FileReader> {
  const reader: FileReader = await READERS[name]();
  // A checkpoint stands for records that were all there.
  return name === "checkpoint" ? reader : withSkipping(reader, ["csv", "json", "parquet"].includes(name));
}

export function loadWriter(name: WriterName): Promise<FileWriterFormat> {
  return WRITERS[name]();
}
