import { lookup } from "node:dns/promises";
import { readFileSync } from "node:fs";
import { userInfo } from "node:os";
import { InputError } from "../../../messages/errors.js";
import { DataInput } from "../../formats/sequence/data-io.js";
import { onDisk } from "../local.js";
import { listOf } from "./addresses.js";

interface Token {
  readonly kind: string;
  /** `host:port`, or `ha-hdfs:name` for a name service. */
  readonly service: string;
  readonly encoded: string;
}

const TOKEN_KINDS = /^(HDFS_DELEGATION_TOKEN|S?WEBHDFS delegation)$/;

export function hadoopUser(): string {
  const named = process.env.HADOOP_USER_NAME || process.env.SPARK_USER;
  if (named) return named;
  try {
    return userInfo().username;
  } catch {
    throw new InputError("This process has no user name to give to HDFS", { fix: "set HADOOP_USER_NAME" });
  }
}

/** The delegation token for one of these hosts or name services, from where Hadoop looks. Others' are never sent. */
export async function delegationToken(
  names: readonly string[],
  setting: (key: string) => string | undefined,
): Promise<string | undefined> {
  const texts = [...listOf(setting("hadoop.tokens")), ...listOf(process.env.HADOOP_TOKEN)];
  const files = [...listOf(setting("hadoop.token.files")), ...listOf(process.env.HADOOP_TOKEN_FILE_LOCATION)];
  const contentOf = (file: string): Buffer => onDisk("read", file, () => readFileSync(file));
  const tokens = [
    ...texts.map((text) => decode(Buffer.from(text, "base64url"), "HADOOP_TOKEN or hadoop.tokens", readToken)),
    ...files.flatMap((file) => decode(contentOf(file), file, readTokenFile)),
  ].filter(({ kind }) => TOKEN_KINDS.test(kind));
  if (tokens.length === 0) return undefined;
  // A token usually names its service by IP address.
  const addresses = await Promise.all(names.map((name) => lookup(name, { all: true }).catch(() => [])));
  const ours = ["", ...names, ...addresses.flat().map(({ address }) => address)];
  return tokens.find(({ service }) => ours.includes(service.replace(/^ha-\w+:|:\d+$/g, "")))?.encoded;
}

/** Reads bytes in Hadoop's Writable form. `source` names them in an error. */
function decode<T>(bytes: Buffer, source: string, read: (input: DataInput) => T): T {
  try {
    return read(new DataInput(bytes));
  } catch {
    throw new InputError(`${source} does not hold delegation tokens in Hadoop's Java format`, {
      fix: "get them with `hdfs fetchdt`, or with `hadoop dtutil get -format java`",
    });
  }
}

function readTokenFile(input: DataInput): Token[] {
  if (input.slice(5).toString("latin1") !== "HDTS\0") throw new RangeError("it starts with something else");
  return Array.from({ length: input.vint() }, () => {
    // Its alias.
    input.text();
    return readToken(input);
  });
}

function readToken(input: DataInput): Token {
  const start = input.position;
  const [_identifier, _password, kind, service] = Array.from({ length: 4 }, () => input.text());
  return { kind, service, encoded: input.bytes.toString("base64url", start, input.position) };
}
