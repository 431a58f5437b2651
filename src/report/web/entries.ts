// What the page is told: the scheduler's events without secrets, and what only the driver can look up. Plain data.
import type { RunEvent } from "../../scheduler/events.js";
import type { Ending } from "../watcher.js";

export interface InputSplit {
  readonly partition: number;
  readonly start: number;
  readonly length: number;
}

/** A file as one reader cut it. */
export interface InputFile {
  readonly id: number;
  readonly path: string;
  readonly length: number;
  readonly unsplittable?: string;
}

/** Where the lines of a split start: all of them, or only the first. */
export interface LineStarts {
  readonly splitStart: number;
  readonly offsets: number[];
  readonly isComplete: boolean;
}

export type PageEvent =
  | RunEvent
  | { type: "setting"; key: string; value: string }
  | { type: "source"; place: string; text: string }
  | { type: "input"; file: InputFile; splits: InputSplit[] }
  | { type: "lines"; fileId: number; lines: LineStarts }
  | { type: "runEnd"; status: Ending["status"]; error?: string };

export type TaskProgress = Extract<RunEvent, { type: "taskProgress" }>;

export type Entry = readonly [time: number, event: PageEvent];

/** What the page starts with, and what each of a live page's requests gets. */
export interface Batch {
  readonly entries: readonly Entry[];
  /** Set while a process serves the page: which run it is, its clock, its tasks, and whether more entries are waiting. */
  readonly live?: {
    readonly run: string;
    readonly now: number;
    readonly progress: TaskProgress[];
    readonly hasMore: boolean;
  };
}
