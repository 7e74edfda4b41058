"""Tables with a header: delimited text, workbooks, Parquet and GeoJSON."""
