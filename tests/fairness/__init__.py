"""Generated submissions for the fairness benchmark. Nothing here imports `grader` or `reference`.

A kind's maker is `make(rng, faults, papers) -> Work`. It draws everything from `rng`, a `random.Random`, and
plants `faults` faults: 0, 1 or 2. `papers` stands for the handout of a generated assignment.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Work:
    """`files` maps a name to its text or bytes, or a stem to rows, which are saved in a drawn form.

    `faults` has the catalogue's id of each planted fault, or None for one that it does not list.
    """

    files: dict
    options: tuple = ()  # of `optigrade check`
    faults: tuple = ()
    story: str = ""  # the student's choices and faults, for whoever looks into a miss
