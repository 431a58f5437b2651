// Warnings for files that belong to a table, and are read without its log.
import { isColumnFolder } from "../../column-folders.js";
import type { IoContext } from "../../context.js";
import { inputSystemOf } from "../../file-systems/registry.js";
import { isHidden, nameOf } from "../../listing/glob.js";
import { type InputFile, labeller } from "../../listing/list-inputs.js";
import { inParallel, REQUESTS_AT_ONCE } from "../../network/in-parallel.js";
import { MARKS, tableKindOf } from "./kinds.js";

const QUIETLY = "Pass { ignoreTableLog: true } to read the files as they are, with no warning.";

/** The folders above the files that could be tables, each with the files below it. A table hides no data of its own. */
async function foldersAbove(files: readonly InputFile[], io: IoContext): Promise<Map<string, InputFile[]>> {
  const folders = new Map<string, InputFile[]>();
  for (const file of files) {
    const fs = await inputSystemOf(file.path, io);
    if (fs.isFlat) continue;
    for (let path = file.path, name = file.name; name !== "" && (!isHidden(name) || isColumnFolder(name)); ) {
      path = fs.parent(path);
      name = nameOf(fs, path);
      if (isColumnFolder(name)) continue;
      if (!folders.has(path)) folders.set(path, []);
      folders.get(path)?.push(file);
    }
  }
  return folders;
}

async function doubtAt(path: string, files: readonly InputFile[], io: IoContext): Promise<string | undefined> {
  const fs = await inputSystemOf(path, io);
  const data = fs.join(path, "data");
  const marks = MARKS.filter(([kind]) => kind !== "Iceberg" || files.some((file) => file.path.startsWith(data)));
  const entries = await Promise.all(marks.map(([, mark]) => fs.status(fs.join(path, mark))));
  const kind = await tableKindOf(
    entries.filter((entry) => entry !== undefined),
    fs,
  );
  if (!kind) return undefined;
  const labelOf = labeller(files[0].label, io);
  const label = labelOf(path) || ".";
  if (kind === "Delta") return (await import("../delta/table.js")).doubtAbout({ fs, path, label, labelOf }, files, io);
  return `${label} is ${kind === "Hudi" ? "a" : "an"} ${kind} table, whose log rddjs does not read, so its files may hold dead rows: deleted ones, and old versions of others. Export its live rows with a tool that knows ${kind}.`;
}

export async function warnOfDeadRows(files: readonly InputFile[], io: IoContext): Promise<void> {
  await inParallel(await foldersAbove(files, io), REQUESTS_AT_ONCE, async ([path, below]) => {
    // A job may have no right to look above its input.
    const doubt = await doubtAt(path, below, io).catch(() => undefined);
    if (doubt) io.warn(`table ${path}`, `${doubt} ${QUIETLY}`);
  });
}
