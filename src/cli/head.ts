import type { ReaderName } from "../io/formats/registry.js";
import { previewInput } from "../io/preview/preview.js";
import { escapeInQuotes } from "../messages/printing.js";
import { renderHead } from "../report/head-report.js";
import { printPainted, widthOf } from "../report/terminal.js";
import { toJson } from "../values/text.js";
import { ExitStatus, exit } from "./exit.js";
import { exitWhenOutputCloses, ioFor, readerOptions, wholeOption } from "./reading.js";
import { loadSettings, type SettingOptions } from "./settings.js";

export interface HeadOptions extends SettingOptions {
  readonly records: string;
  readonly as?: ReaderName;
  readonly option?: string[];
  readonly format: "table" | "json";
}

export async function head(path: string, options: HeadOptions): Promise<void> {
  const count = wholeOption("-n", options.records, 0);
  const { defaults, overrides } = await loadSettings(options);
  const io = ioFor({ ...defaults, ...overrides });
  const preview = await previewInput(path, options.as, readerOptions(options.option), count, io);
  const { stdout } = process;
  exitWhenOutputCloses();
  if (options.format === "table")
    printPainted(stdout, (paint) => renderHead(path, preview, count, widthOf(stdout), paint));
  else {
    if (preview.encoding?.source === "guess")
      io.warn(
        "guess",
        `It is not UTF-8, and is read as ${preview.encoding.name}. Say so, or otherwise, with --option encoding=NAME.`,
      );
    const asJson = (value: unknown): void => {
      if (typeof value === "number" && !Number.isFinite(value))
        io.warn("null", `JSON has no ${value}, which is shown as null.`);
    };
    const lines = preview.records
      .slice(0, count)
      .map((record) => toJson(record, 0, { path: [], asText() {}, asJson }) ?? "null");
    stdout.write(lines.length > 0 ? `[\n  ${escapeInQuotes(lines.join(",\n  "))}\n]\n` : "[]\n");
  }
  // A connection or a pipe that was left in mid-read would keep the process alive.
  await exit(ExitStatus.Done);
}
