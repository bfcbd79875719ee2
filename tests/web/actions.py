"""What a user does on the page."""

import re

from playwright.sync_api import expect


def attach(page, selector, name, text):
    page.set_input_files(selector, {"name": name, "mimeType": "", "buffer": text.encode()})


def solve(page, seconds=0.3):
    page.get_by_label("Time limit").fill(str(seconds))
    page.get_by_role("button", name="Solve", exact=True).click()


def wait_for_the_end(page):
    expect(page.locator("#status")).to_have_text(re.compile("Solved|Optimal"))
    expect(page.locator("#extent")).to_contain_text("the last job ends")


def downloaded(page, kind):
    with page.expect_download() as download:
        page.get_by_role("button", name=f"↓ {kind}").click()
    return download.value.path().read_text()


def hover_first_row(page, share):
    """Moves until the tooltip shows: a better schedule that arrives hides it again."""
    canvas = page.locator("canvas")
    for nudge in range(100):
        canvas.hover(position={"x": canvas.bounding_box()["width"] * share + nudge % 2, "y": 39})
        if text := page.locator("#tooltip:visible").all_inner_texts():
            return text[0]
    raise AssertionError("no tooltip")
