"""When work is due, and what lateness costs."""

from datetime import date, datetime

from pydantic import Field

from grader.catalog.schema import Schema


class Deadline(Schema):
    """A date alone means the end of that day. `extensions` goes by a name, an id or an e-mail address."""

    due: datetime | date
    percent_per_day: float = Field(ge=0, le=100)
    most_percent: float = Field(100, ge=0, le=100)
    grace_minutes: float = Field(0, ge=0, le=1e6)
    extensions: dict[str, datetime | date] = {}
