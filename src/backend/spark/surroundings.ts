// What differs between the machine that submits a job and those that run it.

import { stripFileScheme } from "../../io/file-systems/local.js";
import { siteSettings } from "../../io/hadoop-site.js";
import { InputError } from "../../messages/errors.js";
import type { StagePlan } from "../../plan/plan.js";
import type { Settings } from "../../settings/settings.js";

/** In cluster mode, on the driver that the cluster runs: where the job's files were unpacked. */
export const host: { folder?: string } = {};

/** Spark also hands these on, as executors rarely have them. */
const S3_VARIABLES = {
  "endpoint.region": ["AWS_REGION"],
  endpoint: ["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"],
  "access.key": ["AWS_ACCESS_KEY_ID"],
  "secret.key": ["AWS_SECRET_ACCESS_KEY"],
  "session.token": ["AWS_SESSION_TOKEN"],
};

/** `settings`, and under them what this machine's environment says of Hadoop and S3. */
export function withAmbient(settings: Settings): Settings {
  const site = Array.from(siteSettings(), ([key, value]) => [`spark.hadoop.${key}`, value]);
  const known: Settings = { ...Object.fromEntries(site), ...settings };
  // Half of one account's keys and half of another's open nothing.
  const hasKeys = Object.keys(known).some((key) => /fs\.s3a\..*(access\.key|credentials\.provider)$/.test(key));
  const s3 = Object.entries(S3_VARIABLES).flatMap(([key, variables]) => {
    const value = variables.map((variable) => process.env[variable]).find(Boolean);
    return value && (!hasKeys || key.startsWith("endpoint")) ? [[`spark.hadoop.fs.s3a.${key}`, value]] : [];
  });
  return { ...Object.fromEntries(s3), ...known };
}

/** Refuses output to the folder of a cluster-mode driver, which the cluster deletes. */
export function checkKept({ sink, label }: StagePlan): void {
  if (host.folder === undefined || sink.kind !== "save") return;
  if (!stripFileScheme(sink.folder).startsWith(host.folder)) return;
  throw new InputError("In cluster mode a relative local path is in the driver's container, and would go with it", {
    site: label.site,
    fix: "save to hdfs:// or s3a://, or to an absolute path that every machine mounts",
  });
}
