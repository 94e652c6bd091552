"""examples/messages draws what NetworkX finds in each window."""

import csv
from datetime import datetime, timedelta
from xml.etree import ElementTree

import networkx as nx

from programs import ROOT, call

EXAMPLE = ROOT / "examples" / "messages"
SVG = "{http://www.w3.org/2000/svg}"


def drawn(*arguments, **options):
    done = call(EXAMPLE / "draw", *arguments, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def titles(picture):
    return [title.text for title in ElementTree.fromstring(picture).iter(SVG + "title")]


def test_the_picture_in_the_readme_is_right():
    picture = drawn(EXAMPLE / "messages.csv", "-n", 2)
    assert picture == (EXAMPLE / "components.svg").read_text()
    rows = list(csv.reader((EXAMPLE / "messages.csv").read_text().splitlines()[2:]))
    expected = []
    for day in (datetime(2024, 3, 5) + timedelta(days) for days in range(53)):
        graph = nx.Graph(row[:2] for row in rows if day - timedelta(7) < datetime.fromisoformat(row[2]) <= day)
        sizes = [len(component) for component in nx.connected_components(graph)]
        expected.append(f"{day:%F}: {sum(sizes)} people in {len(sizes)} components, {max(sizes)} in the largest")
    assert titles(picture) == expected


def test_numbers_for_times_quiet_days_and_markup_in_the_name(tmp_path):
    (log := tmp_path / "<b>&.txt").write_text(f"5 6 {10 * 86400}\n1 2 0\n3 4 100\n")
    picture = drawn(log)
    assert [int(title.split()[2]) for title in titles(picture)] == [2, 4, 4, 4, 4, 4, 4, 2, 0, 0, 2]
    assert ElementTree.fromstring(picture).find(SVG + "text").text == "Components of <b>&.txt"


def test_a_log_that_cannot_be_drawn():
    for log, cause in [("a b\n", "has no times"), ("a b 5\n", "no day to draw"), ("", "no day to draw")]:
        done = call(EXAMPLE / "draw", "-", stdin=log)
        assert (done.returncode, done.stdout) == (1, "") and cause in done.stderr
