import { formatSite, type Site } from "../messages/errors.js";
import { RunRecorder } from "../report/run-record.js";
import type { Batch, InputFile, InputSplit, LineStarts, PageEvent, TaskProgress } from "../report/web/entries.js";
import type { FailureInfo, OperatorInfo, RunEvent, StageInfo } from "../scheduler/events.js";

/** One attempt of a task. */
export interface Span {
  readonly stageId: number;
  readonly partition: number;
  readonly worker: string;
  readonly start: number;
  end?: number;
  hasFailed?: boolean;
}

export interface JobDetail {
  /** Parents first, the skipped ones too. */
  readonly stages: StageInfo[];
  readonly start: number;
  end?: number;
  readonly spans: Span[];
  /** Every failed attempt, and then the job's own failure if no task had it. */
  readonly failures: FailureInfo[];
}

export interface Input extends InputFile {
  readonly splits: InputSplit[];
  /** By the start of their split. */
  readonly lines: Map<number, LineStarts>;
}

type TaskEvent = Extract<RunEvent, { type: "taskStart" | "taskEnd" | "taskFail" }>;

/** What the page shows, built up from the journal's entries. */
export class Run {
  readonly recorder = new RunRecorder();
  readonly jobs = new Map<number, JobDetail>();
  readonly inputs: Input[] = [];
  readonly settings = new Map<string, string>();
  readonly cachedRdds = new Map<number, OperatorInfo>();
  /** The cached partitions of each RDD. */
  readonly blocks = new Map<number, Map<number, { memoryBytes: number; diskBytes: number }>>();
  ending: Extract<PageEvent, { type: "runEnd" }> | undefined;
  progress: readonly TaskProgress[] = [];
  isConnected = true;
  entryCount = 0;
  /** The driver's clock. */
  now = 0;
  readonly #sources = new Map<string, string>();
  readonly #jobOfStage = new Map<number, JobDetail>();
  readonly #openSpans = new Map<string, Span>();

  get status(): string {
    return this.ending?.status ?? (this.isConnected ? "running" : "disconnected");
  }

  get isBusy(): boolean {
    return this.status === "running" && this.#openSpans.size > 0;
  }

  sourceAt(site: Site | undefined): string | undefined {
    return this.#sources.get(formatSite(site));
  }

  take({ entries, live }: Batch): void {
    for (const [time, event] of entries) {
      this.recorder.listen(event as RunEvent, time);
      this.#hear(event, time);
    }
    this.entryCount += entries.length;
    if (live && !this.ending) this.now = live.now;
    this.progress = live?.progress ?? [];
  }

  #hear(event: PageEvent, time: number): void {
    switch (event.type) {
      case "jobStart":
        this.jobs.set(event.jobId, { stages: [...event.stages], start: time, spans: [], failures: [] });
        for (const { operators } of event.stages)
          for (const operator of operators) if (operator.isCached) this.cachedRdds.set(operator.rddId, operator);
        break;
      case "stageStart": {
        const job = this.jobs.get(event.jobId) as JobDetail;
        this.#jobOfStage.set(event.stage.id, job);
        // A stage behind a skipped one appears only if its output was lost.
        if (!job.stages.some(({ id }) => id === event.stage.id)) job.stages.unshift(event.stage);
        break;
      }
      case "taskStart":
      case "taskEnd":
      case "taskFail":
        this.#hearTask(event, time);
        break;
      case "jobEnd":
        this.#endJob(this.jobs.get(event.jobId) as JobDetail, event.failure, time);
        break;
      case "storage": {
        const blocks = this.blocks.get(event.rddId) ?? new Map();
        this.blocks.set(event.rddId, blocks.set(event.partition, event));
        if (event.memoryBytes + event.diskBytes === 0 && !event.isEmpty) blocks.delete(event.partition);
        break;
      }
      case "setting":
        this.settings.set(event.key, event.value);
        break;
      case "source":
        this.#sources.set(event.place, event.text);
        break;
      case "input":
        this.inputs[event.file.id] ??= { ...event.file, splits: [], lines: new Map() };
        for (const split of event.splits) this.inputs[event.file.id].splits.push(split);
        break;
      case "lines":
        this.inputs[event.fileId].lines.set(event.lines.splitStart, event.lines);
        break;
      case "runEnd":
        [this.ending, this.now] = [event, time];
    }
  }

  #hearTask(event: TaskEvent, time: number): void {
    const { stageId, partition, worker, attempt } = event;
    const job = this.#jobOfStage.get(stageId);
    const key = `${stageId} ${partition} ${attempt}`;
    if (event.type === "taskStart") {
      const span = { stageId, partition, worker, start: time };
      this.#openSpans.set(key, span);
      job?.spans.push(span);
      return;
    }
    Object.assign(this.#openSpans.get(key) ?? {}, { end: time, hasFailed: event.type === "taskFail" });
    this.#openSpans.delete(key);
    if (event.type === "taskFail") job?.failures.push(event.failure);
  }

  #endJob(job: JobDetail, failure: FailureInfo | undefined, time: number): void {
    job.end = time;
    if (failure && job.failures.length === 0) job.failures.push(failure);
    // Tasks that were cancelled report no end.
    for (const [key, span] of this.#openSpans) {
      if (this.#jobOfStage.get(span.stageId) !== job) continue;
      span.end = time;
      this.#openSpans.delete(key);
    }
  }
}
