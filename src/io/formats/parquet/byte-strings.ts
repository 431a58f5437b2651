import { asBuffer } from "../../../flow/streams.js";

/** The byte arrays of a plain page, without an object for each. */
export class ByteStrings {
  readonly bytes: Buffer;
  /** The start and the end of each. */
  readonly views: Int32Array;

  /** Without a `width`, each has its length before it. Those become zeros, so that texts can be checked as one. */
  constructor(
    page: Uint8Array,
    readonly length: number,
    width?: number,
  ) {
    if (length * (width ?? 4) > page.length || width === 0) throw new Error("a page has too few values");
    this.bytes = asBuffer(page);
    this.views = new Int32Array(2 * length);
    const { views } = this;
    const view = new DataView(page.buffer, page.byteOffset, page.length);
    for (let i = 0, at = 0; i < 2 * length; i += 2) {
      let size = width ?? -1;
      if (width === undefined && at + 4 <= page.length) {
        size = view.getInt32(at, true);
        view.setInt32(at, 0);
        at += 4;
      }
      if (size < 0 || size > page.length - at) throw new Error("a page has too few values");
      views[i] = at;
      at += size;
      views[i + 1] = at;
    }
  }

  at(index: number): Buffer | undefined {
    return index >= 0 && index < this.length
      ? this.bytes.subarray(this.views[2 * index], this.views[2 * index + 1])
      : undefined;
  }
}

/** The values of a page, as they are stored. */
export type Stored = ByteStrings | ArrayLike<unknown>;

export const storedAt = (values: Stored, index: number): unknown =>
  values instanceof ByteStrings ? values.at(index) : values[index];
