import { catching, gather } from "../../flow/streams.js";
import type { Content } from "../codecs/codec.js";
import { codecOfPath } from "../codecs/registry.js";
import type { IoContext } from "../context.js";
import { ListedFile } from "../listing/listed-file.js";
import { skippingKey } from "../listing/read-settings.js";
import type { FileSplit } from "../listing/splits.js";
import { DamagedFile, namingDamage } from "./damage.js";
import { isPointer, LONGEST_POINTER, wrongKind } from "./file-kinds.js";

/** A split's file, decompressed if its suffix asks for that. */
export interface FileContent {
  /** Its first bytes: fewer than `size` only if there are no more. */
  head(size: number): Promise<Buffer>;
  /** What a split from `start` to `end` would read. Nothing is opened until it is pulled. */
  from(start: number, end: number): Content;
}

export async function openContent(split: FileSplit, io: IoContext): Promise<FileContent> {
  const { path, label } = split;
  const file = await ListedFile.open(split, io);
  const entry = split.version.length > 0 ? codecOfPath(path) : undefined;
  const codec = await entry?.load();
  /** The file may be shorter than when it was cut. The split that now holds its end takes all that is appended. */
  const length = Math.min(split.fileLength, split.version.length);
  /** A small file is all in its head, and so is opened only once. */
  let whole: Buffer | undefined;

  function from(start: number, end: number): Content {
    const share = { start, end: end >= length ? Infinity : end };
    if (whole && start === 0 && share.end === Infinity) return { bytes: [whole], share };
    const stored = { bytes: split.start > 0 && split.start >= length ? [] : file.read(start), share };
    if (!entry || !codec) return stored;
    const content = codec.decompressShare?.(stored) ?? { bytes: codec.decompress(stored.bytes), share };
    return { bytes: namingDamage(content.bytes, label, entry.name), share: content.share };
  }

  /** A pointer keeps the name of the compressed file that it stands for. */
  async function namingPointer(damage: unknown): Promise<never> {
    const stored = await file.readFully(0, LONGEST_POINTER);
    throw isPointer(stored) ? wrongKind(stored, label, "compressed data") : damage;
  }

  return {
    from,
    async head(size) {
      let isCut = false;
      const bytes = catching(entry ? from(0, Infinity).bytes : file.read(0, size), (error) => {
        // The records before the damage are wanted, and the read itself meets it again.
        isCut = error instanceof DamagedFile && [false, true].some((isTable) => skippingKey(io, "Corrupt", isTable));
        if (isCut) return [];
        throw error;
      });
      const head = await (entry ? gather(bytes, size).catch(namingPointer) : gather(bytes, size));
      if (head.length < size && !isCut) whole = head;
      return head;
    },
  };
}
