import { existsSync } from "node:fs";
import { suggest, UsageError } from "../messages/errors.js";
import { checkSetting, type Settings } from "../settings/settings.js";
import { isMapping, readYaml } from "./yaml-file.js";

/** The options that every command with settings takes. */
export interface SettingOptions {
  readonly master?: string;
  readonly conf?: readonly string[];
  readonly config?: string;
  readonly memory?: string;
  readonly overwrite?: boolean;
  readonly deployMode?: string;
}

export const DEFAULT_FILE = "rdd.yaml";

/** Settings with a short name, as an option and in rdd.yaml. */
const SHORT_NAMES: Record<string, string> = {
  master: "spark.master",
  memory: "rdd.memory",
  overwrite: "rdd.overwrite",
  deployMode: "spark.submit.deployMode",
  appName: "spark.app.name",
};

function checkKey(key: string, value: string, where: Parameters<typeof checkSetting>[2]): void {
  if (!/^(spark|rdd)\./.test(key)) {
    const fix = /^(fs|dfs|hbase)\./.test(key)
      ? `write spark.hadoop.${key}`
      : `a key starts with spark. or rdd.; ${suggest(key, Object.keys(SHORT_NAMES))}`;
    throw new UsageError(`Unknown setting ${key}${where?.origin ? ` in ${where.origin}` : ""}`, {
      site: where?.site,
      fix,
    });
  }
  checkSetting(key, value, where);
}

function fromCommandLine(options: SettingOptions): Settings {
  const settings: Record<string, string> = {};
  const set = (key: string, value: string, origin: string): void => {
    checkKey(key, value, { origin });
    settings[key] = value;
  };
  for (const pair of options.conf ?? []) {
    const [, key, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!key)
      throw new UsageError(`--conf needs key=value, but got "${pair.split(/[\s:]/)[0]}"`, {
        fix: "write it as --conf spark.default.parallelism=8",
      });
    set(key.trim(), value, "--conf");
  }
  for (const [name, key] of Object.entries(SHORT_NAMES)) {
    const value = options[name as keyof SettingOptions];
    if (value !== undefined)
      set(key, String(value), `--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`);
  }
  return settings;
}

/** Keys may be written whole or nested, at the top or under `conf`. */
async function fromFile(path: string): Promise<Settings> {
  const { data, siteOf } = await readYaml(path, "settings file");
  const settings: Record<string, string> = {};
  const visit = (value: unknown, keys: string[]): void => {
    if (isMapping(value)) {
      for (const [key, inner] of Object.entries(value)) visit(inner, [...keys, key]);
      return;
    }
    const written = (keys[0] === "conf" ? keys.slice(1) : keys).join(".");
    if (written === "" && !value) return;
    const site = siteOf(...keys);
    if (typeof value !== "string" || written === "") {
      throw new UsageError(`${written || path} must be ${written ? "one value" : "a mapping of settings"}`, {
        site,
        fix: "write lines such as master: local[4]",
      });
    }
    const key = Object.hasOwn(SHORT_NAMES, written) ? SHORT_NAMES[written] : written;
    checkKey(key, value, { site });
    settings[key] = value;
  };
  visit(data, []);
  return settings;
}

/** What beats the job's own settings, and what they beat. */
export async function loadSettings(options: SettingOptions): Promise<{ overrides: Settings; defaults: Settings }> {
  const overrides = fromCommandLine(options);
  const path = options.config ?? (existsSync(DEFAULT_FILE) ? DEFAULT_FILE : undefined);
  return { overrides, defaults: path === undefined ? {} : await fromFile(path) };
}
