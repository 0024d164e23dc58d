"""What a result says, as words, tables and charts, for the pages, the HTML report and the command line."""
