"""Some jobs of this folder, as a PySpark user would write them. Arguments: job, data folder, output folder."""
import sys
import time
from math import dist
from operator import add

from pyspark import SparkContext

job, data, output = sys.argv[1:]
sc = SparkContext(appName=job)


def lines(name):
    return sc.textFile(f"{data}/{name}.txt")


def readings():
    stations = (
        lines("readings").map(lambda line: line.split(";")).map(lambda f: (f[0], (float(f[1]),) * 3 + (1,)))
        .reduceByKey(lambda a, b: (min(a[0], b[0]), max(a[1], b[1]), a[2] + b[2], a[3] + b[3])).collect()
    )
    return sum(high - low + total / count for _, (low, high, total, count) in stations)


def pagerank():
    links = lines("edges").map(lambda line: tuple(map(int, line.split(" ")))).distinct().groupByKey().cache()
    count = links.getNumPartitions()
    ranks = links.mapValues(lambda _: 1.0)
    for _ in range(10):
        shares = links.join(ranks, count).values().flatMap(lambda p: [(target, p[1] / len(p[0])) for target in p[0]])
        ranks = shares.reduceByKey(add, count).mapValues(lambda total: 0.15 + 0.85 * total)
    return ranks.values().map(lambda rank: rank * rank).sum()


def kmeans():
    points = lines("points").map(lambda line: [float(x) for x in line.split(",")]).cache()
    centres = points.take(8)
    for _ in range(10):
        sums = (
            points.map(lambda p, cs=centres: (min(range(len(cs)), key=lambda c: dist(p, cs[c])), (p, 1)))
            .reduceByKey(lambda a, b: (list(map(add, a[0], b[0])), a[1] + b[1])).collect()
        )
        centres = [[x / count for x in total] for _, (total, count) in sorted(sums)]
    return sum(x * x for centre in centres for x in centre)


def wordcount():
    words = lines("text").flatMap(lambda line: line.split(" ")).filter(bool)
    words.map(lambda word: (word, 1)).reduceByKey(add).map(lambda pair: "(%s,%d)" % pair).saveAsTextFile(output)


JOBS = {
    "grep": lambda: lines("text").filter(lambda line: "Webster" in line).count(),
    "wordcount": wordcount,
    "warm-wordcount": wordcount,
    "readings": readings,
    "sort": lambda: lines("records").sortBy(lambda line: line[:16]).saveAsTextFile(output),
    "distinct": lambda: lines("records").map(lambda line: line[:16]).distinct().count(),
    "pagerank": pagerank,
    "kmeans": kmeans,
}

# Start the scheduler, the executors and the Python workers before the clock.
(sc.parallelize([1, 2]) if sc.master.startswith("local") else sc.range(0, 64, 1, 64)).count()
start = time.perf_counter()
result = JOBS[job]()
print(f"job-seconds {time.perf_counter() - start}", file=sys.stderr)
if result is not None:
    print(result)
sc.stop()
