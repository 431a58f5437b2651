import type { Chunk } from "../../flow/chunks.js";
import type { Stream } from "../../flow/streams.js";
import { finishing } from "../../flow/streams.js";
import { loadReader } from "../../io/formats/registry.js";
import type { Shortcuts } from "../../io/formats/shortcuts.js";
import type { FileSplit } from "../../io/listing/splits.js";
import { Dial } from "../../plan/gauge.js";
import type { Source, Work } from "../../plan/plan.js";
import { Feed } from "../feed.js";
import { shortcutsFor } from "../loop/tiers.js";
import type { Task } from "../task.js";

export async function readFiles(
  { format, options: plain, splits, classes, isSurvey }: Source & { kind: "files" },
  works: readonly Work[],
  task: Task,
): Promise<Feed> {
  const reader = await loadReader(format);
  const options = classes === undefined ? plain : { ...plain, classes: task.value(classes) };
  const size = splits.reduce((total, { length }) => total + length, 0);
  let done = task.gauge[Dial.ExpectedBytes];
  task.gauge[Dial.ExpectedBytes] += size;
  const begin = (split: FileSplit): Shortcuts | undefined => {
    task.inputShift = done - split.start;
    done += split.length;
    return reader.takesShortcuts ? shortcutsFor(isSurvey ? [] : works, task, split.length) : undefined;
  };
  if (isSurvey) {
    const findings = [];
    for (const split of splits) {
      const shortcuts = begin(split);
      findings.push(await reader.survey?.of(split, options, task.io, shortcuts));
      shortcuts?.close();
    }
    return new Feed(task, [findings]);
  }
  async function read(split: FileSplit): Promise<Stream<Chunk>> {
    const shortcuts = begin(split);
    const stream = await reader.read(split, options, task.io, shortcuts);
    return shortcuts ? finishing(stream, () => shortcuts.close()) : stream;
  }
  async function* chunks(): AsyncIterable<Chunk> {
    for (const split of splits) yield* await read(split);
  }
  return new Feed(task, task.closing(splits.length === 1 ? await read(splits[0]) : chunks()), {
    countsInput: true,
    size,
  });
}
