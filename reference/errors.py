"""The one exception that bad input to the library raises."""


class ProblemError(ValueError):
    """A formula, problem or setting that cannot be used.

    The template and its values stay apart so that a caller can translate the sentence.
    """

    def __init__(self, template: str, /, **values: object) -> None:
        super().__init__(template)
        self.template = template
        self.values = values

    def __str__(self) -> str:
        return self.template.format(**self.values)
