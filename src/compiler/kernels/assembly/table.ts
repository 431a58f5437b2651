// An open-addressed table from bytes to the address of an entry. A slot is 16 bytes: a head of 8, a tag of 4, and the
// entry, which is 0 in a free slot. A short key stands in the head and the tag, so that a hit is one cache miss. For a
// long one the head is its hash and its address.
import { same } from "./text";

const LONGEST_SHORT: u32 = 11;
const IS_LONG: u32 = 1 << 31;
const GOLDEN: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
const SCRAMBLE: u64 = (u64(0xd6e8feb8) << 32) | 0x6659fd93;
const LARGEST_BATCH = 256;
const RECENT_BITS = 14;
/** A key that is not recent: its head, tag, item and hash. */
const DRAFT = 32;
const drafts = u32(memory.data(DRAFT * (LARGEST_BATCH + 1), 16));
/** Takes loads that are made only to bring their memory near. */
const touched = u32(memory.data(4, 4));

function firstBytes(at: u32, count: u32): u64 {
  return load<u64>(at) & select<u64>(u64(-1), (u64(1) << u64(8 * count)) - 1, count >= 8);
}

function stir(word: u64): u64 {
  return (word ^ (word >> 32)) * GOLDEN;
}

function hashOfLong(start: u32, end: u32): u64 {
  let hash = u64(end - start) * SCRAMBLE;
  for (let at = start; at + 8 < end; at += 8) hash = inline.always(stir(hash ^ load<u64>(at)));
  return inline.always(stir(hash ^ load<u64>(end - 8))) >> 32;
}

function headOf(start: u32, length: u32): u64 {
  return length > LONGEST_SHORT ? hashOfLong(start, start + length) : inline.always(firstBytes(start, length));
}

function tagOf(start: u32, length: u32): u32 {
  const rest = load<u32>(start, 8) & ((1 << (8 * select<u32>(length - 8, 0, length > 8))) - 1);
  return select<u32>(IS_LONG | length, rest | (length << 24), length > LONGEST_SHORT);
}

function hashOf(head: u64, tag: u32): u64 {
  return inline.always(stir(head + u64(tag) * SCRAMBLE));
}

/** The offset of the first slot to try. */
function homeOf(head: u64, tag: u32, bits: u32): u32 {
  return u32(inline.always(hashOf(head, tag)) >> u64(64 - bits)) << 4;
}

function probe(slots: u32, bits: u32, home: u32, head: u64, tag: u32, start: u32): i32 {
  let slot = slots + home;
  for (; load<u32>(slot, 12) !== 0; slot = slots + ((slot - slots + 16) & ((16 << bits) - 1))) {
    const entry = load<u32>(slot, 12);
    if (load<u32>(slot, 8) !== tag) continue;
    if (tag < IS_LONG) {
      if (load<u64>(slot) === head) return entry;
    } else if (load<u32>(slot) === u32(head) && same(load<u32>(slot, 4), start, tag ^ IS_LONG)) return entry;
  }
  return ~slot;
}

export function clear(slots: u32, size: u32): void {
  for (let slot = slots; slot < slots + size; slot += 16) store<u32>(slot, 0, 12);
}

export function lookUp(slots: u32, bits: u32, start: u32, end: u32): i32 {
  const head = inline.always(headOf(start, end - start));
  const tag = inline.always(tagOf(start, end - start));
  const found = inline.always(probe(slots, bits, inline.always(homeOf(head, tag, bits)), head, tag, start));
  if (found < 0) {
    store<u64>(~found, head);
    store<u32>(~found, tag, 8);
  }
  return found;
}

export function claim(slot: u32, key: u32, entry: u32): void {
  if (load<u32>(slot, 8) >= IS_LONG) store<u32>(slot, key, 4);
  store<u32>(slot, entry, 12);
}

/**
 * Common keys are spread over all pages of a large table, so the latest short ones are looked for first among `recent`,
 * which stays in the cache. Each pass is over all of the rest, so that their cache misses overlap.
 */
export function lookUpAll(slots: u32, bits: u32, recent: u32, items: u32, stride: u32, count: u32): void {
  let end = drafts;
  for (let item = items; count > 0; count--, item += stride) {
    const start = load<u32>(item);
    const length = load<u32>(item, 4) - start;
    const head = inline.always(headOf(start, length));
    const tag = inline.always(tagOf(start, length));
    const hash = u32(inline.always(hashOf(head, tag)) >> 32);
    const near = recent + ((hash >> (32 - RECENT_BITS)) << 4);
    const entry = select<u32>(load<u32>(near, 12), 0, ((load<u64>(near) ^ head) | u64(load<u32>(near, 8) ^ tag)) === 0);
    store<u32>(item, entry, 8);
    store<u64>(end, head);
    store<u32>(end, tag, 8);
    store<u32>(end, item, 12);
    store<u32>(end, hash, 16);
    end += select<u32>(DRAFT, 0, entry === 0);
  }
  let sum = 0;
  for (let draft = drafts; draft < end; draft += DRAFT)
    sum += load<u32>(slots + ((load<u32>(draft, 16) >> (32 - bits)) << 4), 12);
  for (let draft = drafts; draft < end; draft += DRAFT) {
    const tag = load<u32>(draft, 8);
    const item = load<u32>(draft, 12);
    const hash = load<u32>(draft, 16);
    const found = inline.always(probe(slots, bits, (hash >> (32 - bits)) << 4, load<u64>(draft), tag, load<u32>(item)));
    store<i32>(item, found, 8);
    if (found < 0) continue;
    sum += load<u32>(found);
    if (tag < IS_LONG)
      v128.store(recent + ((hash >> (32 - RECENT_BITS)) << 4), i32x4.replace_lane(v128.load(draft), 3, found));
  }
  store<u32>(touched, sum);
}

export function rehash(from: u32, fromBits: u32, to: u32, bits: u32): void {
  for (let slot = from; slot < from + (16 << fromBits); slot += 16) {
    if (load<u32>(slot, 12) === 0) continue;
    const tag = load<u32>(slot, 8);
    let offset = inline.always(homeOf(tag < IS_LONG ? load<u64>(slot) : u64(load<u32>(slot)), tag, bits));
    while (load<u32>(to + offset, 12) !== 0) offset = (offset + 16) & ((16 << bits) - 1);
    v128.store(to + offset, v128.load(slot));
  }
}
