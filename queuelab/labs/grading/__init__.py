"""Grade a class's labs. Start reading at batch.py.

submissions  finds each student's notebook in a folder or a zip
matching     tells which cell of the source each of a student's cells stands for
syntax       cuts a cell into statements
examine      decides what to run, and when to try each test
session      runs it, and rebuilds a kernel that hung or died
process      watches and ends one kernel, which launcher starts
kernel       runs inside that kernel, with boot and guard
answers      gathers the written answers and plots
marks        reads the instructor's marks
report       writes the table and the pages
"""

from .batch import MEMORY, TIMEOUT, grade

__all__ = ["MEMORY", "TIMEOUT", "grade"]
