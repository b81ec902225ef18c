"""A request that is not carried out."""

from grader.language import Text, tr

NOT_FOUND = tr("There is no such page. Check the address.")


class Refusal(Exception):
    def __init__(self, status: int, text: Text) -> None:
        super().__init__(status, text)
        self.status, self.text = status, text
