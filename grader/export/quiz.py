"""An assignment's variants as cloze questions in Moodle XML."""

import html
from collections.abc import Callable, Iterator, Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from grader.checks.digits import Precision
from grader.errors import InputError
from grader.exhibits import Exhibit
from grader.language import Language, joined, tr
from grader.tasks.base import Task
from grader.tasks.settled import Settled

# An exhibit as HTML, and the pictures that it refers to, by name.
Renderer = Callable[[Sequence[Exhibit]], tuple[str, dict[str, str]]]


def quiz_xml(tasks: Sequence[Task], render: Renderer, lang: Language) -> bytes:
    assignment, quiz = tasks[0].assignment, Element("quiz")
    # A slash parts categories, and is doubled within a name.
    category = "$course$/top/" + assignment.id.replace("/", "//")
    _text(SubElement(quiz, "question", type="category"), "category", category)
    for task in tasks:
        if not (gaps := list(task.settled())):
            reason = tr("has no numbers that are the same in every right answer; grade it from files instead")
            raise InputError(assignment.id, reason)
        question = SubElement(quiz, "question", type="cloze")
        _text(question, "name", lang.say(joined(assignment.id, tr("variant {n}", n=task.variant), by=", ")))
        statement, pictures = render(task.statement())
        page = _inert(statement) + "".join(_asked(gaps, task.precision, lang))
        body = _text(question, "questiontext", page, format="html")
        for name, content in pictures.items():
            SubElement(body, "file", name=name, path="/", encoding="base64").text = content
    ElementTree.indent(quiz)
    return bytes(ElementTree.tostring(quiz, "utf-8", xml_declaration=True))


def _text(parent: Element, tag: str, text: str, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    SubElement(element, "text").text = text
    return element


def _inert(page: str) -> str:
    """Braces would open a gap, or stand for one."""
    return page.replace("{", "&#123;").replace("}", "&#125;")


def _asked(gaps: Sequence[Settled], precision: Precision, lang: Language) -> Iterator[str]:
    advice = tr("Here, enter only these numbers, as decimals with at least three places.")
    yield f"<p><b>{html.escape(lang.say(advice))}</b></p>"
    for gap in gaps:
        # Moodle's tolerance is absolute, and its numbers take no plus sign.
        answers = (f"={value:.10g}:{precision.bounded(abs(value) + 1, value):.3g}" for value in gap.values)
        label = _inert(html.escape(lang.say(gap.label)))
        yield f"<p>{label} = {{1:NUMERICAL:{'~'.join(answers).replace('e+', 'e')}}}</p>"
