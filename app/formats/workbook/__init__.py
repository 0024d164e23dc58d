"""A whole case as sheets: an Excel workbook, or CSV files."""
