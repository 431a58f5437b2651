// A file whose server gives no ranges, as one stream into scratch.
import { pipeline, Readable } from "node:stream";
import { createBrotliDecompress } from "node:zlib";
import type { Stream } from "../../../flow/streams.js";
import { codecOfPath } from "../../codecs/registry.js";
import { deflate, gzip } from "../../codecs/zlib.js";
import { zstd } from "../../codecs/zstd.js";
import type { IoContext } from "../../context.js";
import { asDamage } from "../../formats/damage.js";
import { bodyOf } from "../../network/http.js";
import { Fault } from "../../network/retry.js";
import { copyToScratch, type Found, removedWithKeeper } from "../copies.js";
import { type Answer, get } from "./request.js";

type Bytes = AsyncIterable<Uint8Array>;

const DECODERS: Record<string, (bytes: Bytes) => Stream<Uint8Array>> = {
  gzip: gzip.decompress,
  deflate: deflate.decompress,
  zstd: zstd.decompress,
  br: (bytes) => pipeline(Readable.from(bytes), createBrotliDecompress(), () => {}),
};

async function* decoded({ response, peer, encoding }: Answer, name: string): Bytes {
  const body = bodyOf(response, peer);
  const coding = encoding?.replace(/^x-/, "");
  // A server may call a .gz file encoded. Its reader unpacks it.
  if (coding === undefined || coding === codecOfPath(name.replace(/#\d+$/, ""))?.name) return yield* body;
  if (!Object.hasOwn(DECODERS, coding))
    throw new Fault(`${peer.name} sends it in the unknown encoding ${encoding}`, { fix: "download it first" });
  try {
    yield* DECODERS[coding](body);
  } catch (error) {
    throw error instanceof Fault ? error : asDamage(error, name, coding);
  }
}

/** A server of plain files sends a mix of two versions of one that is written meanwhile. */
async function checkUnchanged({ response, peer, length }: Answer, address: string): Promise<void> {
  const { date, "last-modified": modified } = response.headers;
  // A page that is made for each request has no length, or is as new as the answer.
  if (length === undefined || modified === undefined || !(Date.parse(modified) < Date.parse(date ?? "") - 1000)) return;
  // An address may be good for one request only.
  const later = await get(address, peer.timeout).catch(() => undefined);
  later?.response.destroy();
  if (later && Date.parse(later.response.headers["last-modified"] ?? "") > Date.parse(modified))
    throw new Fault("it changed while it was being read", {
      isPassing: true,
      fix: "read it once nothing writes to it",
    });
}

/** A failure leaves nothing, so the next attempt starts afresh and no copy mixes two versions. */
export async function download(answer: Answer, address: string, name: string, io: IoContext): Promise<Found> {
  async function* bytes(): Bytes {
    yield* decoded(answer, name);
    await checkUnchanged(answer, address);
  }
  const hangUp = (): void => void answer.response.destroy();
  io.signal?.addEventListener("abort", hangUp);
  try {
    return removedWithKeeper(await copyToScratch(bytes(), name, io), io);
  } finally {
    io.signal?.removeEventListener("abort", hangUp);
    hangUp();
  }
}
