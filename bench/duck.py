"""Runs a job's SQL in DuckDB. Arguments: threads, "print" or "save", the query, data folder, output folder."""
import os
import sys

import duckdb

threads, action, query, data, output = sys.argv[1:]
os.chdir(data)
db = duckdb.connect()
db.execute(f"set threads = {threads}; set enable_progress_bar = false")
if action == "save":
    os.mkdir(output)
    part = os.path.join(output, "part-00000").replace("'", "''")
    db.execute(f"copy ({query}) to '{part}' (header false, quote '', delimiter '\x01')")
else:
    for row in db.execute(query).fetchall():
        print(*row)
