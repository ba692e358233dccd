"""Reports made from bare charts and tables, and studies that were never run."""

import re
from html.parser import HTMLParser

from formats.report import Report, render
from store.records import RunError, Status, StudyRecord, now
from workers.comparison import Comparison, ComparisonRow, FigureHeading


def page_of(*charts, **parts):
    empty = dict.fromkeys(("figures", "tables", "warnings", "checks"), ())
    words = dict.fromkeys(("title", "kind", "summary"), "Report")
    return render(Report(**{**empty, **words, "about": {}, "charts": charts, **parts}))


def comparison_of(points, mode="grid", failed=(), queued=()):
    """Each point's cost is 1,000 times its number, with a standard error of 100."""
    rows = []
    for point, values in enumerate(points, 1):
        status = Status.QUEUED if point in queued else Status.SUCCEEDED
        status = Status.FAILED if point in failed else status
        done = status == Status.SUCCEEDED
        error = RunError(code="infeasible", message="Demand exceeds capacity")
        rows.append(
            ComparisonRow(
                point=point,
                run_id=f"run-{point}",
                engine_version=1,
                status=status,
                error=error if point in failed else None,
                values=values,
                figures={"cost": 1000.0 * point} if done else {},
                standard_errors={"cost": 100.0} if done else {},
            )
        )
    study = StudyRecord(id="study-1", engine="pool", created_at=now(), mode=mode, points=len(rows))
    cost = FigureHeading(name="cost", label="Cost", unit="money", sampled=True)
    figures = [cost] if any(row.figures for row in rows) else []
    return Comparison(study=study, varied=list(points[0]), figures=figures, rows=rows)


class Markup(HTMLParser):
    """A page's elements and its text, as a browser would part them."""

    def __init__(self, page):
        super().__init__()
        self.elements, self.texts = [], []
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)


def assert_self_contained(page):
    elements = Markup(page).elements
    ids = [attributes["id"] for _, attributes in elements if "id" in attributes]
    assert len(ids) == len(set(ids))
    tags = [tag for tag, _ in elements]
    assert tags.count("style") == 1
    assert not {"script", "link", "img", "image", "iframe"} & set(tags)
    for _, attributes in elements:
        assert not any(name in ("style", "src") or name.startswith("on") for name in attributes)
        for name in attributes.keys() & {"href", "clip-path"}:
            assert attributes[name].removeprefix("url(").rstrip(")") in {f"#{i}" for i in ids}
    assert not re.search(r"@import|url\((?!#)", page)


def unfolded(page):
    """What a reader sees before opening anything."""
    return re.sub(r"<details.*?</details>", "", page, flags=re.S)
