// A lock for a store that has none: a small object, which its holder keeps rewriting to show that it is alive.
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../messages/errors.js";
import type { FileSystem } from "../file-systems/file-system.js";
import { isAbandoned } from "../leftovers.js";

export interface Note {
  readonly text: string;
  /** Differs for each text. */
  readonly tag: string;
}

export interface ClaimStore extends Pick<FileSystem, "delete"> {
  /** For how many milliseconds a claim outlasts the last sign of its holder. */
  readonly lease: number;
  readNote(path: string): Promise<Note | undefined>;
  /** Writes only over the note with this tag, or without one, only where there is none. Gives the new tag if it did. */
  swapNote(path: string, text: string, tag: string | undefined): Promise<string | undefined>;
}

const RENEWALS_A_LEASE = 6;
const POLL_MS = 250;

export class Claim {
  #tag: string | undefined;
  #writes = 0;
  #writtenAt = 0;
  #renewal: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  /** `owner` is from `newOwnedName`. */
  constructor(
    readonly store: ClaimStore,
    readonly path: string,
    readonly owner: string,
  ) {}

  /** Waits until the claim is free, or its holder has died. Only this process's clock is used. */
  async take(): Promise<void> {
    let seen = { text: "", at: performance.now() };
    for (;;) {
      const note = await this.store.readNote(this.path);
      if (note && note.text !== seen.text) seen = { text: note.text, at: performance.now() };
      const isFree = !note || isAbandoned(ownerOf(note)) || performance.now() - seen.at > this.store.lease;
      if (isFree && (await this.#write(note?.tag))) break;
      await sleep(POLL_MS);
    }
    // `confirm` meets a failure again.
    this.#timer = setInterval(() => this.#renew().catch(() => {}), this.store.lease / RENEWALS_A_LEASE).unref();
  }

  /** Comes before each change. It throws if this process stalled for so long that another took over. */
  async confirm(): Promise<void> {
    if (performance.now() - this.#writtenAt > (2 * this.store.lease) / RENEWALS_A_LEASE) await this.#renew();
    if (this.#tag === undefined) throw new InputError(`Another job took over ${this.path} while this one was stalled`);
  }

  /** Never throws: a claim that stays runs out. */
  async release(): Promise<void> {
    clearInterval(this.#timer);
    try {
      await this.#renewal;
      await this.confirm();
      await this.store.delete(this.path);
    } catch {
      // See above.
    }
  }

  #renew(): Promise<void> {
    const renew = async (): Promise<void> => {
      if (this.#tag !== undefined) await this.#write(this.#tag);
    };
    this.#renewal ??= renew().finally(() => (this.#renewal = undefined));
    return this.#renewal;
  }

  async #write(over: string | undefined): Promise<boolean> {
    const started = performance.now();
    let tag = await this.store.swapNote(this.path, `${this.owner} ${++this.#writes}`, over);
    if (tag === undefined) {
      // A try whose reply was lost may have done it.
      const note = await this.store.readNote(this.path);
      if (note && ownerOf(note) === this.owner) tag = note.tag;
    }
    this.#tag = tag;
    this.#writtenAt = started;
    return tag !== undefined;
  }
}

const ownerOf = ({ text }: Note): string => text.split(" ")[0];
