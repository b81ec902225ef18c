"""A function as an assignment file declares it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from keyword import iskeyword
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from grader.catalog.schema import Schema, Words, text_from, unusable, validated
from grader.checks.functions.case import Case
from grader.checks.functions.contract import Contract
from grader.checks.functions.types import TYPES, contract_class
from grader.errors import reason_of
from grader.findings import Item
from grader.language import Text, joined, tr, verbatim
from grader.sandbox.calls import CALLBACKS, Callback, Manner, Request
from grader.sandbox.sources import CodeLanguage
from grader.sandbox.spelling import Speller
from grader.tasks.base import Points
from reference.errors import ProblemError
from reference.problem import Problem

_RESERVED = ("function", "end", "case", "switch", "otherwise", "repeat", "next", "until", "do")
_NAME = r"[A-Za-z]\w*"
_NAMES = rf"\s*(?:{_NAME}\s*(?:,\s*{_NAME}\s*)*)?"
_SIGNATURE = re.compile(rf"(?:(\[{_NAMES}\]|{_NAME})\s*=\s*)?({_NAME})\s*\(({_NAMES})\)", re.ASCII)
AnyCase = Annotated[CodeLanguage, BeforeValidator(lambda name: str(name).lower())]


class Declaration(Schema):
    """`takes` and `returns` give the role of each name in the signature. `problems` may name a list."""

    signature: str
    type: str
    takes: tuple[str, ...] | None = None
    returns: tuple[str, ...] | None = None
    text: Words | None = None
    settings: dict[str, Any] = {}
    problems: str | list[dict[str, Any]] = []
    prints: bool = False
    points: Points = 1


class Rules(Schema):
    functions: list[Declaration] = Field(min_length=1, max_length=50)
    problems: dict[str, list[dict[str, Any]]] = {}
    languages: tuple[AnyCase, ...] = Field(tuple(CodeLanguage), min_length=1)
    shown: int = Field(2, ge=0)
    text: Words | None = None


@dataclass(frozen=True)
class Function:
    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    contract: Contract
    cases: tuple[Case, ...]
    declaration: Declaration
    other_regions: Callable[[], Mapping[int, Problem]] = dict  # by variant

    @property
    def item(self) -> Item:
        return Item(self.name, verbatim(self.name), self.declaration.points)

    @property
    def text(self) -> Text | None:
        return text_from(self.declaration.text) if self.declaration.text else None

    @property
    def names(self) -> dict[str, str]:
        return dict(zip(self.contract.returns, self.outputs, strict=True))

    @cached_property
    def requests(self) -> list[Request]:
        return list(map(self.contract.request, self.cases))

    def written(self, request: Request, language: CodeLanguage, manner: Manner) -> Text:
        """The call as the student could type it, with what it needs defined."""
        spell = Speller(language, manner, self.name)
        formulas = dict.fromkeys(own.formula.text for own in request.values if isinstance(own, Callback))
        given = [*(f"f = {text}" for text in formulas), *(f"{k} = {spell(v)}" for k, v in request.shared)]
        return joined(spell(request.expression), *given, by="; ")


def name_in(signature: str) -> str:
    return re.findall(rf"({_NAME})\s*\(", signature)[0]  # type: ignore[no-any-return]


def declared(rules: Rules, number: int, region: Problem | None, path: Path) -> Function:
    own, key = rules.functions[number - 1], f"task.functions.{number}"
    if not (signature := _SIGNATURE.fullmatch(own.signature.strip())):
        raise unusable(path, f"{key}.signature", tr("write it like [x, fx] = name(f, a, b)"))
    if own.type not in TYPES:
        reason = tr("the kind “{kind}” is unknown; use one of: {known}", kind=own.type, known=tuple(TYPES))
        raise unusable(path, f"{key}.type", reason)
    outputs, inputs = (tuple(re.findall(_NAME, signature[at] or "")) for at in (1, 3))
    if reserved := [
        name for name in (signature[2], *inputs, *outputs) if iskeyword(name) or name in _RESERVED
    ]:
        raise unusable(
            path, f"{key}.signature", tr("“{name}” is a reserved word; rename it", name=reserved[0])
        )
    kind = contract_class(own.type)
    sole = kind.RESULTS if len(kind.RESULTS) == len(outputs) == 1 else outputs
    takes, returns = own.takes or inputs, own.returns or (outputs if own.type == "values" else sole)
    contract = kind(own.type, takes, returns, own.settings, region)
    if own.type != "values":
        _require_roles(takes, inputs, contract.roles, path, f"{key}.takes")
        _require_roles(returns, outputs, kind.RESULTS, path, f"{key}.returns")
    if lacking := [role for role in kind.ESSENTIAL if role not in returns] or kind.RESULTS[: not returns]:
        raise unusable(path, f"{key}.returns", tr("the result “{role}” is needed; add it", role=lacking[0]))
    if isinstance(own.problems, str):
        listed, where = rules.problems.get(own.problems, []), f"task.problems.{own.problems}"
    else:
        listed, where = own.problems, f"{key}.problems"
    try:
        cases = [_case(data, contract, path, f"{where}.{at}") for at, data in enumerate(listed, 1)]
        cases = cases or contract.own_cases()
        contract.ways()
    except ProblemError as error:
        raise unusable(path, key, reason_of(error)) from None
    if not cases:
        raise unusable(path, where, tr("lists no problems; add some"))
    return Function(signature[2], inputs, outputs, contract, tuple(cases), own)


def _require_roles(
    roles: Sequence[str], names: Sequence[str], known: Sequence[str], path: Path, key: str
) -> None:
    if len(roles) != len(names) or not set(roles) <= set(known):
        reason = tr("give each name of the signature a role, from: {known}", known=tuple(known))
        raise unusable(path, key, joined(*(f"“{role}”:" for role in roles if role not in known), reason))


def _case(data: dict[str, Any], contract: Contract, path: Path, key: str) -> Case:
    """Problems may be shared, so each function sees only the keys that it uses."""
    validated(Case, data, path, key)
    roles = [] if contract.type == "values" else [r for r in contract.takes if r in Case.model_fields]
    used = {*contract.needs, *roles} - set(CALLBACKS[1:])
    if lacking := sorted(used - data.keys()):
        raise unusable(path, key, tr("the key “{key}” is missing; add it", key=lacking[0]))
    used |= {"tolerance"} if contract.type == "values" else set()
    case = Case.model_validate({name: value for name, value in data.items() if name in used})
    try:
        contract.request(case)
        contract.model(case)
    except ProblemError as error:
        raise unusable(path, key, reason_of(error)) from None
    except (ValueError, IndexError, TypeError, ArithmeticError):
        raise unusable(path, key, tr("the sizes of its vectors and matrices do not agree")) from None
    return case
