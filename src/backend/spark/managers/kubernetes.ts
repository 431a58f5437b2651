import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../../messages/errors.js";
import { type Settings, setting } from "../../../settings/settings.js";
import { type Kit, settingOptions, sparkSetting } from "../submission.js";
import { type Application, callSpark, warnOfSurvivor } from "./application.js";

const POD_NAME = "spark.kubernetes.driver.pod.name";
const POLL_MS = 5000;

/** As Spark would name it, and short enough for a host name. */
function podName(settings: Settings, run: string): string {
  const words = setting(settings, "spark.app.name")
    .toLowerCase()
    .slice(0, 30)
    .split(/[^a-z0-9]+/);
  return [...words.filter(Boolean), run, "driver"].join("-");
}

export function kubernetesApplication(kit: Kit, given: Settings, run: string): Application {
  const option = (key: string): string | undefined => sparkSetting(kit, given, key);
  const namespace = option("spark.kubernetes.namespace") ?? "default";
  const pod = option(POD_NAME) ?? podName(given, run);
  const container = option("spark.kubernetes.driver.podTemplateContainerName") ?? "spark-kubernetes-driver";
  const settings = { ...given, [POD_NAME]: pod, "spark.kubernetes.driver.label.rddjs-run": run };
  const kubectl = (verb: string): string => `kubectl ${verb} -n ${namespace} ${pod}`;
  const ask = (action: string): Promise<string> =>
    callSpark(kit, "spark-submit", [
      ...[action, `${namespace}:${pod}`, "--master", setting(settings, "spark.master")],
      ...settingOptions(kit, settings),
    ]);

  /** Spark's description of the pod. One that lacks the label has only the same name. */
  async function describe(): Promise<string | undefined> {
    const [, description] = (await ask("--status")).split("Application status (driver):");
    return description?.includes(`rddjs-run -> ${run}`) ? description : undefined;
  }

  function failure(description: string): number {
    const ended = description.split("container name: ").flatMap((part) => {
      const [, status, reason] = /exit code: ([1-9]\d*)\s+termination reason: (.*)/.exec(part) ?? [];
      return status ? { status, reason, isDriver: part.startsWith(`${container}\n`) } : [];
    });
    const end = ended.find(({ isDriver }) => isDriver) ?? ended.at(0);
    if (!end) throw new InputError(`The driver's pod ${pod} failed`, { fix: `see ${kubectl("describe pod")}` });
    process.stderr.write(`The driver ended with status ${end.status} (${end.reason}): see ${kubectl("logs")}\n`);
    return Number(end.status);
  }

  function unknown(reason: string, fix: string): never {
    throw new InputError(`Cannot tell whether the job succeeded: ${reason}`, { fix });
  }

  return {
    settings,
    outputAfter: (line) => (/Waiting for application .* to finish/.test(line) ? kubectl("logs") : undefined),
    async kill() {
      try {
        if (!option(POD_NAME) || (await describe())) await ask("--kill");
      } catch {
        warnOfSurvivor(`try ${kubectl("delete pod")}`);
      }
    },
    // spark-submit exits with 0 however the pod ends, and also when it only loses sight of it (SPARK-26365).
    async status(submission, submitStatus, interrupted) {
      if (submitStatus !== 0) throw submission.explain("The application failed");
      if (option("spark.kubernetes.submission.waitAppCompletion")?.toLowerCase() === "false") return 0;
      // A log that has seen it succeed saves asking, and some clusters delete a finished pod at once.
      if (submission.log.some((line) => /\bphase: Succeeded\b/.test(line))) return 0;
      for (;;) {
        const description =
          (await describe().catch(() => unknown("Kubernetes does not answer", `see ${kubectl("get pod")}`))) ??
          unknown(`the driver's pod ${pod} has been deleted`, "check the job's output, and what deletes pods");
        const phase = /^\s*phase: (\w+)/m.exec(description)?.[1];
        if (phase === "Succeeded") return 0;
        if (phase === "Failed") return failure(description);
        await sleep(POLL_MS, undefined, { signal: interrupted });
      }
    },
  };
}
