"""The commands themselves, used in headless Chromium."""

import os
import shutil

import pdfplumber
import pytest
from selenium.common.exceptions import WebDriverException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

from tests import students
from tests.classes import GOOD, SLIPPED, gradebook, listed, records, zipped
from tests.servers import chromium, running

pytestmark = pytest.mark.skipif(
    not (shutil.which("chromedriver") or os.environ.get("CI")), reason="needs Chromium"
)
PASTE = """const data = new DataTransfer(); data.setData("text/plain", arguments[1]);
const pasted = new ClipboardEvent("paste", {clipboardData: data, bubbles: true, cancelable: true});
arguments[0].dispatchEvent(pasted)"""


class User:
    def __init__(self, browser):
        self.browser = browser

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def until(self, condition):
        wait = WebDriverWait(self.browser, 60, 0.05, ignored_exceptions=[WebDriverException, IndexError])
        return wait.until(lambda _: condition())

    def sees(self, selector, text):
        is_ready = "return document.readyState == 'complete'"
        self.until(lambda: text in self.all(selector)[0].text and self.browser.execute_script(is_ready))

    def follows(self, text):
        self.until(lambda: self.browser.find_element("link text", text)).send_keys(Keys.ENTER)

    def presses(self, keys):
        ActionChains(self.browser).send_keys(keys).perform()

    def fits_a_phone(self):
        phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
        width = self.browser.execute_script("return document.documentElement.scrollWidth")
        self.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        return width <= 360


@pytest.fixture
def user(tmp_path):
    with chromium(tmp_path) as browser:
        yield User(browser)
        assert browser.get_log("browser") == []  # such as a script's error, or a load from elsewhere


def test_a_student_goes_from_a_wrong_upload_to_a_right_one(user, tmp_path):
    listed(tmp_path / "roster.csv", [["Name", "Variant"], ["Student A", 4]])
    with running("serve", "bialystok", "--roster", "roster.csv", "--attempts", 4, cwd=tmp_path):
        user.browser.get(records(tmp_path / "links.csv")[0]["link"])
        user.follows("Extrema of a quartic: how fast the methods converge")
        user.sees(".subtitle", "variant 4")
        assert user.all(".math svg") and user.fits_a_phone()
        for sheet, mark, marked in ((SLIPPED, "11.8 out", ["−1.489991"]), (GOOD, "12 out", [])):
            (tmp_path / "lab.csv").write_text(sheet, encoding="utf-8")
            user.all("[type=file]")[0].send_keys(str(tmp_path / "lab.csv"))
            user.all(".upload button")[0].send_keys(Keys.ENTER)
            user.sees(".score", mark)
            assert [cell.text for cell in user.all("td.marked")] == marked and user.fits_a_phone()
        user.until(lambda: user.all("figure img")[0].get_property("naturalWidth"))
        user.follows("Download the feedback as a PDF")
        user.until((tmp_path / "feedback.pdf").exists)
        with pdfplumber.open(tmp_path / "feedback.pdf") as pdf:
            assert "12 out of 15" in pdf.pages[0].extract_text()

        user.follows("Back to the task")
        user.until(lambda: user.all("#typed summary")[0]).send_keys(Keys.ENTER)
        for part, block in zip(user.all(".part"), students.blocks(4), strict=False):
            rows = [row.find_elements("name", "c") for row in part.find_elements("tag name", "tr")]
            for box, text in ((rows[0][0], block[0][1]), *zip(rows[4], ("Secant", "Newton"), strict=True)):
                box.send_keys(text)
            for box, lines in ((rows[1][0], block[1:4]), (rows[6][0], block[6:])):
                user.browser.execute_script(
                    PASTE, box, "\n".join("\t".join(map(str, own[1:])) for own in lines)
                )
        user.all(".sheet button.main")[0].send_keys(Keys.ENTER)
        user.sees(".score", "12 out")
        user.sees(".left", "Attempts left: 1")

        user.follows("Assignments")
        user.until(lambda: user.all("a[href$='5.2']")[0]).send_keys(Keys.ENTER)
        user.until(lambda: user.all("a[href*='blank/bialystok/5.2']"))
        user.all("#typed summary")[0].send_keys(Keys.ENTER)
        user.until(lambda: user.all("[data-add]")[0].is_displayed())
        user.all("[data-add]")[0].send_keys(Keys.ENTER)
        *_, last, added = (int(box.get_property("value")) for box in user.all("[data-counter]"))
        assert added == last + 1


def test_an_instructor_marks_by_keyboard_and_the_marks_survive_a_regrade(user, cli, grade, tmp_path):
    source = zipped(tmp_path / "class.zip", {"Student A/lab.csv": GOOD, "Student B/lab.csv": SLIPPED})
    assert cli("grade", source, "-o", tmp_path / "out", "--jobs", 1).status == 0

    def marks():
        return [(row["score"], row["pending"]) for row in gradebook(tmp_path)]

    with running("review", "out", cwd=tmp_path) as address:
        user.browser.get(address)
        assert user.fits_a_phone() and "token" not in user.browser.current_url
        user.follows("Mark what awaits review")
        steps = (
            ("ERROR PLOTS · MARKED: 0", "1cNo legend" + Keys.ENTER),
            ("ERROR PLOTS · MARKED: 1", "z"),
            ("COMPARISON · MARKED: 0", "u"),
            ("ERROR PLOTS · MARKED: 1", "!"),
            ("COMPARISON · MARKED: 0", "f"),
        )
        for heading, keys in steps:
            user.sees(".kind", heading)
            user.until(lambda: user.browser.switch_to.active_element.get_attribute("name") == "points")
            user.presses(keys)
        user.sees(".kind", "COMPARISON · MARKED: 1")
        assert user.fits_a_phone()
        user.sees("#state", "up to date")
        assert marks() == [("14.5", "0"), ("12.8", "1.5")]
        user.presses("0,5" + Keys.ENTER)
        user.sees("main", "Nothing awaits review")
        user.browser.get("about:blank")
    # The last mark was given just before Ctrl+C.
    assert marks() == [("14.5", "0"), ("13.3", "0")]
    with pdfplumber.open(tmp_path / "out/feedback/Student B.pdf") as pdf:
        text = "".join(page.extract_text() for page in pdf.pages)
    assert "13.3 out of 15" in text and "No legend" in text
    shutil.rmtree(tmp_path / "out/.optigrade")
    grade(source)
    assert marks() == [("14.5", "0"), ("13.3", "0")]
