import type { TokenRange, TokenSplit } from "./types.js";

/** A token of the ring, and the nodes that hold the range that ends at it. */
export interface RingToken {
  readonly token: bigint;
  readonly hosts: readonly string[];
}

/** The lowest and highest token of a partitioner. */
export type TokenBounds = readonly [bigint, bigint];

interface Piece {
  readonly after: bigint;
  readonly upTo: bigint;
  readonly hosts: readonly string[];
}

/** Covers every token once, in at least `count` splits of about the same share of the ring. */
export function splitRing(ring: readonly RingToken[], [lowest, highest]: TokenBounds, count: number): TokenSplit[] {
  const sorted = ring.toSorted((a, b) => (a.token < b.token ? -1 : 1));
  const share = (highest - lowest + BigInt(count) - 1n) / BigInt(count);
  // The range that wraps around the ring is cut in two.
  const pieces = [...sorted, { token: highest, hosts: sorted[0]?.hosts ?? [] }].map(({ token, hosts }, index) => ({
    after: sorted[index - 1]?.token ?? lowest,
    upTo: token,
    hosts,
  }));
  const byOwner = new Map<string | undefined, Piece[]>(pieces.map(({ hosts }) => [hosts[0], []]));
  for (const piece of pieces) byOwner.get(piece.hosts[0])?.push(piece);
  const open = ({ after, upTo }: Piece): TokenRange => ({
    after: after === lowest ? undefined : after,
    upTo: upTo === highest ? undefined : upTo,
  });
  return [...byOwner.values()].flatMap((owned) =>
    deal(owned, share).map((group) => ({
      ranges: group.map(open),
      hosts: group[0].hosts.filter((host) => group.every(({ hosts }) => hosts.includes(host))),
    })),
  );
}

/** Fills one group after another with `share` tokens, cutting a piece where a group is full. */
function deal(pieces: readonly Piece[], share: bigint): Piece[][] {
  const groups: Piece[][] = [];
  let room = 0n;
  for (const piece of pieces) {
    for (let { after } = piece; after < piece.upTo; ) {
      if (room === 0n) {
        groups.push([]);
        room = share;
      }
      const upTo = piece.upTo - after > room ? after + room : piece.upTo;
      groups[groups.length - 1].push({ after, upTo, hosts: piece.hosts });
      room -= upTo - after;
      after = upTo;
    }
  }
  return groups;
}
