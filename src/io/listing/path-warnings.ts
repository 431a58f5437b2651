// Paths that keep their meaning from Hadoop and Spark, though a user may have meant another.
import nodePath from "node:path";
import type { IoContext } from "../context.js";
import type { ReadableFileSystem } from "../file-systems/file-system.js";

export function warnOfTilde(path: string, fs: ReadableFileSystem, io: IoContext): void {
  if (path !== "~" && !path.startsWith("~/") && !path.startsWith(`~${nodePath.sep}`)) return;
  io.warn(
    `tilde ${path}`,
    `${path} stands for ${fs.qualify(path)}: only a shell takes ~ for the home folder. Build the path from os.homedir(), or write ./~ for a folder of that name.`,
  );
}

export function warnOfDash(output: string, io: IoContext): void {
  if (output === "-")
    io.warn(
      "dash",
      "A save to - makes a folder of that name, and prints nothing. Print what collect() gives, or write ./- for the folder.",
    );
}

export function warnOfShallowStars(pattern: string, missed: string, io: IoContext): void {
  io.warn(
    `stars ${pattern}`,
    `${pattern} leaves out ${missed}: ** is one level, as in Hadoop. Name the levels, as in {*,*/*}, or read the folder with { recursive: true }.`,
  );
}

export function warnOfChdir(path: string, madeIn: string, io: IoContext): void {
  io.warn(
    `chdir ${path} ${io.cwd}`,
    `${path} is looked up in ${io.cwd}, the working folder at its first action, and not in ${madeIn}, where its RDD was made. Give an absolute path.`,
  );
}
