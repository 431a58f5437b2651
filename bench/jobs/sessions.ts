import { SparkContext } from "rddjs";

interface Hit {
  ip: string;
  time: number;
  path: string;
}

interface Session {
  start: number;
  end: number;
  pages: number;
  landing: string;
}

const LOG_LINE = /^(?<ip>\S+) \S+ \S+ \[(?<time>[^\]]+)\] "(?<method>[A-Z]+) (?<path>\S+) [^"]*" (?<status>\d{3})/;
const TIMEOUT_MS = 30 * 60 * 1000;

function parseHit(line: string): Hit[] {
  const groups = LOG_LINE.exec(line)?.groups;
  if (groups?.method !== "GET") return [];
  return [{ ip: groups.ip, time: Date.parse(groups.time), path: groups.path }];
}

function toSessions(hits: Hit[]): Session[] {
  const sessions: Session[] = [];
  for (const hit of [...hits].sort((a, b) => a.time - b.time)) {
    const current = sessions.at(-1);
    if (current && hit.time - current.end <= TIMEOUT_MS) {
      current.end = hit.time;
      current.pages++;
    } else {
      sessions.push({ start: hit.time, end: hit.time, pages: 1, landing: hit.path });
    }
  }
  return sessions;
}

const [data] = process.argv.slice(2);
const sc = new SparkContext();
const totals = await sc
  .textFile(`${data}/access.log`)
  .flatMap(parseHit)
  .groupBy((hit) => hit.ip)
  .flatMap(([, hits]) => toSessions(hits))
  .map((session) => ({
    sessions: 1,
    bounces: session.pages === 1 ? 1 : 0,
    fromSearch: session.landing.startsWith("/search") ? 1 : 0,
    ms: session.end - session.start,
  }))
  .reduce((a, b) => ({
    sessions: a.sessions + b.sessions,
    bounces: a.bounces + b.bounces,
    fromSearch: a.fromSearch + b.fromSearch,
    ms: a.ms + b.ms,
  }));
console.log(`${totals.sessions} ${totals.bounces} ${totals.fromSearch} ${totals.ms}`);
