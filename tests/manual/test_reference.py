"""The reference's examples give what it says of them."""

import json
import re
from pathlib import Path

import pytest

from tests.support.instances import ok, solved

DOCS = Path(__file__).parents[2] / "docs"


def examples(page):
    """By heading: each instance, and the paragraph after it."""
    found = re.findall(
        r"^#+ ([^\n]*)\n(?:(?!\n#).)*?```json\n(.*?)```\n\n(.*?)\n\n",
        (DOCS / page).read_text(),
        re.S | re.M,
    )
    return {heading: (json.loads(instance), words) for heading, instance, words in found}


RULES = examples("reference/rules.md")
IMPOSSIBLE, ITS_REASON = RULES.pop("When there is no schedule")


@pytest.mark.parametrize("rule", RULES)
def test_the_example_of_a_rule_has_the_stated_optimum(sqlite_server, rule):
    instance, words = RULES[rule]
    solve = solved(sqlite_server.http, instance)
    assert f"The best objective is {solve['objective']}." in words
    assert solve["outcome"] == "optimal"


def test_the_impossible_example_has_the_stated_reason(sqlite_server):
    http = sqlite_server.http
    solve = ok(http.post("/v1/solves?wait=60", json={"instance": IMPOSSIBLE}))
    assert f"The conflict is: {solve['conflict']['detail']}." == ITS_REASON


def test_the_example_of_a_clock_has_the_stated_dates(sqlite_server):
    http, (instance, words) = sqlite_server.http, examples("reference/clock.md")["The clock"]
    [job] = ok(http.get(f"/v1/solves/{solved(http, instance)['id']}/schedule"))["jobs"]
    assert f"from `{job['starts_at']}` to `{job['ends_at']}`" in words


@pytest.mark.parametrize("page", ["README.md", "docs/reference/library.md"])
def test_the_python_examples_print_what_their_comments_say(
    page, sqlite_server, tmp_path, monkeypatch, capsys
):
    blocks = re.findall(r"```python\n(.*?)```", (DOCS.parent / page).read_text(), re.S)
    code = "".join(blocks).replace("http://127.0.0.1:8000", sqlite_server.url)
    stated = re.findall(r"print\(.*\)  # (.*)", code)
    (tmp_path / "examples").symlink_to(DOCS.parent / "examples")
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert stated
    assert capsys.readouterr().out.splitlines() == stated
