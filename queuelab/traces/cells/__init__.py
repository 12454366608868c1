"""Stage 1, from bytes to cells. Nothing here knows what a column is for.

files.py          opens a text file, a workbook or a DataFrame; the limits on size
text.py           a text file's encoding and separator
sheet.py          what this stage hands over: rows of cells
values.py         how numbers, times and dates are spelt
interval_text.py  how an interval such as 09:00-09:30 is spelt
day_names.py      how days are named: Tue, Dienstag, Day 2
"""
