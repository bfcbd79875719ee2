"""Files in, files out. Each folder builds only on those listed after it.

- `instances`: reads an instance from a file of any format. Start at `instance_file.py`.
- `plans`: reads a user's own schedule.
- `writers`: writes a schedule as a table, a calendar or a chart.
- `projects`, `shops`, `suites`, `graphs` and `job_tables`: the readers of Microsoft Project XML,
  of the literature's shops and projects, of test timings, of graphs and of tables of jobs.
- `tables`: finds the header and the rows of a CSV file or a workbook.
- `text`: reads encodings, numbers, dates and lengths of time.
- `reading`: the options, the limits and the errors that all readers share.
"""
