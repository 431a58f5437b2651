// Not fetch(): it fails on the unrequested "100 Continue" with which a DataNode greets an upload.
import http, { type ClientRequest, type IncomingMessage } from "node:http";
import https from "node:https";
import type { Readable } from "node:stream";
import { errorCode, errorMessage } from "../../messages/errors.js";
import { Fault, within } from "./retry.js";

/** The other end of a request. */
export interface Peer {
  /** For messages: `the NameNode at http://host:9870`. */
  readonly name: string;
  /** What to try if it cannot be reached. */
  readonly fix: string;
  readonly timeout: number;
}

export interface Reply {
  readonly status: number;
  readonly location: string | undefined;
  readonly text: string;
}

/** Uploads go in pieces, so that the time limit is on silence and not on their size. */
const WRITE_SIZE = 1 << 20;

const NETWORK_FAULTS: Record<string, string> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection dropped",
  EPIPE: "the connection dropped",
  ERR_STREAM_DESTROYED: "the connection dropped",
  ERR_STREAM_PREMATURE_CLOSE: "the connection dropped",
  ENOTFOUND: "its name is unknown",
  EAI_AGAIN: "its name could not be looked up",
  ETIMEDOUT: "the connection timed out",
  EHOSTUNREACH: "there is no route to it",
  ENETUNREACH: "there is no route to it",
};

export function networkFault(error: unknown, peer: Peer): Fault {
  if (error instanceof Fault) return error;
  const code = errorCode(error) ?? "";
  const isCertificate = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY/.test(code);
  const isOtherProtocol = /^(HPE_|EPROTO|ERR_SSL)/.test(code);
  const reason = NETWORK_FAULTS[code] ?? (isOtherProtocol ? "it speaks another protocol" : errorMessage(error));
  return new Fault(`${peer.name} is out of reach (${reason})`, {
    code,
    isPassing: !isCertificate && !isOtherProtocol && code !== "ENOTFOUND",
    fix: isCertificate ? "name its authority's certificate in NODE_EXTRA_CA_CERTS" : peer.fix,
  });
}

/** Statuses with which a server, or a proxy before it, asks to be tried again. */
export function isPassingStatus(status: number): boolean {
  return [408, 429, 500, 502, 503, 504].includes(status);
}

/** A body, piece by piece. A connection that drops or falls silent gives a fault. */
export async function* bodyOf(body: Readable, peer: Peer): AsyncIterable<Buffer> {
  const pieces: AsyncIterator<Buffer> = body[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await within(peer.timeout, pieces.next());
      if (done) return;
      yield value;
    }
  } catch (error) {
    throw networkFault(error, peer);
  } finally {
    body.destroy();
  }
}

export async function replyOf(response: IncomingMessage, peer: Peer): Promise<Reply> {
  const pieces: Buffer[] = [];
  for await (const piece of bodyOf(response, peer)) pieces.push(piece);
  const text = Buffer.concat(pieces).toString();
  return { status: response.statusCode ?? 0, location: response.headers.location, text };
}

export function jsonOf<T>({ text }: Reply, peer: Peer): T {
  try {
    return JSON.parse(text);
  } catch {
    throw new Fault(`${peer.name} did not answer in JSON`, { fix: peer.fix });
  }
}

/** One request. Node's agents keep idle connections for the next, without keeping the process alive. */
export class Exchange {
  readonly #peer: Peer;
  readonly #request: ClientRequest;
  readonly #response: Promise<IncomingMessage>;
  #isSettled = false;
  #wake: (() => void) | undefined;

  constructor(peer: Peer, method: string, url: URL, headers: Record<string, string | number> = {}) {
    this.#peer = peer;
    this.#request = (url.protocol === "https:" ? https : http).request(url, { method, headers });
    this.#response = new Promise((resolve, reject) => this.#request.on("response", resolve).on("error", reject));
    const settle = (): void => {
      this.#isSettled = true;
      this.#wake?.();
    };
    this.#response.then(settle, settle);
  }

  /** Gives false if the request has failed, or the server has answered early. `end` then tells which. */
  async write(bytes: Uint8Array): Promise<boolean> {
    for (let start = 0; start < bytes.length && !this.#isSettled; start += WRITE_SIZE) {
      const piece = bytes.subarray(start, start + WRITE_SIZE);
      await this.#awaiting(
        new Promise<void>((resolve) => {
          this.#wake = resolve;
          this.#request.write(piece, (error) => error || resolve());
        }),
      );
    }
    return !this.#isSettled;
  }

  async end(body?: Uint8Array): Promise<IncomingMessage> {
    if (body) {
      this.#request.setHeader("content-length", body.length);
      await this.write(body);
    }
    this.#request.end();
    return this.#awaiting(this.#response);
  }

  async reply(body?: Uint8Array): Promise<Reply> {
    return replyOf(await this.end(body), this.#peer);
  }

  cancel(): void {
    this.#request.destroy();
  }

  async #awaiting<T>(step: Promise<T>): Promise<T> {
    try {
      return await within(this.#peer.timeout, step);
    } catch (error) {
      this.cancel();
      throw networkFault(error, this.#peer);
    }
  }
}
