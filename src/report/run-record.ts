import { formatSite } from "../messages/errors.js";
import type { FailureInfo, JobGroup, RunEvent, StageInfo, Status, TaskInfo } from "../scheduler/events.js";
import { Profile } from "./profile.js";

/** Raised when a field of the report changes its meaning or goes. New fields do not raise it. */
const REPORT_VERSION = 1;

export interface TaskRecord extends Omit<TaskInfo, "split" | "files"> {
  attempts: number;
  worker?: string;
  ms: number;
  split?: { path: string; start: number; length: number };
  /** Why its file is one split whatever its size. */
  unsplittable?: string;
  recordsIn: number;
  recordsOut: number;
  shuffleReadBytes: number;
  shuffleWriteBytes: number;
  spilledBytes: number;
  cacheHits?: number;
  counters?: Record<string, number>;
  /** Set unless it succeeded. */
  status?: "unfinished" | "failed";
  /** Why each failed attempt failed. */
  errors?: string[];
}

export interface StageRecord {
  readonly id: number;
  readonly operation: string;
  readonly site: string;
  /** The operations that ran in it, in order. */
  readonly operators: string[];
  readonly parents: number[];
  status: Status | "running";
  ms: number;
  readonly tasks: TaskRecord[];
}

export interface JobRecord extends JobGroup {
  readonly id: number;
  readonly action: string;
  readonly site: string;
  status: Status | "running";
  ms: number;
  error?: string;
  readonly stages: StageRecord[];
  /** The stages whose shuffle an earlier job had written. */
  readonly skippedStages: number[];
}

/** What `--report` writes. */
export interface RunRecord {
  readonly version: number;
  app?: string;
  master?: string;
  readonly jobs: JobRecord[];
  readonly warnings: string[];
}

interface OpenStage {
  readonly record: StageRecord;
  readonly tasks: Map<number, TaskRecord>;
  started: number;
}

export const sumOf = (tasks: readonly TaskRecord[], figure: (task: TaskRecord) => number): number =>
  tasks.reduce((total, task) => total + figure(task), 0);

const describeFailure = ({ message, site }: FailureInfo): string =>
  site ? `${message} (${formatSite(site)})` : message;

/** An operation that shuffles has its first half at the end of the stage before. */
function operatorsOf({ operators, operation }: StageInfo): string[] {
  return [...operators.map((operator) => operator.operation), operation];
}

/** Builds the record of a run from the scheduler's events. */
export class RunRecorder {
  readonly record: RunRecord = { version: REPORT_VERSION, app: undefined, master: undefined, jobs: [], warnings: [] };
  /** The lineage of each stage, by its id. */
  readonly plans = new Map<number, StageInfo>();
  readonly profile = new Profile();
  /** How many tasks run at once. */
  parallelism = 1;
  readonly #jobs = new Map<number, { record: JobRecord; started: number }>();
  readonly #stages = new Map<number, OpenStage>();

  readonly listen = (event: RunEvent, time: number): void => {
    switch (event.type) {
      case "contextStart":
        this.record.app ??= event.app;
        this.record.master ??= event.master;
        this.parallelism = event.parallelism;
        break;
      case "parallelism":
        this.parallelism = event.parallelism;
        break;
      case "jobStart": {
        const skippedStages = event.stages.filter(({ isSkipped }) => isSkipped).map(({ id }) => id);
        const record: JobRecord = {
          id: event.jobId,
          action: event.action,
          site: formatSite(event.site),
          group: event.group,
          description: event.description,
          status: "running",
          ms: 0,
          stages: [],
          skippedStages,
        };
        this.record.jobs.push(record);
        this.#jobs.set(event.jobId, { record, started: time });
        break;
      }
      case "jobEnd": {
        const job = this.#jobs.get(event.jobId);
        const error = event.failure && describeFailure(event.failure);
        if (job) Object.assign(job.record, { status: event.status, ms: Math.round(time - job.started), error });
        break;
      }
      case "stageStart":
        this.#startStage(event, time);
        break;
      case "stageEnd": {
        const stage = this.#stages.get(event.stageId);
        if (stage)
          Object.assign(stage.record, { status: event.status, ms: stage.record.ms + Math.round(time - stage.started) });
        break;
      }
      case "taskStart":
      case "taskEnd":
      case "taskFail":
        this.#updateTask(event);
        break;
      case "times":
        this.profile.hear(event);
        break;
      case "warning":
        this.record.warnings.push(event.message);
    }
  };

  #startStage({ jobId, stage: info, tasks }: Extract<RunEvent, { type: "stageStart" }>, time: number): void {
    let stage = this.#stages.get(info.id);
    if (!stage) {
      const { id, operation, site, parents } = info;
      const record: StageRecord = {
        id,
        operation,
        site: formatSite(site),
        operators: operatorsOf(info),
        parents,
        status: "running",
        ms: 0,
        tasks: [],
      };
      stage = { record, tasks: new Map(), started: time };
      this.#stages.set(id, stage);
      this.plans.set(id, info);
      this.#jobs.get(jobId)?.record.stages.push(record);
    }
    stage.started = time;
    for (const { partition, split, splitCount, slice, preferredLocations, output } of tasks) {
      if (stage.tasks.has(partition)) continue;
      // No spread, whose result takes several times the memory.
      const record: TaskRecord = {
        partition,
        attempts: 0,
        worker: undefined,
        ms: 0,
        split: split && { path: split.path, start: split.start, length: split.length },
        unsplittable: split?.unsplittable,
        recordsIn: 0,
        recordsOut: 0,
        shuffleReadBytes: 0,
        shuffleWriteBytes: 0,
        spilledBytes: 0,
        splitCount,
        slice,
        preferredLocations,
        output,
        status: "unfinished",
      };
      stage.tasks.set(partition, record);
      stage.record.tasks.push(record);
    }
  }

  #updateTask(event: Extract<RunEvent, { type: "taskStart" | "taskEnd" | "taskFail" }>): void {
    const task = this.#stages.get(event.stageId)?.tasks.get(event.partition);
    if (!task) return;
    task.worker = event.worker;
    if (event.type === "taskStart") task.attempts++;
    else if (event.type === "taskFail")
      Object.assign(task, { status: "failed", errors: [...(task.errors ?? []), describeFailure(event.failure)] });
    else
      Object.assign(task, event.metrics, {
        ms: Math.round(event.metrics.ms),
        cacheHits: event.metrics.cacheHits || undefined,
        status: undefined,
      });
  }
}
