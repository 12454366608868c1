"""What a lab's cell says when it needs a function that the student has yet to write."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def when_done(label: str) -> Iterator[None]:
    """Run a block, and print a sentence in place of a traceback if it meets an unfinished stub.

    `label` names what the block would have shown. Every other error is left to appear as usual.

    >>> import queuelab as ql
    >>> def estimate_loss(arrivals, losses):
    ...     raise NotImplementedError()
    >>> with ql.when_done("V2"):
    ...     print("V2 =", estimate_loss(2, 1))
    V2: not done yet. Finish estimate_loss, run its cell, then run this one again.
    """
    try:
        yield
    except NotImplementedError as error:
        stub = traceback.extract_tb(error.__traceback__)[-1].name
        print(f"{label}: not done yet. Finish {stub}, run its cell, then run this one again.")
