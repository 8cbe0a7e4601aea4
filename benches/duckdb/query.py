"""Usage: query.py SQL. Prints the rows of the query, one to a line."""

import sys

import duckdb

rows = duckdb.sql(sys.argv[1]).fetchall()
print("\n".join("\t".join(map(str, row)) for row in rows))
