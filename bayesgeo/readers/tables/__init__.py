"""Spreadsheets and text tables: find the header, settle what each column is, and convert its cells."""
