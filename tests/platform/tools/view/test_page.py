"""The page, in Chromium."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait


class Page:
    def __init__(self, browser):
        self.browser = browser

    def open(self, board):
        self.browser.get(board.address)
        self.expect(".current", "")

    def until(self, condition):
        return WebDriverWait(self.browser, 30, 0.02, [StaleElementReferenceException]).until(lambda _: condition())

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def expect(self, selector, text=""):
        return self.until(lambda: next((each for each in self.all(selector)
                                        if text in each.get_attribute("textContent").replace("\xA0", " ")), None))

    def click(self, selector, text=""):
        self.until(lambda: self.expect(selector, text).click() or True)

    def keys(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()

    def type(self, text):
        self.click(".terminal-frame:not([hidden]) .xterm")
        self.keys(text)

    def break_at(self, text):
        self.expect(".listing > div", text).find_element(By.CLASS_NAME, "gutter").click()
        self.expect(".breaks", text)

    def run(self):
        self.click("#run", "Run")
        self.expect("#state", "Running")


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "disable-gpu", "disable-background-networking", "disable-component-update",
                 "disable-dev-shm-usage", "window-size=1280,1500", *(["no-sandbox"] if os.geteuid() == 0 else [])):
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as opened:
        yield opened


@pytest.fixture
def page(view, browser):
    yield Page(browser)
    browser.get("about:blank")
    assert [each for each in browser.get_log("browser") if each["source"] != "network"] == []


def test_the_monitor_is_typed_to_and_gets_a_pasted_line_and_a_file(view, page, build, tmp_path):
    page.open(view(firmware=[build / "sw" / "monitor.elf", "--mode", "lt"]))
    page.expect("#state", "At the start")
    page.run()
    page.type("m 101000 48 69\nd 101000 2\n")
    page.expect(".xterm-rows", "101000  48 69  Hi")
    page.browser.execute_script("""
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", "r d3 cafe\\nr\\n");
        document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));""")
    page.expect(".xterm-rows", "d3=0000CAFE")
    (tmp_path / "typed").write_bytes(b"m 101000 4F 6B\rd 101000 2\r")
    page.all("input[type=file]")[0].send_keys(str(tmp_path / "typed"))
    page.expect(".xterm-rows", "4F 6B  Ok")


def test_a_button_and_a_switch_change_leds(view, page):
    page.open(view())
    page.run()
    assert not page.all(".led.lit")
    page.click(".parts > button", "toggle")
    page.expect(".led.lit", "toggled")
    page.click("[title='keys, bit 0']")
    page.expect(".led.lit", "first")
    page.expect("#speed", "×")


def test_it_stops_at_a_breakpoint_and_steps_back(view, page):
    page.open(view())
    page.break_at("CMP.B   #'!'")
    page.run()
    page.type("a")
    page.expect("#state", "At a breakpoint")
    page.expect(".current", "CMP.B   #'!'")
    page.expect("[data-register=d1].changed", "00000061")
    page.click("#step_back")
    page.expect(".current", "RTS")
    page.expect("#state", "in the past")
    page.expect("[data-register=a7].changed", "001FFFFC")
    page.expect("#stack", "KEY+")
    page.click(".span.write", "write")
    page.expect(".listing [aria-selected=true]", "MOVE.B  D1,ACIA+2")


def test_the_keyboard_is_enough(view, page):
    page.open(view())
    page.all(".listing")[0].send_keys(Keys.DOWN, Keys.DOWN, Keys.DOWN, " ")
    page.expect(".breaks", "BSR")
    page.keys(Keys.F8)
    page.expect(".current", "BSR")
    page.keys(Keys.F10)
    page.expect(".current", "LOOP")
    page.expect("[data-register=d5]").send_keys(Keys.ENTER)
    page.keys("beef\n")
    page.expect("[data-register=d5]", "0000BEEF")
    Select(page.all("#code select")[0]).select_by_visible_text("Disassembly")
    page.expect(".current", "move.b  d0,d2")
    page.all("#memory input")[0].send_keys("START\n")
    page.expect(".dump > div", "00040013FC0003")
    Select(page.all("#chips select")[0]).select_by_visible_text("console")
    page.expect("#chips tr", "8N1")
    page.type("x")
    page.browser.switch_to.active_element.send_keys(Keys.SHIFT, Keys.TAB)
    assert page.browser.switch_to.active_element.get_attribute("id") == "send"


def test_it_is_refused_without_the_token(view, page):
    page.browser.get(view().address.split("?")[0])
    page.expect("body", "The token is missing")
    assert not page.all("#run")


def test_a_reload_loses_nothing_and_text_stays_text(view, page, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    source = tmp_path / "bench.s"
    source.write_text(source.read_text() + f"* {markup}\n")
    board = view("--mode", "lt")
    page.open(board)
    page.break_at("CRASH")
    page.run()
    page.browser.get("about:blank")
    board.type(markup + "\x1B[6n\x1B[c")
    page.open(board)
    page.expect("#state", "Running")
    page.expect(".xterm-rows", markup)
    page.expect(".listing", markup)
    page.expect(".breaks", "CRASH")
    page.type(".")
    page.expect("#state", f"Exited with status {len(markup) + 8}")  # so the terminal has not answered
    assert not page.all("img")


def test_a_crash_report_leads_to_its_line(view, page):
    page.open(view())
    page.run()
    page.type("!")
    page.expect("#messages", "address error")
    page.expect(".current", "CRASH")
    page.all("#code input")[0].send_keys("START\n")
    page.expect(".listing [aria-selected=true]", "START")
    page.click("#messages .link", "CRASH (bench.s:")
    page.expect(".listing [aria-selected=true]", "CRASH")


def test_an_edited_source_runs_again_with_its_breakpoints(view, page, tmp_path):
    source = tmp_path / "bench.s"
    original = source.read_text()
    board = view()
    page.open(board)
    page.break_at("ADDQ.W")
    for wrong, said in [("MOVEQ   #'>',D9", "bench.s:10"), ("ORG $900000\n NOP", "outside any memory")]:
        source.write_text(original.replace("MOVEQ   #'>',D1", wrong))
        page.until(lambda: page.all("#edited")[0].is_displayed())
        page.click("#restart")
        page.expect("#notice", said)
    source.write_text(original.replace("MOVEQ   #'>',D1", "NOP\n MOVEQ #'%',D1"))
    page.click("#restart")
    page.expect(".xterm-rows", "%")
    page.type("a")
    page.expect("#state", "At a breakpoint")
    page.expect(".current", "ADDQ.W")
    page.click("#quit")
    assert board.process.wait(30) == 0


def test_a_screen_is_live(view, page, build):
    page.open(view(firmware=[build / "examples" / "screen.elf", "--board",
                             build / "share/vp68k/examples/screen/board.toml"]))
    page.run()
    page.until(lambda: page.all(".screens img")[0].get_property("naturalWidth") == 640)
