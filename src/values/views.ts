/** A typed array, a `DataView`, or the buffer of one. */
export type Memory = ArrayBufferView | ArrayBuffer;

export function isMemory(value: unknown): value is Memory {
  return ArrayBuffer.isView(value) || value instanceof ArrayBuffer;
}

export const bufferOf = (memory: Memory): ArrayBufferLike => (ArrayBuffer.isView(memory) ? memory.buffer : memory);
const startOf = (memory: Memory): number => (ArrayBuffer.isView(memory) ? memory.byteOffset : 0);

/** The buffers in which two of these see the same byte. Small `Buffer`s share a pool without doing so. */
export function sharedBuffers(memories: Iterable<Memory>): Set<ArrayBufferLike> {
  const shared = new Set<ArrayBufferLike>();
  const ends = new Map<ArrayBufferLike, number>();
  for (const memory of [...new Set(memories)].sort((a, b) => startOf(a) - startOf(b))) {
    if (memory.byteLength === 0) continue;
    const buffer = bufferOf(memory);
    const end = ends.get(buffer) ?? 0;
    if (startOf(memory) < end) shared.add(buffer);
    ends.set(buffer, Math.max(end, startOf(memory) + memory.byteLength));
  }
  return shared;
}

/** The offset and the number of items, which a view's constructor takes after the buffer. */
export function extentOf(view: ArrayBufferView): [offset: number, length: number] {
  return [view.byteOffset, view.byteLength / ((view as Uint8Array).BYTES_PER_ELEMENT ?? 1)];
}
