import { Chalk } from "chalk";
import { formatSite, type Site } from "../../messages/errors.js";
import type { FailureInfo, RunEvent } from "../../scheduler/events.js";
import { Secrets } from "../../settings/secrets.js";
import type { Settings } from "../../settings/settings.js";
import { renderError } from "../error-report.js";
import { sourceLine } from "../source-lines.js";
import type { Ending, Watcher } from "../watcher.js";
import type { Entry, PageEvent, TaskProgress } from "./entries.js";
import { InputTracker } from "./inputs.js";

const LONGEST_SOURCE = 200;

/** All that the page knows of a run, in order. It only grows, so a live page asks for what it lacks. */
export class Journal implements Watcher {
  readonly entries: Entry[] = [];
  /** The latest word of each running task. It is no entry, or a long run would pile them up. */
  readonly progress = new Map<string, TaskProgress>();
  readonly #secrets = new Secrets();
  readonly #inputs = new InputTracker((event) => this.#add(event));
  readonly #shownSettings = new Map<string, string>();
  readonly #quoted = new Set<string>();
  #settings: Settings = {};

  readonly listen = (event: RunEvent, time: number): void => {
    if (event.type === "taskProgress") this.progress.set(`${event.stageId} ${event.partition}`, event);
    else this.#add(this.#prepare(event), time);
    if (event.type === "taskEnd" || event.type === "taskFail")
      this.progress.delete(`${event.stageId} ${event.partition}`);
    if (event.type === "stageEnd")
      for (const [key, { stageId }] of this.progress) if (stageId === event.stageId) this.progress.delete(key);
  };

  end({ status, failure }: Ending): void {
    const error = failure && this.#secrets.scrub(renderError(failure.error, new Chalk({ level: 0 })));
    this.#add({ type: "runEnd", status, error });
  }

  #add(event: PageEvent, time = performance.now()): void {
    this.entries.push([Math.round(time * 10) / 10, event]);
  }

  /** Takes out what the page must not hold, and first adds what it needs to make sense of the event. */
  #prepare(event: RunEvent): RunEvent {
    switch (event.type) {
      case "contextStart":
        this.#noteSettings({ "spark.app.name": event.app, "spark.master": event.master, ...event.settings });
        return { ...event, master: this.#secrets.scrub(event.master), settings: {} };
      case "jobStart":
        this.#noteSettings(event.settings);
        for (const stage of event.stages) for (const { site } of [stage, ...stage.operators]) this.#quote(site);
        return { ...event, settings: {} };
      case "stageStart":
        this.#inputs.note(event.tasks, this.#settings);
        return { ...event, tasks: event.tasks.map((task) => ({ ...task, files: undefined })) };
      case "taskEnd":
        return { ...event, metrics: { ...event.metrics, ms: Math.round(event.metrics.ms) } };
      case "taskFail":
      case "jobEnd":
        return event.failure ? { ...event, failure: this.#prepareFailure(event.failure) } : event;
      case "warning":
        return { ...event, message: this.#secrets.scrub(event.message) };
      default:
        return event;
    }
  }

  #prepareFailure({ message, site }: FailureInfo): FailureInfo {
    this.#quote(site);
    return { message: this.#secrets.scrub(message), site };
  }

  #noteSettings(settings: Settings): void {
    this.#settings = settings;
    for (const [key, value] of this.#secrets.hideIn(settings)) {
      if (this.#shownSettings.get(key) !== value) this.#add({ type: "setting", key, value });
      this.#shownSettings.set(key, value);
    }
  }

  #quote(site: Site | undefined): void {
    const place = formatSite(site);
    if (!site || this.#quoted.has(place)) return;
    this.#quoted.add(place);
    const text = sourceLine(site)?.trim();
    if (text) this.#add({ type: "source", place, text: this.#secrets.scrub(text).slice(0, LONGEST_SOURCE) });
  }
}
