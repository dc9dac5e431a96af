"""Workbooks, Parquet, and the files of SAS, SPSS and Stata."""
