"""Workbooks: xlsx, ODS and xls."""
