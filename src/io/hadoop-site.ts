import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import type { XmlElement } from "@rgrove/parse-xml";
import { errorMessage, InputError } from "../messages/errors.js";

const SITE_FILES = ["core-site.xml", "hdfs-site.xml"];
/** Hadoop's own limit, which ends a setting that refers to itself. */
const MOST_SUBSTITUTIONS = 20;

const byFolder = new Map<string, ReadonlyMap<string, string>>([["", new Map()]]);

/** The settings in the site files of `HADOOP_CONF_DIR`. */
export function siteSettings(folder = process.env.HADOOP_CONF_DIR ?? ""): ReadonlyMap<string, string> {
  const known = byFolder.get(folder);
  if (known) return known;
  const written = new Map(SITE_FILES.flatMap((name) => propertiesOf(resolve(folder, name), [])));
  const settings = new Map([...written].map(([key, value]) => [key, substitute(value, written)]));
  byFolder.set(folder, settings);
  return settings;
}

/** The same, behind `spark.hadoop.`. They travel with an action, since an executor may not have the folder. */
export function siteDefaults(): Record<string, string> {
  return Object.fromEntries(Array.from(siteSettings(), ([key, value]) => [`spark.hadoop.${key}`, value]));
}

function propertiesOf(file: string, includers: readonly string[]): [string, string][] {
  if (!existsSync(file) || includers.includes(file)) return [];
  return elementsOf(parse(file)).flatMap((element): [string, string][] => {
    if (/\binclude$/.test(element.name)) {
      return propertiesOf(resolve(dirname(file), element.attributes.href ?? ""), [...includers, file]);
    }
    const [name, value] = ["name", "value"].map(
      (part) => elementsOf(element).find((child) => child.name === part)?.text ?? element.attributes[part],
    );
    return name && value?.trim() ? [[name.trim(), value.trim()]] : [];
  });
}

function parse(file: string): XmlElement | null {
  const { parseXml }: typeof import("@rgrove/parse-xml") = createRequire(import.meta.url)("@rgrove/parse-xml");
  try {
    return parseXml(readFileSync(file, "utf8")).root;
  } catch (error) {
    // The lines after the first quote the file, which may hold a secret.
    throw new InputError(`Cannot read ${file}: ${errorMessage(error).split("\n")[0]}`, {
      fix: "mend the file, or unset HADOOP_CONF_DIR",
    });
  }
}

function elementsOf(parent: XmlElement | null): XmlElement[] {
  return (parent?.children ?? []).filter((child): child is XmlElement => child.type === "element");
}

/** Fills in `${key}`, `${env.NAME}` and `${env.NAME:-default}`. */
function substitute(value: string, settings: ReadonlyMap<string, string>): string {
  let text = value;
  for (let round = 0; round < MOST_SUBSTITUTIONS; round++) {
    text = text.replace(/\$\{([^${}]+)\}/g, (whole, key: string) => {
      const [, variable, fallback] = /^env\.(\w+)(?::?-(.*))?$/.exec(key) ?? [];
      return (variable ? process.env[variable] || fallback : settings.get(key)) ?? whole;
    });
  }
  return text;
}
