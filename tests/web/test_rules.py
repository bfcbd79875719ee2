import json
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from minsum.service.web import EXAMPLES
from tests.instance.plant import PLANT
from tests.results.shifts import SHIFTS, given
from tests.support.instances import ok, solved
from tests.web.actions import attach, downloaded, open_solve, select, solve, wait_for_the_end

SVG = "{http://www.w3.org/2000/svg}"
EXAMPLE_FILES = ("workshop.json", "gear-works.json")
MARKS = ("down", "break", "setup", "due")
MIXED = {
    "jobs": [
        {
            "id": f"j{n}",
            "duration": 1 + n % 4,
            "weight": n % 9,
            "due": n,
            "demands": {"Öl 10": 7 + n},
        }
        | ({"span": {"start": n / 2, "end": n}} if n % 2 else {"resources": [f"öl {n % 3}", "_z"]})
        for n in range(1, 14)
    ]
    + [{"id": "free"}],
    "resources": [
        {"id": "Öl 10", "capacity": 40, "unavailable": [{"start": 2, "end": 5, "units": 9}]}
    ],
    "machines": 4,
    "time_scale": 2,
}
# Each row's name, each bar's job and colour, and the number of each kind of mark.
ON_THE_PAGE = """async ([id, kind]) => {
    const modules = ["shared/api", "shared/jobs", "chart/rows", "chart/colours"]
        .map((name) => import(`./static/${name}.js`));
    const the = Object.assign({}, ...(await Promise.all(modules)));
    const solve = await the.get(`v1/solves/${id}`);
    const instance = await the.get(`v1/instances/${solve.instance_id}`);
    const schedule = await the.get(`v1/solves/${id}/schedule`);
    const breaks = await the.get(`v1/solves/${id}/breaks`);
    const shown = the.layoutOf(instance, { ...schedule, ...breaks });
    const { colourOf } = the.coloursBy(shown, the.fittingColour(shown));
    return the.rowsOf(shown, kind).map((row) => ({
        name: row.place ? `${row.place + 1}` : row.label,
        bars: row.bars.flatMap((bar) => (bar.pieces?.length ? bar.pieces : bar))
            .map(({ job }) => [job.id, colourOf(job), job.lateness > 0]),
        break: row.place ? 0 : row.breaks.length,
        down: row.lost.length + (row.place ? 0 : row.down.length),
        setup: row.setups.length,
        due: row.dues.filter((due) => due.end <= shown.end).length,
    }));
}"""


def in_the_svg(content):
    rows = []
    for element in ElementTree.fromstring(content):
        kind, title = element.get("class", "").split(), element.findtext(f"{SVG}title")
        if kind[:1] == ["row"]:
            rows.append({"name": element.text, "bars": []} | dict.fromkeys(MARKS, 0))
        elif element.get("rx") or "milestone" in kind:
            job = title.partition(":")[0].partition(" ×")[0]
            rows[-1]["bars"].append([job, element.get("fill"), "late" in kind])
        elif rows and title and title != "due" and kind[0] in MARKS:
            rows[-1][kind[0]] += 1
    return rows


@pytest.mark.soak
@pytest.mark.parametrize(
    "instance",
    [PLANT, MIXED, *(json.loads((EXAMPLES / name).read_text()) for name in EXAMPLE_FILES)],
    ids=["plant", "mixed", *EXAMPLE_FILES],
)
def test_the_svg_says_what_the_page_says(page, sqlite_server, instance):
    id = solved(sqlite_server.http, instance, time_limit_seconds=0.3)["id"]
    page.goto(f"{sqlite_server.url}/#{id}")
    wait_for_the_end(page)
    for kind in ("resource", "machine", "job"):
        chart = sqlite_server.http.get(f"/v1/solves/{id}/gantt.svg?rows={kind}")
        assert in_the_svg(chart.content) == page.evaluate(ON_THE_PAGE, [id, kind])
    objective, bound, gap = page.locator("#objective, #bound, #gap").all_inner_texts()
    assert f": {objective} · Lower bound: {bound} · Gap: {gap}" in downloaded(page, "SVG")


def test_the_workshop_shows_its_rules_and_dates(home):
    home.get_by_role("button", name="Workshop").click()
    expect(home.locator("#preview-count")).to_have_text("29 jobs")
    with home.expect_response("**/ticks?*") as ticks:
        solve(home, seconds=0.3)
    assert ticks.value.json()["ticks"][0] == {"step": 0, "label": "Mon 4 Jan 08:00"}
    expect(home.locator("#legend")).to_contain_text("downtimesetupduelatepinnedorder gate")
    expect(home.locator("#extent")).to_contain_text("Europe/Berlin, working time only")


def test_measures_skipped_jobs_and_milestones_are_shown(page, sqlite_server):
    request = {"instance": SHIFTS, "initial_schedule": given()}
    request["options"] = {"time_limit_seconds": 0.2}
    open_solve(page, sqlite_server, ok(sqlite_server.http.post("/v1/solves?wait=60", json=request)))
    expect(page.locator("#verdict")).to_contain_text("plus the cost of what is skipped")
    select(page, "done")
    expect(page.locator("#job-facts")).to_contain_text("Milestone at")
    page.get_by_role("tab", name="Skipped").click()
    expect(page.locator("#skipped")).to_contain_text("sidex, ycosts 9")
    attach(page, "#plan", "plan.json", json.dumps(given()))
    expect(page.locator("#legend")).to_contain_text("breakpausedmilestonesetup")
    page.get_by_role("tab", name="Measures").click()
    expect(page.locator("#measures")).to_contain_text("Late jobs, by weightin the cost, × 103")
