import io
from contextlib import ExitStack, closing

import pytest
from lxml import html

from grader.web.pool import Pool


@pytest.fixture(scope="session")
def pool():
    with closing(Pool(1)) as workers:
        yield workers


@pytest.fixture
def stack():
    with ExitStack() as opened:
        yield opened


class Visitor:
    """A browser without scripts. `page` is the last one that it loaded."""

    def __init__(self, app, base="http://localhost"):
        self.client, self.base = app.test_client(), base

    def open(self, address, method="GET", **options):
        self.response = self.client.open(address, self.base, method=method, follow_redirects=True, **options)
        self.status, self.path = self.response.status_code, self.response.request.path
        if self.response.mimetype == "text/html":
            self.page = html.fromstring(self.response.text)
        return self

    def post(self, address, data, **options):
        return self.open(address, "POST", data=data, **options)

    def upload(self, address, content, name="lab.csv"):
        content = content.encode() if isinstance(content, str) else content
        return self.post(address, {"files": (io.BytesIO(content), name)})

    def beside(self, name):
        return self.client.get(self.path + name, self.base)

    def texts(self, path):
        return [" ".join(own.text_content().split()) for own in self.page.xpath(path)]

    def link(self, text):
        return self.page.xpath("//a[normalize-space() = $text]/@href", text=text)[0]

    @property
    def text(self):
        return self.texts("//main")[0]

    @property
    def refusal(self):
        return self.status, *self.texts("//*[@role='alert']")


@pytest.fixture
def visitor():
    return Visitor
