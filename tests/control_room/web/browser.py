"""Debian's Chromium, driven by Playwright."""

import shutil
from contextlib import contextmanager

import pytest

PATIENCE = 90  # s; nothing waits this long unless it has failed
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 360, "height": 740}


@contextmanager
def chromium():
    """Playwright holds the thread's event loop, so keep this open for one module at most."""
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    if (path := shutil.which("chromium")) is None:
        pytest.skip("Chromium is not on the PATH")
    api.expect.set_options(timeout=PATIENCE * 1000)
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--no-sandbox"])


@contextmanager
def tab(browser, **options):
    """A page that must raise no error and break no rule of its security policy."""
    page = browser.new_page(viewport=LAPTOP, **options)
    page.set_default_timeout(PATIENCE * 1000)
    errors = []
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
    try:
        yield page
    finally:
        page.close()
    assert errors == []


def expect(locator):
    from playwright.sync_api import expect

    return expect(locator)


def cell(page, vehicle, key):
    row = page.locator("#vehicles tr").filter(has=page.get_by_label(vehicle, exact=True))
    return row.locator(f"[data-key={key}]")


def press(page, name):
    """Press a button and return its receipt. A busy machine can make a command too late: then press again."""
    for _ in range(20):
        expect(page.locator("#condition")).to_have_text("Live")
        with page.expect_response("**/api/command"):
            page.get_by_role("button", name=name, exact=True).click()
            receipt = page.locator("#receipts li").last.element_handle()
        while "Sending" in (text := receipt.text_content()):
            page.wait_for_timeout(20)
        if "held up" not in text and "Not sent" not in text:
            break
    return text


def centre(canvas, colour):
    """The mean place of the pixels of this colour, across and down; None if there are none."""
    mean = """(canvas, [r, g, b]) => {
        const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        let [x, y, count] = [0, 0, 0];
        for (let i = 0; i < data.length / 4; i++) {
            if (data[4 * i] != r || data[4 * i + 1] != g || data[4 * i + 2] != b || data[4 * i + 3] < 255) continue;
            [x, y, count] = [x + (i % width), y + Math.floor(i / width), count + 1];
        }
        return count ? [x / count, y / count] : null;
    }"""
    return canvas.evaluate(mean, list(bytes.fromhex(colour)))


def pixels(canvas, colour):
    """How many of a canvas's pixels have exactly this colour, given as RRGGBB."""
    count = """(canvas, [r, g, b]) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((v, i) => i % 4 == 0 && v == r && data[i + 1] == g && data[i + 2] == b).length;
    }"""
    return canvas.evaluate(count, list(bytes.fromhex(colour)))
