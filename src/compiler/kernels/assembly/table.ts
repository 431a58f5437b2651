// An open-addressed table of byte strings. A slot is a key's hash and the address of its cell, which is 0 in a free
// slot. A cell is a short key itself, or else a view of the key. It lies in the key's entry, so that a hit reads no more
// of memory than the slot and that entry.
import { copy, same } from "./text";

const SLOT: u32 = 8;
const LONGEST_SHORT: u32 = 16;
/** The low bits of a hash are the key's length, if it is short. */
const LENGTH_BITS: u32 = 31;
const GOLDEN: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
const SCRAMBLE: u64 = (u64(0xd6e8feb8) << 32) | 0x6659fd93;
const LARGEST_BATCH = 256;
const hashes = u32(memory.data(4 * LARGEST_BATCH, 16));
/** The indexes of the keys that `lookUpAll` did not find. */
const misses = u32(memory.data(4 * LARGEST_BATCH, 16));
/** 16 bytes of ones, then 16 of zeros. */
const MASKS = u32(memory.data<i64>([-1, -1, 0, 0], 16));
/** Takes loads that are made only to bring their memory near. */
const touched = u32(memory.data(4, 4));

function stir(hash: u64, first: u64, second: u64): u64 {
  const mixed = (hash ^ first) * SCRAMBLE + rotl<u64>(second * GOLDEN, 29);
  return (mixed ^ (mixed >> 32)) * GOLDEN;
}

function hashOfLong(start: u32, end: u32): u32 {
  let hash = u64(end - start);
  for (let at = start; at + 16 < end; at += 16)
    hash = rotl<u64>(inline.always(stir(hash, load<u64>(at), load<u64>(at, 8))), 32);
  return u32(inline.always(stir(hash, load<u64>(end - 16), load<u64>(end - 8))) >> 32) | LENGTH_BITS;
}

function hashOf(start: u32, end: u32): u32 {
  const length = end - start;
  if (length > LONGEST_SHORT) return hashOfLong(start, end);
  const mask = MASKS + 16 - length;
  const hash = inline.always(stir(0, load<u64>(start) & load<u64>(mask), load<u64>(start, 8) & load<u64>(mask, 8)));
  return (u32(hash >> 32) & ~LENGTH_BITS) | length;
}

/** The cell must be that of a key with the same hash. */
function holds(cell: u32, start: u32, end: u32): bool {
  const length = end - start;
  if (length > LONGEST_SHORT)
    return load<u32>(cell, 4) - load<u32>(cell) === length && same(load<u32>(cell), start, length);
  return !v128.any_true(v128.and(v128.xor(v128.load(cell), v128.load(start)), v128.load(MASKS + 16 - length)));
}

function homeOf(slots: u32, bits: u32, hash: u32): u32 {
  return slots + (hash >> (32 - bits)) * SLOT;
}

function nextOf(slots: u32, bits: u32, slot: u32): u32 {
  return slots + ((slot - slots + SLOT) & ((SLOT << bits) - 1));
}

export function clear(slots: u32, bits: u32): void {
  for (let slot = slots; slot < slots + (SLOT << bits); slot += SLOT) store<u64>(slot, 0);
}

/** The key's slot, or else the free one at which the search ends. */
function slotOf(slots: u32, bits: u32, hash: u32, start: u32, end: u32): u32 {
  let slot = inline.always(homeOf(slots, bits, hash));
  for (let cell = load<u32>(slot, 4); cell !== 0; cell = load<u32>(slot, 4)) {
    if (load<u32>(slot) === hash && inline.always(holds(cell, start, end))) break;
    slot = inline.always(nextOf(slots, bits, slot));
  }
  return slot;
}

export function lookUp(slots: u32, bits: u32, start: u32, end: u32): i32 {
  const hash = inline.always(hashOf(start, end));
  const slot = inline.always(slotOf(slots, bits, hash, start, end));
  if (load<u32>(slot, 4) !== 0) return load<u32>(slot, 4);
  store<u32>(slot, hash);
  return ~slot;
}

export function claim(slot: u32, cell: u32, start: u32, end: u32): void {
  store<u32>(slot, cell, 4);
  if (end - start <= LONGEST_SHORT) inline.always(copy(cell, start, end));
  else store<u64>(cell, u64(start) | (u64(end) << 32));
}

/** The words of a table's description, as `../kernels.ts` has them. */
const NEXT_ENTRY = 0;
const NEXT_TAIL = 4;
const WIDTH = 8;
const CELL_OFFSET = 12;
const KEY_WIDTH = 16;
const TEXTS = 20;

