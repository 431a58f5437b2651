import type { S3, S3ClientConfig, ServerSideEncryption } from "@aws-sdk/client-s3";
import { errorCode, errorMessage, InputError, UsageError } from "../../../messages/errors.js";
import { hadoopSetting, type IoContext } from "../../context.js";
import { isPassingStatus, networkFault, type Peer } from "../../network/http.js";
import { Fault, type Patience, patienceOf, retrying } from "../../network/retry.js";
import { sizeSetting } from "../remote.js";

type Lookup = (key: string) => string | undefined;

/** What every new object is created with. */
interface Encryption {
  readonly ServerSideEncryption?: ServerSideEncryption;
  readonly SSEKMSKeyId?: string;
}

/** The last release that runs on Node 20. */
const SDK_FOR_NODE_20 = "3.1178.0";
const SMALLEST_PART = 5 << 20;
const PASSING = ["RequestTimeout", "RequestTimeTooSkewed", "SlowDown", "InternalError"];
const CREDENTIALS_FIX =
  "give AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, AWS_PROFILE, or fs.s3a.access.key and fs.s3a.secret.key";

/** One bucket: the SDK's client for it, its settings, and its faults in our words. */
export class Bucket {
  readonly name: string;
  readonly peer: Peer;
  readonly patience: Patience;
  readonly blockSize: number;
  readonly partSize: number;
  readonly encryption: Encryption;
  /** Whether an object has one ETag in all replies, until it is replaced. */
  readonly trustsEtags: boolean;
  readonly #clientFor: (region: string) => S3;
  #client: S3;

  static async open(name: string, io: IoContext): Promise<Bucket> {
    const setting: Lookup = (key) =>
      hadoopSetting(io, `fs.s3a.bucket.${name}.${key}`) || hadoopSetting(io, `fs.s3a.${key}`) || undefined;
    const patience = patienceOf(io.settings);
    const config = clientConfig(setting, patience);
    const { S3 } = await importSdk();
    const clientFor = (region: string): S3 => new S3({ ...config, region });
    let client = new S3(config);
    // With no region anywhere, start at the first one and be redirected.
    if (!(await client.config.region().catch(() => undefined))) client = clientFor("us-east-1");
    return new Bucket(name, client, clientFor, setting, patience);
  }

  private constructor(
    name: string,
    client: S3,
    clientFor: (region: string) => S3,
    setting: Lookup,
    patience: Patience,
  ) {
    const endpoint = endpointOf(setting);
    this.name = name;
    this.#client = client;
    this.#clientFor = clientFor;
    this.patience = patience;
    this.peer = {
      name: endpoint ? `S3 at ${endpoint.origin}` : "S3",
      fix: "check the network, and the endpoint in fs.s3a.endpoint or AWS_ENDPOINT_URL",
      timeout: patience.timeout,
    };
    this.blockSize = sizeSetting("fs.s3a.block.size", setting("block.size")) ?? 32 << 20;
    this.partSize = Math.max(
      SMALLEST_PART,
      sizeSetting("fs.s3a.multipart.size", setting("multipart.size")) ?? 16 << 20,
    );
    this.encryption = encryptionOf(setting);
    this.trustsEtags = setting("change.detection.mode") !== "none";
  }

  /** Makes one request, and rejects with a `Fault`. If S3 names another region, this and all later ones go there. */
  async once<T>(request: (s3: S3, Bucket: string) => Promise<T>): Promise<T> {
    try {
      const client = this.#client;
      return await request(client, this.name).catch(async (error) => {
        const region = regionNamedBy(error);
        if (!region || region === (await client.config.region())) throw error;
        if (this.#client === client) this.#client = this.#clientFor(region);
        return request(this.#client, this.name);
      });
    } catch (error) {
      throw this.#faultOf(error);
    }
  }

  retrying<T>(action: string, request: (s3: S3, Bucket: string) => Promise<T>): Promise<T> {
    return retrying(action, this.patience, () => this.once(request));
  }

  #faultOf(error: unknown): Fault {
    const { name: code } = error as Error;
    const status = statusOf(error);
    const place = this.peer.name;
    if (code === "CredentialsProviderError")
      return new Fault(`there are no credentials for ${place}`, { fix: CREDENTIALS_FIX });
    if (code === "NoSuchBucket")
      return new Fault(`${place} has no bucket ${this.name}`, { code, fix: "check its name, or create it" });
    if (code === "NoSuchKey")
      return new Fault("it does not exist", { code, fix: "check that nothing deletes it during the run" });
    if (errorCode(error)) return networkFault(error, this.peer);
    if (code === "TimeoutError") return networkFault({ code: "ETIMEDOUT" }, this.peer);
    if (status === undefined) return new Fault(errorMessage(error).split("\n")[0]);
    const isPassing = PASSING.includes(code) || isPassingStatus(status);
    // The reply to a HEAD has no body, and so no name. The text of a refusal may quote the credentials.
    const isNamed = !/^(Unknown|\d+$)/.test(code);
    if (!isPassing && (status === 401 || status === 403 || /Token|Authorization/.test(code))) {
      return new Fault(`${place} denied access${isNamed ? ` (${code})` : ""}`, {
        fix: "check the credentials, their region and the bucket's policy",
      });
    }
    const reason = isNamed ? `says: ${errorMessage(error).split("\n")[0]} (${code})` : `answered with status ${status}`;
    return new Fault(`${place} ${reason}`, { code, isPassing });
  }
}

/** The HTTP status behind one of the SDK's errors. */
export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
}

