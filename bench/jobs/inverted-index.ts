import { SparkContext } from "rddjs";

interface Article {
  id: number;
  body: string;
}

const MAX_POSTINGS = 100;

function parseArticle(line: string): Article {
  const tab = line.indexOf("\t");
  return { id: parseInt(line.substring(0, tab), 10), body: line.substring(tab + 1) };
}

const [data, output] = process.argv.slice(2);
const sc = new SparkContext();
await sc
  .textFile(`${data}/articles.tsv`)
  .map(parseArticle)
  .flatMap(({ id, body }) => {
    const terms = new Set(body.toLowerCase().split(/[^a-z]+/));
    return [...terms].filter((term) => term.length > 1).map((term): [string, number] => [term, id]);
  })
  .groupByKey()
  .mapValues((ids) =>
    ids
      .sort((a, b) => a - b)
      .slice(0, MAX_POSTINGS)
      .join(" "),
  )
  .saveAsTextFile(output);
