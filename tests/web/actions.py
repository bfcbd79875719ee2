"""What a user does on the page."""

import re

from playwright.sync_api import expect


def attach(page, selector, name, text):
    page.set_input_files(selector, {"name": name, "mimeType": "", "buffer": text.encode()})


def solve(page, seconds=30):
    """A small instance ends at its proof, which a busy machine may not reach in a short limit."""
    page.locator("#new").get_by_label("Time limit").fill(str(seconds))
    page.get_by_role("button", name="Solve", exact=True).click()


def wait_for_the_end(page):
    expect(page.locator("#status")).to_have_text(re.compile("Solved|Optimal"))
    expect(page.get_by_role("button", name="Add a job")).to_be_enabled()


def open_solve(page, server, solve):
    page.goto(f"{server.url}/#{solve['id']}")
    expect(page.get_by_role("button", name="Add a job")).to_be_enabled()


def shown_id(page):
    return page.url.partition("#")[2]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def submit(page, **fields):
    """Fills in the open dialog, by the fields' names, and confirms it."""
    dialog = page.get_by_role("dialog")
    for name, value in fields.items():
        field = dialog.locator(f"[name={name}]")
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(str(value))
    dialog.locator(".primary").click()


def change(page, button, **fields):
    press(page, button)
    submit(page, **fields)
    expect(page.get_by_role("dialog")).to_have_count(0)


def report(page, job, what, detail=None):
    """In the open dialog of progress."""
    page.get_by_label(f"What happened to {job}", exact=True).select_option(label=what)
    if detail is not None:
        page.get_by_label(f"{what}: {job}", exact=True).fill(str(detail))


def replan(page, manner="freely"):
    before = page.url
    press(page, f"Re-plan {manner}")
    expect(page).not_to_have_url(before)
    expect(page.get_by_role("button", name="Add a job")).to_be_enabled()


def select(page, job):
    page.get_by_role("tab", name="Jobs").click()
    page.get_by_role("rowheader", name=job, exact=True).click()
    expect(page.locator("#job-name")).to_have_text(job)


def choose_download(page, kind):
    page.locator("#downloads summary").click()
    page.locator("#downloads").get_by_role("button", name=re.compile(f"^{kind} ")).click()


def downloaded(page, kind):
    with page.expect_download() as download:
        choose_download(page, kind)
    return download.value.path().read_text()


def point_at(page, row, time):
    """Where a time lies in the first row of that name, in the window."""
    return page.evaluate(
        """async ([label, time]) => {
            const { gantt: { view, canvas } } = await import("./static/chart/chart.js");
            await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
            const { x, y } = canvas.getBoundingClientRect();
            const index = view.rows.findIndex((row) => row.label === label);
            return [x + view.x(time), y + view.top(index) + view.rowHeight / 2];
        }""",
        [row, time],
    )


def colour_at(page, row, time):
    return page.evaluate(
        """([x, y]) => {
            const canvas = document.querySelector("canvas");
            const box = canvas.getBoundingClientRect();
            const pixel = canvas.getContext("2d").getImageData(x - box.x, y - box.y, 1, 1).data;
            return "#" + [...pixel].map((part) => part.toString(16).padStart(2, "0")).join("");
        }""",
        point_at(page, row, time),
    )


def drag(page, source, target):
    """Both are a row's name and a time."""
    page.mouse.move(*point_at(page, *source))
    page.mouse.down()
    page.mouse.move(*point_at(page, *target), steps=4)
    page.mouse.up()


def hover_first_row(page, share):
    """Moves until the tooltip shows: a better schedule that arrives hides it again."""
    canvas = page.locator("canvas")
    for nudge in range(100):
        canvas.hover(position={"x": canvas.bounding_box()["width"] * share + nudge % 2, "y": 39})
        if text := page.locator("#tooltip:visible").all_inner_texts():
            return text[0]
    raise AssertionError("no tooltip")
