// The entry point of `rdd`. Each command is imported when it is chosen.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Command } from "commander";
import { print } from "../messages/printing.js";
import { DIST_URL } from "../platform/dist.js";
import { ExitStatus, exit, printError } from "./exit.js";

// Requiring it skips Node's scan of CommonJS for its exports, which is most of the time that an import takes.
const commander: typeof import("commander") = createRequire(import.meta.url)("commander");
const { version } = JSON.parse(readFileSync(new URL("../package.json", DIST_URL), "utf8"));

const appended = (pair: string, pairs: string[] = []): string[] => [...pairs, pair];

function withSettings(command: Command): Command {
  return command
    .option("--master <url>", 'local, "local[4]", "local[*]", "local[4,3]", or a Spark cluster')
    .option("--conf <key=value>", "a setting; may be repeated", appended)
    .option("--config <file>", "a settings file (default: rdd.yaml, if there is one)");
}

function withWatchers(command: Command): Command {
  return command
    .option("--ui", "serve a live page on 127.0.0.1:4040, or the next free port")
    .option("--report <file>", "write the figures to a .json or .yaml file, or the page to an .html file")
    .option("--explain", "print each action's stages before it runs")
    .option("--profile", "print each callback's share of the time");
}

function withReader(command: Command, ...moreReaders: string[]): Command {
  const readers = ["text", "csv", "json", "parquet", "sequence", "object", "binaryRecords", ...moreReaders];
  return command
    .addOption(new commander.Option("--as <reader>", "how to read it (default: detected)").choices(readers))
    .option("--option <name=value>", "an option of that reader, such as encoding=gbk; may be repeated", appended);
}

const program = new commander.Command("rdd")
  .description("Apache Spark's RDD for TypeScript")
  .version(version)
  .showHelpAfterError("  fix: rdd --help lists the commands")
  .configureOutput({ writeErr: (text) => print(process.stderr, text) })
  .exitOverride();

withWatchers(withSettings(program.command("run").summary("run a job")))
  .description("Runs a TypeScript job. Options stand before or after it, and -- ends them.")
  .argument("<job>", "a TypeScript or JavaScript file")
  .argument("[args...]", "the job's process.argv.slice(2)")
  .option("--memory <size>", "the budget for records, such as 512m; past it they spill")
  .option("--deploy-mode <mode>", "where the driver runs: client (here, the default) or cluster")
  .option("--watch", "run it again whenever one of its files changes")
  .option("--overwrite", "let every save replace its old output")
  .option("--quiet", "print no partition report and no progress")
  .showHelpAfterError("  fix: see rdd run --help; put -- before options that are meant for the job")
  .action(async (job, args, options) => (await import("./run.js")).run(job, args, options));

withReader(
  withSettings(program.command("head").summary("show the first records of an input")),
  "wholeText",
  "binaryFiles",
)
  .description("Shows the first records of an input or an output folder, what it is, and the code that reads it.")
  .argument("<path>", "a file, folder, glob, comma list or address, or - for stdin")
  .option("-n, --records <n>", "how many records to show", "10")
  .addOption(new commander.Option("--format <format>", "how to print them").choices(["table", "json"]).default("table"))
  .showHelpAfterError("  fix: see rdd head --help")
  .action(async (path, options) => (await import("./head.js")).head(path, options));

withReader(withSettings(program.command("splits").summary("explain the partitions of an input")))
  .description("Shows how a file, folder or glob is cut into partitions, and which lines each one owns.")
  .argument("[path]", "a file, folder, glob or comma list")
  .option("--min <n>", "minPartitions, or with --list the number of slices")
  .option("--list <items>", "plan a collection instead, such as 1,2,3,4,5")
  .option("--lines <n>", "how many lines to show of each split", "5")
  .option("--block-size <size>", "the block size, such as 128m (default: the file system's)")
  .addOption(
    new commander.Option("--format <format>", "how to print the plan")
      .choices(["table", "json", "yaml"])
      .default("table"),
  )
  .showHelpAfterError("  fix: see rdd splits --help")
  .action(async (path, options) => (await import("./splits.js")).splits(path, options));

program
  .command("check")
  .summary("run the jobs of a manifest, and compare their output")
  .description("Runs each job of a manifest in a scratch folder, and compares its stdout and part files.")
  .argument("[manifest]", "a YAML file", "jobs/smoke.yaml")
  .option("--update", "record what the jobs give now as what is expected")
  .option("--junit <file>", "write the results as JUnit XML")
  .option("--only <text>", "run only the jobs whose name holds this")
  .showHelpAfterError("  fix: see rdd check --help")
  .action(async (manifest, options) => (await import("./check/check.js")).check(manifest, options));

withWatchers(withSettings(program.command("shell").summary("open a TypeScript prompt with sc ready")))
  .description("Opens a TypeScript prompt with sc ready. It also reads piped input.")
  .option("--memory <size>", "the budget for records, such as 512m; past it they spill")
  .option("--quiet", "print no greeting and no progress")
  .showHelpAfterError("  fix: see rdd shell --help")
  .action(async (options) => (await import("./shell/shell.js")).shell(options));

program
  .command("init")
  .summary("write a starter project")
  .description("Writes a job, its data, a test, a smoke manifest and a CI workflow. It replaces no file.")
  .argument("[folder]", "where to write it", ".")
  .showHelpAfterError("  fix: see rdd init --help")
  .action(async (folder) => (await import("./init/init.js")).init(folder));

program.parseAsync().catch(async (error) => {
  if (error instanceof commander.CommanderError)
    return exit(error.exitCode === 0 ? ExitStatus.Done : ExitStatus.WrongUsage);
  return exit(await printError(error));
});
