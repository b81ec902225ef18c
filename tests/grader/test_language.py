import re

import pytest
from babel.messages.pofile import read_po

from grader.language import Language, span
from tests.messages import ROOT, messages


@pytest.mark.parametrize("code", ["pl", "ru"])
def test_catalogue_is_in_step_with_the_source(code):
    with (ROOT / "templates" / "locale" / f"{code}.po").open("rb") as file:
        catalogue = {message.id: message.string for message in read_po(file) if message.id}
    assert set(catalogue) == set(messages())
    for english, translation in catalogue.items():
        assert translation and sorted(re.findall(r"\{\w+\}", translation)) == sorted(
            re.findall(r"\{\w+\}", english)
        )


def test_numbers_take_the_languages_marks():
    assert [lang.say(span(-1.5, 2.5e-7)) for lang in (Language.EN, Language.PL)] == [
        "[−1.5, 2.5·10⁻⁷]",
        "[−1,5; 2,5·10⁻⁷]",
    ]