/** A region that has to be opted into answers 400, where others redirect. */
function regionNamedBy(error: unknown): string | undefined {
  if (![301, 307, 400].includes(statusOf(error) ?? 0)) return undefined;
  return (error as { $response?: { headers?: Record<string, string> } }).$response?.headers?.["x-amz-bucket-region"];
}

async function importSdk(): Promise<typeof import("@aws-sdk/client-s3")> {
  // Otherwise every thread warns of the SDK's plans for Node 20.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  try {
    return await import("@aws-sdk/client-s3");
  } catch (cause) {
    if (errorCode(cause) !== "ERR_MODULE_NOT_FOUND") throw cause;
    const version = Number.parseInt(process.versions.node, 10) < 22 ? `@${SDK_FOR_NODE_20}` : "";
    throw new InputError("S3 needs the AWS SDK, which is not installed", {
      fix: `run \`npm install @aws-sdk/client-s3${version}\` where rddjs is installed`,
    });
  }
}

function endpointOf(setting: Lookup): URL | undefined {
  const text = setting("endpoint") || process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL;
  if (!text) return undefined;
  const protocol = setting("connection.ssl.enabled") === "false" ? "http" : "https";
  const url = text.includes("://") ? text : `${protocol}://${text}`;
  if (URL.canParse(url)) return new URL(url);
  throw new UsageError("The S3 endpoint is not a URL", {
    fix: "write fs.s3a.endpoint or AWS_ENDPOINT_URL as https://host:port",
  });
}

function clientConfig(setting: Lookup, { timeout }: Patience): S3ClientConfig {
  const endpoint = endpointOf(setting);
  const pathStyle = setting("path.style.access");
  // Hadoop's name for "AWS, wherever the bucket is".
  const isGlobal = endpoint?.hostname === "s3.amazonaws.com";
  return {
    endpoint: setting("endpoint") && !isGlobal ? endpoint?.href : undefined,
    region: setting("endpoint.region") ?? /\bs3[.-]([a-z]+(?:-[a-z]+)+-\d)\b/.exec(endpoint?.hostname ?? "")?.[1],
    // A bare host name, such as a container's, has no names below it for buckets.
    forcePathStyle: pathStyle ? pathStyle === "true" : endpoint && !endpoint.hostname.includes("."),
    maxAttempts: 1,
    requestHandler: { connectionTimeout: timeout, socketTimeout: timeout },
    // Many stores that speak S3 refuse the checksums that the SDK adds by default.
    requestChecksumCalculation: "WHEN_REQUIRED",
    responseChecksumValidation: "WHEN_REQUIRED",
    ...credentialsOf(setting),
  };
}

/** Nothing leaves the search to the SDK. */
function credentialsOf(setting: Lookup): S3ClientConfig {
  if (/^[\w.]*AnonymousAWSCredentialsProvider$/.test(setting("aws.credentials.provider") ?? "")) {
    return { credentials: { accessKeyId: "", secretAccessKey: "" }, signer: { sign: async (request) => request } };
  }
  const [accessKeyId, secretAccessKey] = [setting("access.key"), setting("secret.key")];
  if (accessKeyId && secretAccessKey)
    return { credentials: { accessKeyId, secretAccessKey, sessionToken: setting("session.token") } };
  if (!accessKeyId && !secretAccessKey) return {};
  throw new UsageError("Only one of fs.s3a.access.key and fs.s3a.secret.key is set", { fix: "set both, or neither" });
}

function encryptionOf(setting: Lookup): Encryption {
  const algorithm = setting("encryption.algorithm") ?? setting("server-side-encryption-algorithm");
  const key = setting("encryption.key") ?? setting("server-side-encryption.key");
  if (!algorithm) return {};
  if (algorithm === "AES256") return { ServerSideEncryption: "AES256" };
  if (algorithm === "SSE-KMS") return { ServerSideEncryption: "aws:kms", SSEKMSKeyId: key };
  throw new UsageError("fs.s3a.encryption.algorithm names a kind that is not supported", {
    fix: "use AES256 or SSE-KMS",
  });
}
