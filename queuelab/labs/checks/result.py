"""What a check finds, and how it is shown."""

import html
from dataclasses import dataclass


@dataclass(frozen=True, repr=False)
class Result:
    """The verdict of `check`. It is true if the answer passed.

    `message` is the full feedback. `mistake` is a short, stable label for what went wrong, or
    None. `advice` is the diagnosis with no parameter or measurement in it, so it can be shown
    without giving hidden cases away.

    >>> import queuelab as ql
    >>> result = ql.check("estimate_loss", lambda arrivals, losses: arrivals - losses)
    >>> result.passed, result.mistake
    (False, 'wrong value')
    """

    passed: bool
    message: str
    mistake: str | None = None
    advice: str = ""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        colour = "#009e73" if self.passed else "#e69f00"
        # The two classes keep MathJax away from any dollar signs in a student's line.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore" style="border-left: 4px solid {colour}; '
            f'padding: 0.4em 0.8em; max-width: 50em; white-space: pre-wrap">'
            f"{html.escape(self.message)}</div>"
        )


@dataclass(frozen=True)
class Mistake:
    """A mistake that a check can recognise. Neither text may depend on the case that was tried."""

    label: str
    advice: str

    def seen(self, evidence: str = "") -> "Failure":
        """Return the exception to raise. `evidence` holds the parameters and the measurements."""
        return Failure(self, evidence)


class Failure(Exception):
    """Ends a check at the first mistake that it finds."""

    def __init__(self, mistake: Mistake, evidence: str) -> None:
        super().__init__(mistake, evidence)
        self.mistake = mistake
        self.evidence = evidence