export function insert(table: u32, slot: u32, entry: u32, tail: u32, start: u32, end: u32): u32 {
  const cell = entry + load<u32>(table, CELL_OFFSET);
  const keyWidth = load<u32>(table, KEY_WIDTH);
  const hasTexts = load<i32>(table, TEXTS) >= 0;
  let kept = cell;
  store<u32>(slot, cell, 4);
  if (end - start > LONGEST_SHORT) {
    kept = hasTexts ? tail : entry;
    if (hasTexts) tail += end - start;
    store<u64>(cell, u64(kept) | (u64(copy(kept, start, end)) << 32));
  } else if (hasTexts) v128.store(cell, v128.load(start));
  else copy(cell, start, end);
  if (keyWidth === 0) store<u64>(entry, u64(kept) | (u64(kept + end - start) << 32));
  else if (hasTexts) {
    copy(entry, start, start + keyWidth);
    for (let text = table + TEXTS; load<i32>(text) >= 0; text += 4) {
      const view = entry + load<u32>(text);
      store<u64>(view, load<u64>(view) + (u64(kept) | (u64(kept) << 32)));
    }
  }
  return tail;
}

export function insertAll(table: u32, slots: u32, bits: u32, items: u32, stride: u32, count: u32): void {
  let entry = load<u32>(table, NEXT_ENTRY);
  let tail = load<u32>(table, NEXT_TAIL);
  const cellOffset = load<u32>(table, CELL_OFFSET);
  for (let miss = misses; miss < misses + 4 * count; miss += 4) {
    const item = items + load<u32>(miss) * stride;
    const hash = load<u32>(hashes + 4 * load<u32>(miss));
    const start = load<u32>(item);
    const end = load<u32>(item, 4);
    const slot = inline.always(slotOf(slots, bits, hash, start, end));
    // An earlier item may have added it.
    if (load<u32>(slot, 4) !== 0) store<u32>(item, load<u32>(slot, 4), 8);
    else {
      store<u32>(slot, hash);
      tail = inline.always(insert(table, slot, entry, tail, start, end));
      store<i32>(item, ~entry + cellOffset, 8);
      entry += load<u32>(table, WIDTH);
    }
  }
  store<u32>(table, entry, NEXT_ENTRY);
  store<u32>(table, tail, NEXT_TAIL);
}

/** Each pass is over all of the keys, so that their cache misses overlap. */
export function lookUpAll(table: u32, slots: u32, bits: u32, items: u32, stride: u32, count: u32): u32 {
  const itemsEnd = items + count * stride;
  const end = hashes + 4 * count;
  for (let item = items, at = hashes; at < end; item += stride, at += 4)
    store<u32>(at, inline.always(hashOf(load<u32>(item), load<u32>(item, 4))));
  let sum = 0;
  for (let at = hashes; at < end; at += 4) sum += load<u32>(inline.always(homeOf(slots, bits, load<u32>(at))));
  for (let item = items, at = hashes; at < end; item += stride, at += 4) {
    const hash = load<u32>(at);
    let slot = inline.always(homeOf(slots, bits, hash));
    while (load<u32>(slot) !== hash && load<u32>(slot, 4) !== 0) slot = inline.always(nextOf(slots, bits, slot));
    store<u32>(item, load<u32>(slot, 4), 8);
  }
  for (let item = items; item < itemsEnd; item += stride) sum += load<u32>(load<u32>(item, 8));
  let missed: u32 = 0;
  let missedBytes: u32 = 0;
  for (let item = items, index = 0; item < itemsEnd; item += stride, index++) {
    const cell = load<u32>(item, 8);
    const isMissing = u32(!inline.always(holds(cell, load<u32>(item), load<u32>(item, 4)))) | u32(cell === 0);
    store<u32>(item, cell & (isMissing - 1), 8);
    store<u32>(misses + 4 * missed, index);
    missed += isMissing;
    missedBytes += (load<u32>(item, 4) - load<u32>(item)) & -isMissing;
  }
  store<u32>(touched, sum);
  store<u32>(table, missedBytes, NEXT_TAIL);
  return missed;
}

export function rehash(from: u32, fromBits: u32, to: u32, bits: u32): void {
  for (let old = from; old < from + (SLOT << fromBits); old += SLOT) {
    if (load<u32>(old, 4) === 0) continue;
    let slot = inline.always(homeOf(to, bits, load<u32>(old)));
    while (load<u32>(slot, 4) !== 0) slot = inline.always(nextOf(to, bits, slot));
    store<u64>(slot, load<u64>(old));
  }
}
