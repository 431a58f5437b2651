import { SparkContext } from "rddjs";

class Request {
  private static readonly FORMAT = /"(\w+) (\S+) HTTP\/[\d.]+" (\d+) (\d+) "([^"]*)" (\d+)ms$/;

  constructor(
    public method: string,
    public url: string,
    public status: number,
    public bytes: number,
    public agent: string,
    public latency: number,
  ) {}

  static parse(line: string): Request | null {
    const m = line.match(Request.FORMAT);
    return m ? new Request(m[1], m[2], +m[3], +m[4], m[5], +m[6]) : null;
  }

  get route(): string {
    return this.url.split("?")[0].replace(/\/\d+/g, "/:id");
  }

  get failed(): boolean {
    return this.status >= 500;
  }

  isFromBot(): boolean {
    return /bot|crawler|spider/i.test(this.agent);
  }
}

class Traffic {
  requests = 0;
  failures = 0;
  bytes = 0;
  slowest = 0;

  add(request: Request): this {
    this.requests += 1;
    if (request.failed) this.failures += 1;
    this.bytes += request.bytes;
    this.slowest = Math.max(this.slowest, request.latency);
    return this;
  }

  merge(other: Traffic): this {
    this.requests += other.requests;
    this.failures += other.failures;
    this.bytes += other.bytes;
    this.slowest = Math.max(this.slowest, other.slowest);
    return this;
  }

  toString(): string {
    return [this.requests, this.failures, this.bytes, this.slowest].join("\t");
  }
}

const [data, output] = process.argv.slice(2);
const sc = new SparkContext();
await sc
  .textFile(`${data}/access.log`)
  .map((line) => Request.parse(line))
  .filter((request): request is Request => request !== null && !request.isFromBot())
  .keyBy((request) => `${request.method} ${request.route}`)
  .aggregateByKey(
    new Traffic(),
    (traffic, request) => traffic.add(request),
    (left, right) => left.merge(right),
  )
  .map(([endpoint, traffic]) => `${endpoint}\t${traffic}`)
  .saveAsTextFile(output);
