"""Writing the results as a workbook, as Parquet files, or in the format of a domain."""
