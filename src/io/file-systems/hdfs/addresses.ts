import { InputError } from "../../../messages/errors.js";
import { parseUri, type Uri } from "../remote.js";

type Lookup = (key: string) => string | undefined;

/** The HTTP address of a NameNode. */
export interface NameNodeAddress {
  readonly url: URL;
  /** Where the address came from, and how to change it. */
  readonly fix: string;
}

const DEFAULT_PORTS = { http: 9870, https: 9871 };
const DEFAULT_RPC_PORT = 8020;

export const listOf = (text: string | undefined): string[] => (text ?? "").split(/\s*,\s*/).filter(Boolean);
const hostOf = (authority: string): string => authority.replace(/:\d*$/, "").toLowerCase();
const withPort = (authority: string, port: number): string =>
  /:\d+$/.test(authority) ? authority : `${hostOf(authority)}:${port}`;
const rpcForm = (authority: string): string => withPort(authority, DEFAULT_RPC_PORT).toLowerCase();

/** Where to find WebHDFS for a URI, which usually names the RPC port. A name service has several addresses. */
export function nameNodesOf({ scheme, authority }: Uri, setting: Lookup): NameNodeAddress[] {
  const isSecure = scheme === "swebhdfs" || (scheme === "hdfs" && setting("dfs.http.policy") === "HTTPS_ONLY");
  const protocol = isSecure ? "https" : "http";
  const httpKey = `dfs.namenode.${protocol}-address`;
  const at = (address: string, fix: string): NameNodeAddress => {
    const url = `${protocol}://${withPort(address, DEFAULT_PORTS[protocol])}`;
    if (URL.canParse(url)) return { url: new URL(url), fix };
    throw new InputError(`${address} is not the address of a NameNode`, { fix: "write it as host:port" });
  };
  const find = (suffix: string, host: string): NameNodeAddress => {
    const key = httpKey + suffix;
    const address = setting(key)?.replace(/^https?:\/\/|\/$/g, "");
    if (!address)
      return at(host, `that is the default port: start HDFS, or give its web address in spark.hadoop.${key}`);
    return at(address.replace(/^0\.0\.0\.0/, host), `start HDFS, or correct ${key}, which gave that address`);
  };
  const rpcAddress = (suffix: string): string | undefined => setting(`dfs.namenode.rpc-address${suffix}`);
  const suffixesOf = (service: string): string[] => {
    const nodes = listOf(setting(`dfs.ha.namenodes.${service}`));
    return nodes.length > 0 ? nodes.map((node) => `.${service}.${node}`) : [`.${service}`];
  };

  const services = listOf(setting("dfs.nameservices"));
  if (services.includes(authority) || setting(`dfs.ha.namenodes.${authority}`)) {
    return suffixesOf(authority).map((suffix) => find(suffix, hostOf(rpcAddress(suffix) ?? authority)));
  }
  if (scheme !== "hdfs") return [at(authority, "start HDFS, or correct the path's host and web port")];

  const host = hostOf(authority);
  const member = services
    .flatMap(suffixesOf)
    .find((suffix) => rpcForm(rpcAddress(suffix) ?? "") === rpcForm(authority));
  if (member) return [find(member, host)];

  // The plain key describes the default cluster. Using it for a path on another would read the wrong data.
  const defaultFs = parseUri(setting("fs.defaultFS") ?? "");
  const home = [rpcAddress(""), defaultFs.scheme === "hdfs" && defaultFs.authority].filter(Boolean) as string[];
  const httpHost = hostOf(setting(httpKey) ?? "0.0.0.0");
  const isHome = home.length === 0 || home.map(rpcForm).includes(rpcForm(authority));
  if (isHome || httpHost === host || httpHost === "0.0.0.0") return [find("", host)];
  return [at(host, `that is the default port: start HDFS, or write the path as webhdfs://${host}:<web port>/...`)];
}
